//! What differs between the keys that take a pattern.

use crate::text::NamedPatterns;

/// The most bytes that one run of numbers, such as `0 .. 127`, may come to when written out.
pub(super) const MAX_RUN_BYTES: usize = 1_024;

/// How the text of a pattern is split into words, and what it may refer to.
#[derive(Clone, Copy, Debug)]
pub struct Syntax<'a> {
    /// What `$name` stands for.
    pub names: &'a NamedPatterns,
    /// Whether `:` begins a mark. If not, it is a letter like any other, as in `C:minor`.
    pub marks: bool,
    /// Whether a `!` before a word or an `A:B` is part of it, as in `!fill`, and no suffix.
    pub negation: bool,
    /// Given the text from a word's first letter on, says how many bytes the word takes, so that
    /// it may hold signs, as `G7/B` does. A word always runs at least to the first sign or space.
    pub word_length: Option<fn(&str) -> usize>,
}

impl Default for Syntax<'_> {
    fn default() -> Self {
        Self { names: NamedPatterns::NONE, marks: false, negation: false, word_length: None }
    }
}
