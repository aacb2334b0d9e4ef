//! What can be wrong with a line of notation.

use std::ops::Range;

use ictus_time::Frac;

use super::limits::{MAX_NESTING, MAX_TEXT};

/// A mistake in a pattern or an expression.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct NotationError {
    /// The bytes at fault, in the text that was parsed.
    pub range: Range<usize>,
    /// What is wrong.
    pub message: String,
    /// How to put it right.
    pub hint: Option<String>,
}

impl NotationError {
    pub(super) fn new(
        range: Range<usize>,
        message: impl Into<String>,
        hint: impl Into<String>,
    ) -> Self {
        Self { range, message: message.into(), hint: Some(hint.into()) }
    }

    pub(super) fn too_deep(range: Range<usize>) -> Self {
        let message = format!("this is nested more than {MAX_NESTING} deep");
        Self::new(range, message, "write it with fewer brackets")
    }

    pub(super) fn too_fine(range: Range<usize>) -> Self {
        let message = "this divides time too finely to be held exactly";
        Self::new(range, message, "use fewer unlike tuplets and speeds, or shorter decimals")
    }

    pub(super) fn too_long_written_out(range: Range<usize>) -> Self {
        let message = format!("written out, this makes the pattern longer than {MAX_TEXT} bytes");
        Self::new(range, message, "repeat a step with `!`, as in $riff!8, which takes no room")
    }

    /// The same error, for a text that begins at `offset`.
    pub(super) fn moved_by(self, offset: usize) -> Self {
        Self { range: self.range.start + offset..self.range.end + offset, ..self }
    }

    /// Refuses a Euclidean rhythm with more pulses than it ever has steps.
    pub(super) fn check_pulses(
        pulses: &[Frac],
        steps: &[Frac],
        range: &Range<usize>,
        example: &str,
    ) -> Result<(), Self> {
        let most = |numbers: &[Frac]| numbers.iter().map(|number| number.abs()).max();
        match most(pulses).zip(most(steps)) {
            Some((pulses, steps)) if pulses > steps => Err(Self::new(
                range.clone(),
                format!("{pulses} pulses do not fit in {steps} steps"),
                format!("the pulses come first, as in {example}"),
            )),
            _ => Ok(()),
        }
    }

    /// Refuses a text beyond [`MAX_TEXT`], pointing at its first character.
    pub(super) fn check_size(text: &str) -> Result<(), Self> {
        if text.len() <= MAX_TEXT {
            return Ok(());
        }
        let message = format!("this is {} bytes long, and the limit is {MAX_TEXT}", text.len());
        Err(Self::new(0..text.ceil_char_boundary(1), message, "share it out over sections"))
    }
}

/// Why a word is not a value. The parser adds the place.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct AtomError {
    /// What is wrong.
    pub message: String,
    /// How to put it right.
    pub hint: Option<String>,
}

impl AtomError {
    /// An error with no hint.
    pub fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), hint: None }
    }

    /// The same error with a hint.
    #[must_use]
    pub fn with_hint(self, hint: impl Into<String>) -> Self {
        Self { hint: Some(hint.into()), ..self }
    }

    pub(crate) fn at(self, range: Range<usize>) -> NotationError {
        NotationError { range, message: self.message, hint: self.hint }
    }
}

/// A word of the user's in backticks, cut short and with nothing that a terminal would act on.
pub(super) fn quoted(word: &str) -> String {
    const SHOWN: usize = 32;
    let escape = |letter: char| match letter {
        '\'' | '"' | '\\' => letter.to_string(),
        _ => letter.escape_debug().to_string(),
    };
    let shown: String = word.chars().take(SHOWN).map(escape).collect();
    format!("`{shown}{}`", if word.chars().nth(SHOWN).is_some() { "…" } else { "" })
}
