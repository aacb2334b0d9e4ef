//! The built-in sounds.

mod drum;
mod filter;
mod kit;
mod patch;
mod tone;
mod wave;

pub use drum::Drum;
pub use kit::Recipe;
pub use patch::Patch;
pub use tone::Tone;
pub use wave::prepare;

/// What to multiply by, `steps` times a second, to fall by 60 dB in `seconds`.
fn decay(seconds: f32, steps: f32) -> f32 {
    0.001_f32.powf(1.0 / (seconds * steps))
}
