//! A state-variable filter, which stays stable however fast it is swept.

use std::f32::consts::PI;

#[derive(Default)]
pub struct Filter {
    gains: [f32; 3],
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
        let warped = (PI * cutoff.min(0.45)).tan();
        self.damping = 1.0 / q;
        let first = 1.0 / (1.0 + warped * (warped + self.damping));
        self.gains = [first, first * warped, first * warped * warped];
    }

    #[inline]
    pub fn process(&mut self, input: f32) -> Bands {
        let ([a, b, c], [first, second]) = (self.gains, self.state);
        let drive = input - second;
        let band = a * first + b * drive;
        let low = second + b * first + c * drive;
        self.state = [2.0 * band - first, 2.0 * low - second];
        let band = band * self.damping;
        Bands { low, band, high: input - band - low }
    }
}
