//! How fast a level may change without a click.

/// The shortest fade that makes no click.
pub const QUICK_FADE_SECONDS: f32 = 0.005;
/// The fade at a stop or a mute.
pub const HUSH_SECONDS: f32 = 0.02;
/// Pitched voices take longer, as if damped.
pub const DAMPING_SECONDS: f32 = 0.15;
/// The time that a voice takes to follow volume and pan most of the way.
const SMOOTHING_SECONDS: f32 = 0.003;

/// Moves a gain towards the one wanted by as much as it may in `seconds`.
pub fn smooth(gain: f32, wanted: f32, seconds: f32) -> f32 {
    let gap = wanted - gain;
    if gap.abs() < 1e-4 { wanted } else { gain + gap * (seconds / SMOOTHING_SECONDS).min(1.0) }
}

/// What to multiply by, `steps` times a second, to fall by 60 dB in `seconds`.
pub fn decay(seconds: f32, steps: f32) -> f32 {
    0.001_f32.powf(1.0 / (seconds * steps))
}
