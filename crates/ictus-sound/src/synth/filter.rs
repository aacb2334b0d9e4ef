//! A state-variable filter, which stays stable however fast it is swept.

use std::f32::consts::PI;

#[derive(Default)]
pub struct Filter {
    /// The cutoff and resonance, as last set.
    tuning: (f32, f32),
    /// For each state, the weights of the two states and of the input. In this form each frame waits
    /// for the one before for only a multiplication and two additions.
    weights: [[f32; 3]; 2],
    damping: f32,
    state: [f32; 2],
}

/// A filter's three outputs, each with a gain of one where it passes.
pub struct Bands {
    pub low: f32,
    pub band: f32,
    pub high: f32,
}

impl Filter {
    /// Sets the cutoff, in cycles a frame, and the resonance.
    pub fn tune(&mut self, cutoff: f32, q: f32) {
        if std::mem::replace(&mut self.tuning, (cutoff, q)) == (cutoff, q) {
            return;
        }
        let warped = (PI * cutoff.min(0.45)).tan();
        self.damping = 1.0 / q;
        let a = 2.0 / (1.0 + warped * (warped + self.damping));
        let (b, c) = (a * warped, a * warped * warped);
        self.weights = [[a - 1.0, -b, b], [b, 1.0 - c, c]];
    }

    #[inline]
    pub fn process(&mut self, input: f32) -> Bands {
        let [first, second] = self.state;
        self.state = self.weights.map(|[a, b, c]| a * first + c * input + b * second);
        let band = (first + self.state[0]) * (0.5 * self.damping);
        let low = (second + self.state[1]) * 0.5;
        Bands { low, band, high: input - band - low }
    }
}
