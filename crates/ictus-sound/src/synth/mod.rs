//! The built-in sounds.

mod drum;
mod filter;
mod kit;
mod patch;
mod tone;
mod wave;

pub use drum::Drum;
pub use kit::DrumPatch;
pub use patch::Patch;
pub use tone::Tone;
pub use wave::prepare;
