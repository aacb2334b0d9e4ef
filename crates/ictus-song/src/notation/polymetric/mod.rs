//! Bol Processor's polymetric expressions.
//!
//! `token` splits the text, `parse` works out how long each part is from the inside out, and
//! `expand` places the notes from the outside in.

mod expand;
mod parse;
mod token;

use ictus_time::Frac;

use super::error::NotationError;
pub use expand::PolymetricNote;

/// The notes of a polymetric expression. Its beat is a quarter note.
///
/// ```
/// use ictus_song::notation::Polymetric;
///
/// let three_in_two = Polymetric::parse("{C3 G3, E4 F4 G4}").unwrap();
/// let onsets: Vec<_> = three_in_two.notes().iter().map(|note| note.at.to_string()).collect();
/// assert_eq!(onsets, ["0", "0", "1/6", "1/4", "1/3"]);
/// assert_eq!(three_in_two.length().to_string(), "1/2");
/// ```
#[derive(Clone, Debug)]
pub struct Polymetric {
    notes: Vec<PolymetricNote>,
    length: Frac,
    denominator: i64,
}

impl Polymetric {
    /// Reads and expands an expression.
    pub fn parse(text: &str) -> Result<Self, NotationError> {
        NotationError::check_size(text)?;
        let whole = parse::parse(text)?;
        if !whole.length.is_positive() {
            let message = "the expression takes no time";
            return Err(NotationError::new(0..text.len(), message, "write `-` for a silent beat"));
        }
        let (notes, length, denominator) =
            expand::expand(&whole).ok_or_else(|| NotationError::too_fine(0..text.len()))?;
        Ok(Self { notes, length, denominator })
    }

    /// The notes by onset, and on one onset in the order written.
    pub fn notes(&self) -> &[PolymetricNote] {
        &self.notes
    }

    /// How long it lasts, in whole notes. Every onset is before this.
    pub fn length(&self) -> Frac {
        self.length
    }

    /// Every onset and length is a multiple of one over this.
    pub(crate) fn denominator(&self) -> i64 {
        self.denominator
    }
}
