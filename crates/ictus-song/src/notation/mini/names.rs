//! Patterns that others use by name, as `$riff`.
//!
//! Each one's text has a range of offsets to itself, above those of any text that uses it. So one
//! range of bytes says where a word or a mistake is, whichever text holds it.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::notation::error::{AtomError, NotationError, quoted};
use crate::notation::limits::{MAX_NESTING, MAX_TEXT};
use crate::notation::spaces::is_space;
use crate::text::suggestion;

/// The offset of the first named pattern.
const FIRST_OFFSET: usize = 1 << 30;

/// Some text, and the offset of its first byte.
#[derive(Clone, Copy, Debug)]
pub struct PlacedText<'a> {
    /// The text.
    pub text: &'a str,
    /// Where it begins.
    pub offset: usize,
}

/// The named patterns of a song, as text: what their words mean depends on the key that uses them.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct NamedPatterns {
    patterns: Vec<Named>,
    /// By name in lower case.
    indices: BTreeMap<String, usize>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Named {
    name: String,
    text: String,
    offset: usize,
}

/// How far the search for circles has come with one pattern.
#[derive(Clone, Copy)]
enum Size {
    Unknown,
    BeingMeasured,
    /// In bytes, with its names written out.
    Known(usize),
    /// It is wrong or uses one that is, which has been reported.
    Wrong,
}

impl NamedPatterns {
    /// No names at all.
    pub const NONE: &Self = &Self { patterns: Vec::new(), indices: BTreeMap::new() };

    /// Whether `$` can be followed by this.
    pub fn is_name(name: &str) -> bool {
        !name.is_empty() && name_length(name) == name.len()
    }

    /// Adds a pattern. Its index is the number of those added before it.
    pub fn add(&mut self, name: &str, text: &str) {
        let end = |last: &Named| last.offset + last.text.len() + 1;
        let offset = self.patterns.last().map_or(FIRST_OFFSET, end);
        self.indices.insert(name.to_lowercase(), self.patterns.len());
        self.patterns.push(Named { name: name.into(), text: text.into(), offset });
    }

    /// The same patterns with `rewrite` applied to each. It must leave every word in its place.
    #[must_use]
    pub fn rewritten(&self, rewrite: impl Fn(&str) -> String) -> Self {
        let mut copy = self.clone();
        copy.patterns.iter_mut().for_each(|named| named.text = rewrite(&named.text));
        copy
    }

    /// The index of the pattern that holds these bytes, and where they are in its own text.
    pub fn locate(&self, range: Range<usize>) -> Option<(usize, Range<usize>)> {
        let after = self.patterns.partition_point(|named| named.offset <= range.start);
        let index = after.checked_sub(1)?;
        let offset = self.patterns[index].offset;
        Some((index, range.start - offset..range.end - offset))
    }

    /// What `text` stands for if it is one name and nothing else, and otherwise `text` itself.
    pub fn unwrap<'a>(&'a self, mut text: PlacedText<'a>) -> PlacedText<'a> {
        for _ in 0..MAX_NESTING {
            let name = text.text.trim_matches(is_space).strip_prefix('$');
            match name.and_then(|name| self.index_of(name)) {
                Some(index) => text = self.text(index),
                None => break,
            }
        }
        text
    }

    /// Finds names that are unknown, that lead back to themselves, or that multiply past the limit
    /// on a pattern's size. Nothing is written out for this, so it is quick whatever they come to.
    pub fn mistakes(&self) -> Vec<NotationError> {
        let (mut sizes, mut mistakes) = (vec![Size::Unknown; self.patterns.len()], Vec::new());
        for index in 0..self.patterns.len() {
            self.measure(index, &mut sizes, &mut Vec::new(), &mut mistakes);
        }
        mistakes
    }

    pub(super) fn find(&self, name: &str) -> Result<usize, AtomError> {
        self.index_of(name).ok_or_else(|| {
            let names: Vec<&str> = self.patterns.iter().map(|named| &*named.name).collect();
            let hint = match names.is_empty() {
                true => "name patterns in a `[pattern]` table, as in riff = \"c2 ~ eb2 g2\"".into(),
                false => suggestion(name, &names),
            };
            AtomError::new(format!("no pattern is named {}", quoted(name))).with_hint(hint)
        })
    }

    pub(super) fn text(&self, index: usize) -> PlacedText<'_> {
        let Named { text, offset, .. } = &self.patterns[index];
        PlacedText { text, offset: *offset }
    }

    /// The error for a use of pattern `index` from within the `open` ones, of which it is one.
    pub(super) fn circle(&self, open: &[usize], index: usize) -> AtomError {
        let circle = open.iter().skip_while(|&&other| other != index).chain([&index]);
        let names: Vec<_> = circle.map(|&other| quoted(&self.patterns[other].name)).collect();
        AtomError::new(format!("a pattern cannot contain itself: {}", names.join(" uses ")))
            .with_hint("write one of these out in notes")
    }

    fn index_of(&self, name: &str) -> Option<usize> {
        self.indices.get(&name.to_lowercase()).copied()
    }

    /// The size of a pattern with its names written out, unless something is wrong with it.
    fn measure(
        &self,
        index: usize,
        sizes: &mut [Size],
        open: &mut Vec<usize>,
        mistakes: &mut Vec<NotationError>,
    ) -> Option<usize> {
        match sizes[index] {
            Size::Unknown => sizes[index] = Size::BeingMeasured,
            Size::Known(size) => return Some(size),
            Size::BeingMeasured | Size::Wrong => return None,
        }
        open.push(index);
        let PlacedText { text, offset } = self.text(index);
        let size = text.match_indices('$').try_fold(text.len(), |size, (at, _)| {
            let name = &text[at + 1..][..name_length(&text[at + 1..])];
            let range = offset + at..offset + at + 1 + name.len();
            let mistake = match self.find(name) {
                Err(error) => error.at(range),
                Ok(inner) if open.contains(&inner) => self.circle(open, inner).at(range),
                Ok(_) if open.len() == MAX_NESTING => NotationError::too_deep(range),
                Ok(inner) => match size + self.measure(inner, sizes, open, mistakes)? {
                    size if size <= MAX_TEXT => return Some(size),
                    _ => NotationError::too_long_written_out(range),
                },
            };
            mistakes.push(mistake);
            None
        });
        open.pop();
        sizes[index] = size.map_or(Size::Wrong, Size::Known);
        size
    }
}

/// The bytes of the name with which `text` begins.
pub(super) fn name_length(text: &str) -> usize {
    text.find(|letter: char| !letter.is_alphanumeric() && !"_-".contains(letter))
        .unwrap_or(text.len())
}

impl<'a> From<&'a str> for PlacedText<'a> {
    fn from(text: &'a str) -> Self {
        Self { text, offset: 0 }
    }
}
