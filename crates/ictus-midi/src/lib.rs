//! The words of MIDI 1.0, shared by every crate of ictus.
//!
//! Nothing here allocates or locks, so all of it is safe on a real-time thread.
//!
//! ```
//! use ictus_midi::{Note, cc, status};
//!
//! let pedal_down = [status::CONTROL | 3, cc::SUSTAIN, 127];
//! assert!(ictus_midi::is_whole(&pedal_down));
//! assert_eq!(status::split(pedal_down[0]), (status::CONTROL, 3));
//! assert!(Note::of(&[status::NOTE_ON, 60, 0]).is_some_and(|note| !note.is_on));
//! ```

pub mod cc;
mod message;
pub mod mmc;
pub mod parameter;
pub mod status;
pub mod sysex;

pub use message::{
    CENTRE, DRUM_CHANNEL, LAST_SONG_POSITION, Note, PLAIN_RELEASE, PULSES_PER_SIXTEENTH,
    PULSES_PER_WHOLE, Thinning, is_whole, join, song_position, split,
};
