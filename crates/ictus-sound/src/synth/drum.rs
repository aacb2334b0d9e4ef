//! One stroke of a drum: two falling partials and filtered noise.

use super::filter::Filter;
use super::kit::{Color, DrumPatch};
use super::wave::{Oscillator, Wave};
use crate::bus::SILENCE;
use crate::fade::decay;
use crate::tick::{TICK, Tick, scale};

/// Square waves at these ratios share no harmonics, and together sound like metal.
const METAL_RATIOS: [f32; 6] = [1.0, 1.447, 1.617, 1.927, 2.503, 2.664];
const BURST_SECONDS: f32 = 0.0105;
const BURST_DECAY_SECONDS: f32 = 0.03;
const HISS_HZ: f32 = 13_000.0;

pub struct Drum {
    patch: DrumPatch,
    rate: f32,
    /// The levels of the two partials, the noise and the sweep, and what each tick leaves of them.
    levels: [f32; 4],
    factors: [f32; 4],
    partials: [Oscillator; 2],
    metal: [Oscillator; 6],
    random: u32,
    color: Filter,
    hiss: Filter,
    since_burst: f32,
}

impl Drum {
    pub fn new(patch: DrumPatch, rate: u32) -> Self {
        let (rate, [first, second], noise) = (rate as f32, patch.partials, patch.noise);
        let (mut color, mut hiss) = (Filter::default(), Filter::default());
        color.tune(noise.hz.min(0.35 * rate) / rate, 0.75);
        hiss.tune(HISS_HZ / rate, 0.6);
        let decays = [first.decay, second.decay, noise.decay, patch.sweep.1];
        Self {
            patch,
            rate,
            levels: [first.level, second.level, noise.level, 1.0],
            factors: decays.map(|seconds| decay(seconds, rate / TICK as f32)),
            partials: [Oscillator::at(patch.phase); 2],
            metal: METAL_RATIOS.map(|ratio| Oscillator::at(ratio * 7.3)),
            random: noise.hz.to_bits(),
            color,
            hiss,
            since_burst: 0.0,
        }
    }

    /// Returns whether there is more to come.
    pub fn fill(&mut self, out: &mut Tick) -> bool {
        let before = self.levels;
        self.advance();
        out.fill(0.0);
        if before[2] > 0.0 {
            self.fill_noise(out, before[2], self.levels[2]);
        }
        let sweep = 1.0 + (self.patch.sweep.0 - 1.0) * before[3];
        for (index, oscillator) in self.partials.iter_mut().enumerate() {
            let pitch = self.patch.partials[index].hz * sweep / self.rate;
            oscillator.add(out, Wave::Sine, pitch, [before[index], self.levels[index]]);
        }
        self.levels[..3].iter().any(|&level| level > 10.0 * SILENCE)
    }

    fn advance(&mut self) {
        let (noise, mut factors) = (&mut self.patch.noise, self.factors);
        if noise.bursts > 0 {
            factors[2] = decay(BURST_DECAY_SECONDS, self.rate / TICK as f32);
            self.since_burst += TICK as f32 / self.rate;
        }
        for (level, factor) in self.levels.iter_mut().zip(factors) {
            *level = if *level < SILENCE { 0.0 } else { *level * factor };
        }
        if self.since_burst >= BURST_SECONDS {
            (self.levels[2], self.since_burst) = (noise.level, 0.0);
            noise.bursts -= 1;
        }
    }

    fn fill_noise(&mut self, out: &mut Tick, from: f32, to: f32) {
        let noise = self.patch.noise;
        // At a higher rate the same noise is spread over more than can be heard.
        let mut share = (self.rate / 48_000.0).sqrt();
        if noise.metal > 0.0 {
            share *= 0.6;
            for (oscillator, ratio) in self.metal.iter_mut().zip(METAL_RATIOS) {
                oscillator.add(out, Wave::Square, noise.metal * ratio / self.rate, [0.9; 2]);
            }
        }
        for sample in &mut *out {
            self.random = self.random.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            let white = self.random as i32 as f32 / i32::MAX as f32;
            let bands = self.color.process(*sample + white * share);
            let colored = match noise.color {
                Color::Band => bands.band,
                Color::High => bands.high,
            };
            *sample = self.hiss.process(colored).low;
        }
        scale(out, from, to);
    }
}
