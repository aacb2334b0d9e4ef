//! MIDI messages in, samples out.
//!
//! A [`Band`] says what each track sounds like: the built-in synth, a click, [`Sample`]s, a
//! [`Backing`] track or a [`SoundFont`]. The [`Mixer`] plays it, once it has been made into a
//! [`PreparedBand`]. A message takes effect on the next frame rendered, and the output does not
//! depend on how rendering is cut into buffers.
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
mod fade;
mod file;
mod font;
mod format;
mod mixer;
mod note;
mod prepared;
mod reverb;
mod route;
mod sample;
mod sinc;
mod sound_module;
mod stamp;
mod synth;
mod tick;
mod voice;

#[doc(hidden)]
pub use backing::SharedStream;
pub use backing::{Backing, Streaming};
pub use band::{Band, Instrument, Pad, Part};
pub use error::SoundError;
pub use file::SoundFile;
pub use font::SoundFont;
pub use format::Format;
pub use mixer::Mixer;
pub use note::TrackId;
pub use prepared::PreparedBand;
pub use route::Route;
pub use sample::Sample;
#[doc(hidden)]
pub use stamp::FileStamp;

/// An older name for [`PreparedBand`].
#[deprecated = "use `PreparedBand`"]
pub type Rack = PreparedBand;
