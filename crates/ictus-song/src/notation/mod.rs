//! The ways to write notes on a line of text.
//!
//! A [`Pattern`] is the mini-notation of Tidal and Strudel, over atoms of any kind; [`pitches`]
//! reads the atoms that name notes. A [`Polymetric`] expression is Bol Processor's notation,
//! in which [`timebase`] writes a song.

mod chord_names;
mod dice;
mod drums;
mod error;
#[doc(hidden)]
pub mod harmony;
mod mini;
mod pitch;
mod polymetric;
mod timebase;
mod written_pitch;

pub(crate) use dice::{happens, mix};
pub(crate) use drums::drum_key;
pub use error::{AtomError, NotationError};
pub use mini::Pattern;
pub(crate) use pitch::pitches_among_drums;
pub use pitch::{Pitch, note_name, pitches};
pub use polymetric::{Polymetric, PolymetricNote};
pub use timebase::{TimebaseError, timebase};
#[doc(hidden)]
pub use written_pitch::{PitchKind, WrittenPitch};

/// The longest text of one pattern or expression, in bytes.
const MAX_TEXT: usize = 1 << 20;
/// How deep brackets may nest.
const MAX_NESTING: usize = 64;
/// The finest that one cycle or whole note may be divided, over all its tuplets together.
const MAX_DENOMINATOR: i64 = 1 << 48;

/// The least common multiple of two denominators, unless it is beyond [`MAX_DENOMINATOR`].
fn common_denominator(left: i64, right: i64) -> Option<i64> {
    let multiple = (left / num_integer::gcd(left, right)).checked_mul(right)?;
    (multiple <= MAX_DENOMINATOR).then_some(multiple)
}

/// Whether `letter` parts words. Text pasted from the web brings spaces of no width.
fn is_space(letter: char) -> bool {
    letter.is_whitespace() || matches!(letter, '\u{200b}' | '\u{2060}' | '\u{feff}')
}
