//! Where keys and values are written.

use std::fmt::Display;
use std::ops::Range;
use std::sync::Arc;

use toml::Spanned;
use toml::de::DeString;

use super::{Diagnostic, Source};

/// Some bytes of a source.
#[derive(Clone, Debug)]
pub(super) struct Place {
    pub source: Arc<Source>,
    range: Range<usize>,
}

impl Place {
    pub fn new(source: &Arc<Source>, range: Range<usize>) -> Self {
        Self { source: Arc::clone(source), range }
    }

    pub fn error(&self, message: impl Display) -> Diagnostic {
        self.source.error(self.range.clone(), message)
    }

    /// A key of the same source, in the letter case in which it is written.
    pub fn key(&self, key: Spanned<DeString<'_>>) -> Arc<Key> {
        let place = Self::new(&self.source, key.span());
        let bare = Some(place.text()).filter(|text| text.eq_ignore_ascii_case(key.get_ref()));
        let name = bare.unwrap_or(key.get_ref()).replace(is_odd_space, " ");
        Arc::new(Key { name, place })
    }

    fn text(&self) -> &str {
        self.source.text().get(self.range.clone()).unwrap_or_default()
    }
}

#[derive(Debug)]
pub(super) struct Key {
    pub name: String,
    pub place: Place,
}

/// Whether this is one of the spaces that word processors and web pages put in.
pub(super) fn is_odd_space(character: char) -> bool {
    matches!(character, '\u{a0}' | '\u{2000}'..='\u{200b}' | '\u{202f}' | '\u{3000}' | '\u{feff}')
}

/// Where a TOML string, `written` with its quotes, has each character, and then where it ends.
pub(super) fn offsets_in_string(written: &str) -> impl Iterator<Item = usize> {
    let long = written.starts_with("\"\"\"") || written.starts_with("'''");
    let escapes = written.starts_with('"');
    let mut rest = &written[if long { 3 } else { 1 }..];
    rest = rest.strip_prefix('\n').unwrap_or(rest);
    std::iter::repeat_with(move || {
        if escapes {
            rest = skip_joined_lines(rest);
        }
        let offset = written.len() - rest.len();
        let width = match rest.as_bytes() {
            [b'\\', b'x', ..] if escapes => 4,
            [b'\\', b'u', ..] if escapes => 6,
            [b'\\', b'U', ..] if escapes => 10,
            [b'\\', ..] if escapes => 2,
            _ => rest.chars().next().map_or(0, char::len_utf8),
        };
        rest = rest.get(width..).unwrap_or_default();
        offset
    })
}

/// A backslash at the end of a line swallows the white space after it.
fn skip_joined_lines(mut text: &str) -> &str {
    const BLANK: [char; 3] = [' ', '\t', '\n'];
    while let Some(rest) = text.strip_prefix('\\').filter(|rest| rest.starts_with(BLANK)) {
        text = rest.trim_start_matches(BLANK);
    }
    text
}
