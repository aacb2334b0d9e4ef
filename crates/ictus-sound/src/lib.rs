//! MIDI messages in, samples out.
//!
//! A [`Band`] says what each track sounds like: the built-in synth, a click, [`Sample`]s, a
//! [`Backing`] track or a [`SoundFont`]. A [`Rack`] is a band made ready to play, and the [`Mixer`]
//! plays it. A message takes effect on the next frame rendered, and the output does not depend on
//! how rendering is cut into buffers.
//!
//! ```
//! use ictus_sound::{Format, Mixer};
//!
//! let mut mixer = Mixer::new(Format::new(48_000, 2));
//! let mut buffer = [0.0; 256];
//! mixer.midi(&[0x90, 69, 100], None);
//! mixer.render(&mut buffer);
//! assert!(buffer.iter().any(|&sample| sample != 0.0));
//! ```

mod backing;
mod band;
mod bus;
mod channel;
mod error;
mod file;
mod font;
mod format;
mod mixer;
mod rack;
mod reverb;
mod sample;
mod sinc;
mod synth;
mod voice;

pub use backing::{Backing, Streaming};
pub use band::{Band, Instrument, Pad, Part, Route, TrackId};
pub use error::SoundError;
pub use file::SoundFile;
pub use font::SoundFont;
pub use format::Format;
pub use mixer::Mixer;
pub use rack::Rack;
pub use sample::Sample;

/// A left and a right sample.
type Frame = [f32; 2];
