//! Songs: from a text file or a MIDI file to a function from time to [`Event`]s.

mod event;
pub mod export;
pub mod notation;
pub mod smf;
pub mod text;

pub use event::{Event, Gate, Message, Pass, SysExId, TrackKey};
