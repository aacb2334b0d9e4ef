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
mod limits;
mod mini;
mod pitch;
mod polymetric;
mod spaces;
mod written_pitch;

pub use crate::timebase::{TimebaseError, timebase};
pub(crate) use dice::{happens, mix};
pub(crate) use drums::drum_key;
pub use error::{AtomError, NotationError};
pub use mini::Pattern;
pub(crate) use mini::Sizes;
pub(crate) use mini::ends_word;
#[doc(hidden)]
pub use mini::{MarkGroup, Origin, PatternEvent, Syntax, Transform, WrittenMark};
pub(crate) use pitch::pitches_among_drums;
pub use pitch::{Pitch, note_name, pitches};
pub use polymetric::{Polymetric, PolymetricNote};
#[doc(hidden)]
pub use written_pitch::{PitchKind, WrittenPitch};
