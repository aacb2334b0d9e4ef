//! What parts words.

/// Whether `letter` parts words. Text pasted from the web brings spaces of no width.
pub(super) fn is_space(letter: char) -> bool {
    letter.is_whitespace() || matches!(letter, '\u{200b}' | '\u{2060}' | '\u{feff}')
}
