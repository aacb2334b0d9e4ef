//! The texts of the patterns that others use by name, as `$riff`.
//!
//! Each has a range of offsets to itself, above those of any text that uses it. So one range of
//! bytes says where a word or a mistake is, whichever text holds it.

use std::collections::BTreeMap;
use std::ops::Range;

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
#[derive(Clone, Debug, Default)]
pub struct NamedPatterns {
    patterns: Vec<Named>,
    /// By name in lower case.
    indices: BTreeMap<String, usize>,
}

#[derive(Clone, Debug)]
struct Named {
    name: String,
    text: String,
    offset: usize,
}

impl NamedPatterns {
    /// No names at all.
    pub const NONE: &Self = &Self { patterns: Vec::new(), indices: BTreeMap::new() };

    /// Adds a pattern. Its index is the number of those added before it.
    pub fn add(&mut self, name: &str, text: &str) {
        let end = |last: &Named| last.offset + last.text.len() + 1;
        let offset = self.patterns.last().map_or(FIRST_OFFSET, end);
        self.indices.insert(name.to_lowercase(), self.patterns.len());
        self.patterns.push(Named { name: name.into(), text: text.into(), offset });
    }

    pub(super) fn silence(&mut self, index: usize) {
        self.patterns[index].text = "~".into();
    }

    /// The index of the pattern with this name, in any letter case.
    pub fn index_of(&self, name: &str) -> Option<usize> {
        self.indices.get(&name.to_lowercase()).copied()
    }

    /// The names, in the order of their indices.
    pub fn names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.patterns.iter().map(|named| &*named.name)
    }

    pub(crate) fn name(&self, index: usize) -> &str {
        &self.patterns[index].name
    }

    pub(crate) fn text(&self, index: usize) -> PlacedText<'_> {
        let Named { text, offset, .. } = &self.patterns[index];
        PlacedText { text, offset: *offset }
    }

    /// The index of the pattern that holds these bytes, and where they are in its own text.
    pub fn locate(&self, range: Range<usize>) -> Option<(usize, Range<usize>)> {
        let after = self.patterns.partition_point(|named| named.offset <= range.start);
        let index = after.checked_sub(1)?;
        let offset = self.patterns[index].offset;
        Some((index, range.start - offset..range.end - offset))
    }
}

impl<'a> From<&'a str> for PlacedText<'a> {
    fn from(text: &'a str) -> Self {
        Self { text, offset: 0 }
    }
}
