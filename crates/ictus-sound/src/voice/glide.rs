//! A pitch on its way from one key to another.

/// Moves at an even pace in semitones, counted from the key that a voice was struck with.
#[derive(Clone, Copy)]
pub struct Glide {
    struck: f32,
    now: f32,
    target: f32,
    /// How far it moves in a tick.
    step: f32,
}

impl Glide {
    /// At rest on the key that was struck.
    pub fn new(struck: u8) -> Self {
        Self { struck: struck.into(), now: 0.0, target: 0.0, step: 0.0 }
    }

    /// Goes to `key` at once.
    pub fn jump_to(&mut self, key: u8) {
        self.now = f32::from(key) - self.struck;
    }

    /// Sets off for `key` from wherever it is, to get there in this many ticks.
    pub fn move_to(&mut self, key: u8, ticks: f32) {
        self.target = f32::from(key) - self.struck;
        self.step = (self.target - self.now).abs() / ticks.max(1.0);
    }

    /// The semitones for the next tick.
    pub fn advance(&mut self) -> f32 {
        let gap = self.target - self.now;
        self.now =
            if gap.abs() <= self.step { self.target } else { self.now + self.step.copysign(gap) };
        self.now
    }
}
