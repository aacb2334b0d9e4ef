//! Backing tracks: long files that are played by the song's time and not by its notes.

mod pages;
mod player;
mod stream;
mod track;

pub(crate) use self::player::{BackingPlayer, Playhead};
pub(crate) use self::stream::JUMP_TARGETS;
pub use self::stream::{SharedStream, Streaming};
pub use self::track::Backing;
