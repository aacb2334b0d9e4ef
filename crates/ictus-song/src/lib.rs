//! Songs: from a text file or a MIDI file to a function from time to [`Event`]s.

mod event;
pub mod export;
mod files;
pub mod notation;
pub mod smf;
mod sound;
pub mod text;

pub use event::{Event, Gate, Message, Pass, SysExId, TrackKey};
pub use files::{Disk, Files, SourceFile};
pub use sound::{KitPiece, Sound, SoundSource};

/// Why a song could not be loaded.
pub type SongError = text::Diagnostic;
