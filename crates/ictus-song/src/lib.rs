//! Songs: from a text file or a MIDI file to a function from time to [`Event`]s.
//!
//! A [`Song`] is loaded once and never changes. [`export`] lists its events in time order and
//! writes MIDI files; [`notation`] and [`smf`] read patterns and MIDI files on their own.
//!
//! ```
//! use ictus_song::Song;
//! use ictus_song::export::Excerpt;
//!
//! let song = Song::parse("meter = '7/11'\n[[track]]\nnotes = 'c4 e4'")?;
//! let bar = Excerpt::new(&song, Some(1))?;
//! let onsets: Vec<_> = bar.events().map(|timed| timed.event.at.to_string()).collect();
//! assert_eq!(onsets, ["0", "7/22"]);
//!
//! let mistake = Song::parse("tempo = 0").unwrap_err();
//! assert_eq!((mistake.line(), mistake.column()), (Some(1), Some(9)));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod document;
mod edit;
mod event;
pub mod export;
mod files;
#[doc(hidden)]
pub mod instrument;
mod load;
pub mod notation;
mod play;
pub mod smf;
mod song;
mod sound;
#[doc(hidden)]
pub mod text;
mod timebase;

pub use edit::Edit;
pub use event::{Event, Gate, Message, Pass, SysExId, TrackKey};
#[doc(hidden)]
pub use event::{Order, RESET_TIME};
pub use files::{Disk, Files, SourceFile};
pub use play::Track;
#[doc(hidden)]
pub use play::{Change, CurveOutline, OutOfRange, Query, Setting};
pub use song::Song;
pub use sound::{KitPiece, Sound, SoundSource};
#[doc(inline)]
pub use text::Diagnostic as SongError;
#[doc(inline)]
pub use text::SourcePlace;
