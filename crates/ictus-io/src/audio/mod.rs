//! The sound card: found by name, kept in step with the monotonic clock, and reopened when lost.
//!
//! A supervisor thread opens the card and lends the renderer to its callback. While there is no
//! card, the supervisor drains the output itself, so nothing piles up.

mod alsa_info;
mod bands;
mod callback;
mod card;
mod choice;
mod clock;
mod handle;
mod pacing;
mod renderer;
mod settings;
mod shared;
mod supervisor;
#[cfg(test)]
mod tests;
mod trial;

#[doc(hidden)]
pub use alsa_info::CardFacts;
pub use card::{AudioDevice, devices};
pub use handle::Audio;
#[doc(hidden)]
pub use renderer::{perform, track_id};
pub use settings::{AudioHealth, AudioSettings};
#[doc(hidden)]
pub use trial::{Trial, trial};
