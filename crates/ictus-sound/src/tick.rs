//! The few frames that a voice works out at once.

/// A voice works out this many frames at a time, counted from its own onset. So it starts on any
/// frame, and what it sounds like does not depend on where buffers end.
pub const TICK: usize = 32;

/// One tick of one side.
pub type Tick = [f32; TICK];

/// From 0 at the start of a tick to 1 at the start of the next.
pub const RAMP: Tick = {
    let (mut ramp, mut frame) = ([0.0; TICK], 0);
    while frame < TICK {
        ramp[frame] = frame as f32 / TICK as f32;
        frame += 1;
    }
    ramp
};

/// Multiplies a tick by a gain that moves from one value to another.
pub fn scale(tick: &mut Tick, from: f32, to: f32) {
    tick.iter_mut().zip(&RAMP).for_each(|(sample, share)| *sample *= from + (to - from) * share);
}
