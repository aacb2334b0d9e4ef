//! TOML values that know their place.

use std::fmt::Display;
use std::ops::{Range, RangeInclusive};
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::Arc;

use ictus_time::{Frac, ParseFracError};
use toml::Spanned;
use toml::de::{DeString, DeValue};

use super::{Diagnostic, Source, Table, quoted};

/// Some bytes of a source.
#[derive(Clone, Debug)]
pub(super) struct Place {
    source: Arc<Source>,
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
    name: String,
    place: Place,
}

/// The value of a key, or one item of a list. Its readers give errors that point at it.
#[derive(Clone, Debug)]
pub struct Value {
    key: Arc<Key>,
    range: Range<usize>,
    kind: Kind,
}

#[derive(Clone, Debug)]
enum Kind {
    /// A string with plain spaces, or a number in decimal. A path needs `verbatim`, if it differs.
    Text {
        plain: Box<str>,
        verbatim: Option<Box<str>>,
    },
    List(Vec<Value>),
    Table(Box<Table>),
}

/// Whether this is one of the spaces that word processors and web pages put in.
pub(super) fn is_odd_space(character: char) -> bool {
    matches!(character, '\u{a0}' | '\u{2000}'..='\u{200b}' | '\u{202f}' | '\u{3000}' | '\u{feff}')
}

impl Kind {
    fn text(text: &str) -> Self {
        let verbatim = text.contains(is_odd_space).then(|| text.into());
        Self::Text { plain: text.replace(is_odd_space, " ").into(), verbatim }
    }
}

impl Value {
    pub(super) fn from_toml(key: &Arc<Key>, value: Spanned<DeValue<'_>>) -> Self {
        let range = value.span();
        let kind = match value.into_inner() {
            DeValue::String(text) => Kind::text(&text),
            DeValue::Integer(integer) => {
                match i128::from_str_radix(integer.as_str(), integer.radix()) {
                    Ok(integer) => Kind::text(&integer.to_string()),
                    Err(_) => Kind::text(&integer.to_string()),
                }
            }
            DeValue::Float(float) => match float.as_str().parse::<f64>() {
                Ok(value) if float.as_str().contains('e') => Kind::text(&value.to_string()),
                _ => Kind::text(float.as_str()),
            },
            DeValue::Boolean(boolean) => Kind::text(&boolean.to_string()),
            DeValue::Datetime(datetime) => Kind::text(&datetime.to_string()),
            DeValue::Array(items) => {
                Kind::List(items.into_iter().map(|item| Self::from_toml(key, item)).collect())
            }
            DeValue::Table(table) => {
                let place = Place::new(&key.place.source, range.clone());
                Kind::Table(Box::new(Table::from_toml(place, table)))
            }
        };
        Self { key: Arc::clone(key), range, kind }
    }

    pub(crate) fn key(&self) -> &str {
        &self.key.name
    }

    /// A mistake in this value.
    pub fn error(&self, message: impl Display) -> Diagnostic {
        self.key.place.source.error(self.range.clone(), message)
    }

    /// A mistake in this value's key.
    pub fn key_error(&self, message: impl Display) -> Diagnostic {
        self.key.place.error(message)
    }

    /// A mistake in these bytes of [`text`](Self::text), which escapes and line breaks may have
    /// moved from where they are in the file.
    pub fn error_within(&self, range: Range<usize>, message: impl Display) -> Diagnostic {
        let source = &self.key.place.source;
        let (Ok(text), Some(written)) = (self.text(), source.text().get(self.range.clone())) else {
            return self.error(message);
        };
        if !written.starts_with(['"', '\'']) {
            return self.error(message);
        }
        let locate = |offset: usize| {
            let characters = text[..text.floor_char_boundary(offset)].chars().count();
            self.range.start + offset_in_string(written, characters)
        };
        source.error(locate(range.start)..locate(range.end), message)
    }

    /// A string, or the digits of a number.
    pub fn text(&self) -> Result<&str, Diagnostic> {
        let what = match &self.kind {
            Kind::Text { plain, .. } => return Ok(plain),
            Kind::List(_) => "a list",
            Kind::Table(_) => "a table",
        };
        let error = self.error(format!("{} takes one value, not {what}", quoted(self.key())));
        Err(error.with_hint(format!("write {} = \"…\"", self.key())))
    }

