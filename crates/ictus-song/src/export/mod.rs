//! A song's events in time order, and Standard MIDI Files made from them.
//!
//! An [`Excerpt`] says how much of a song is wanted. It gives the [`Events`], and [`to_midi`]
//! writes them as a type 1 file whose bar lines and real time are both right, in any meter.
//! A [`Recording`] does the same for messages that were played, and [`write_csv`] spells a file
//! out as text. Nothing here is for a real-time thread.
//!
//! ```
//! use ictus_song::Song;
//! use ictus_song::export::{Excerpt, MidiOptions, to_midi, write_csv};
//!
//! let song = Song::parse("meter = '7/11'\n[[track]]\nnotes = 'c4 e4'")?;
//! let excerpt = Excerpt::new(&song, Some(2))?;
//! assert_eq!(excerpt.events().count(), 4);
//!
//! let mut csv = Vec::new();
//! write_csv(&to_midi(&excerpt, &MidiOptions::default(), |_| ())?, &mut csv)?;
//! assert!(String::from_utf8(csv)?.contains("Time_signature, 7, 4,"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod chunk;
mod conductor;
mod csv;
mod error;
mod events;
mod excerpt;
mod limits;
mod markers;
mod midi;
mod passes;
mod recording;
mod signature;
mod tempo_list;
mod tick_map;
mod tracks;

pub use csv::write_csv;
pub use error::ExportError;
pub use events::{Events, TimedEvent};
pub use excerpt::Excerpt;
pub use limits::MAX_PPQ;
pub use midi::{MidiOptions, to_midi};
pub use recording::Recording;
