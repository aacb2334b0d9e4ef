//! Lines and columns for many places in one text.

/// Where a word is written in a song's file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SourcePlace {
    /// From 1.
    pub line: usize,
    /// From 1, in characters.
    pub column: usize,
    /// In characters.
    pub length: usize,
}

impl SourcePlace {
    /// The place of each range of bytes in `text`. The ranges are in order of their starts.
    pub(super) fn of_all(
        text: &str,
        ranges: impl Iterator<Item = (usize, usize)>,
    ) -> impl Iterator<Item = Self> {
        let (mut reached, mut line, mut column) = (0, 1, 1);
        ranges.map(move |(start, end)| {
            for letter in text.get(reached..start).unwrap_or_default().chars() {
                (line, column) = if letter == '\n' { (line + 1, 1) } else { (line, column + 1) };
            }
            reached = start;
            Self { line, column, length: text.get(start..end).unwrap_or_default().chars().count() }
        })
    }
}
