//! Songs: from a text file or a MIDI file to a function from time to [`Event`]s.

mod edit;
mod event;
pub mod export;
mod files;
mod load;
pub mod notation;
mod play;
pub mod smf;
mod song;
mod sound;
pub mod text;
mod track;

pub use edit::Edit;
pub use event::{Event, Gate, Message, Pass, SysExId, TrackKey};
pub use files::{Disk, Files, SourceFile};
pub use song::Song;
pub use sound::{KitPiece, Sound, SoundSource};
pub use track::Track;

/// Why a song could not be loaded.
pub type SongError = text::Diagnostic;