    /// A path. Unless it is absolute, it is taken from `folder`.
    pub fn path(&self, folder: &Path) -> Result<PathBuf, Diagnostic> {
        match &self.kind {
            Kind::Text { verbatim: Some(verbatim), .. } => Ok(folder.join(&**verbatim)),
            _ if self.text()?.trim().is_empty() => Err(self
                .error("the file's name is empty")
                .with_hint("name a file, or remove the key")),
            _ => Ok(folder.join(self.text()?)),
        }
    }

    /// `true` or `false`, with or without quotes. `on`, `off`, `yes` and `no` will do too.
    pub fn boolean(&self) -> Result<bool, Diagnostic> {
        match self.text()?.trim().to_lowercase().as_str() {
            "true" | "on" | "yes" => Ok(true),
            "false" | "off" | "no" => Ok(false),
            _ => {
                let error = self.error(format!("{} is true or false", quoted(self.key())));
                Err(error.with_hint(format!("write {} = true", self.key())))
            }
        }
    }

    /// An exact number, with or without quotes: `3`, `0.75` or `"3/4"`.
    pub fn number(&self) -> Result<Frac, Diagnostic> {
        self.parse()
    }

    /// A whole number within `range`, with or without quotes.
    pub fn integer(&self, range: RangeInclusive<i64>) -> Result<i64, Diagnostic> {
        let (key, text) = (quoted(self.key()), self.text()?.trim());
        let (low, high) = (range.start(), range.end());
        let message = match text.parse::<Frac>() {
            Ok(number) if !number.is_integer() => format!("{key} is a whole number, not {text}"),
            Ok(number) if range.contains(&number.numer()) => return Ok(number.numer()),
            Ok(number) => format!("{key} is from {low} to {high}, not {number}"),
            Err(ParseFracError::TooLarge) => format!("{key} is from {low} to {high}"),
            Err(_) => format!("{key} is a whole number, not {}", quoted(text)),
        };
        Err(self.error(message).with_hint(format!("write a whole number from {low} to {high}")))
    }

    /// Anything that can be parsed from the text, such as a tempo or a duration.
    pub fn parse<T: FromStr<Err: Display>>(&self) -> Result<T, Diagnostic> {
        let text = self.text()?.trim();
        text.parse().map_err(|error| {
            let pointed = text.replace(',', ".");
            match pointed.parse::<T>() {
                Ok(_) => self
                    .error("a decimal comma is not read: a number takes a point")
                    .with_hint(format!("write {} = \"{pointed}\"", self.key())),
                Err(_) => self.error(error),
            }
        })
    }

    /// A table.
    pub fn table(&self) -> Result<&Table, Diagnostic> {
        let Kind::Table(table) = &self.kind else {
            let error = self.error(format!("{} takes keys of its own", quoted(self.key())));
            return Err(error.with_hint(format!("write {}.KEY = VALUE", self.key())));
        };
        Ok(table)
    }

    /// The items of a list. Any other value is a list of one.
    pub fn items(&self) -> &[Value] {
        match &self.kind {
            Kind::List(items) => items,
            _ => std::slice::from_ref(self),
        }
    }
}

/// Where a TOML string, `written` with its quotes, has the character that follows `count` others.
fn offset_in_string(written: &str, count: usize) -> usize {
    let long = written.starts_with("\"\"\"") || written.starts_with("'''");
    let escapes = written.starts_with('"');
    let mut rest = &written[if long { 3 } else { 1 }..];
    rest = rest.strip_prefix('\n').unwrap_or(rest);
    for _ in 0..count {
        if escapes {
            rest = skip_joined_lines(rest);
        }
        let width = match rest.as_bytes() {
            [b'\\', b'x', ..] if escapes => 4,
            [b'\\', b'u', ..] if escapes => 6,
            [b'\\', b'U', ..] if escapes => 10,
            [b'\\', ..] if escapes => 2,
            _ => rest.chars().next().map_or(0, char::len_utf8),
        };
        rest = rest.get(width..).unwrap_or_default();
    }
    written.len() - if escapes { skip_joined_lines(rest) } else { rest }.len()
}

/// A backslash at the end of a line swallows the white space after it.
fn skip_joined_lines(mut text: &str) -> &str {
    const BLANK: [char; 3] = [' ', '\t', '\n'];
    while let Some(rest) = text.strip_prefix('\\').filter(|rest| rest.starts_with(BLANK)) {
        text = rest.trim_start_matches(BLANK);
    }
    text
}
