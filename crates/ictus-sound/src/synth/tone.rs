//! One note of a pitched voice.

use std::f32::consts::TAU;

use super::filter::Filter;
use super::wave::Oscillator;
use super::{Patch, decay};
use crate::bus::SILENCE;
use crate::channel::{Channel, cc};
use crate::voice::{TICK, Tick, scale};

const MIDDLE_C: f32 = 60.0;
/// How many octaves the cutoff rises for each octave of the note.
const KEY_TRACKING: f32 = 0.6;
const VIBRATO_HZ: f32 = 5.3;
const VIBRATO_ONSET_SECONDS: f32 = 0.6;
/// The vibrato of the modulation wheel or of pressure, in semitones.
const WHEEL_DEPTH: f32 = 0.5;
/// The reach of the brightness controller to each side, in octaves.
const BRIGHTNESS_OCTAVES: f32 = 2.5;
/// The time that the filter takes to follow that controller.
const GLIDE_SECONDS: f32 = 0.04;

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Attack,
    Decay,
    Release,
}

/// A value that falls by the same share each tick.
struct Falling {
    value: f32,
    factor: f32,
}

impl Falling {
    /// Its value before and after one more tick.
    fn advance(&mut self) -> [f32; 2] {
        let before = self.value;
        self.value = if before < SILENCE { 0.0 } else { before * self.factor };
        [before, self.value]
    }
}

pub struct Tone {
    patch: &'static Patch,
    /// Cycles a frame, as is the cutoff.
    pitch: f32,
    cutoff: f32,
    tick_seconds: f32,
    age: f32,
    vibrato_phase: f32,
    oscillators: [Oscillator; 2],
    filter: Filter,
    brightness: Option<f32>,
    second: Falling,
    sweep: Falling,
    stage: Stage,
    level: f32,
    /// The factors of the decay, the release and the filter's glide.
    factors: [f32; 3],
}

impl Tone {
    pub fn new(patch: &'static Patch, key: u8, velocity: u8, rate: u32) -> Self {
        let (rate, force) = (rate as f32, f32::from(velocity) / 100.0);
        let ticks = rate / TICK as f32;
        let octaves = (f32::from(key) - MIDDLE_C) / 12.0;
        let times = [patch.decay * (-0.4 * octaves).exp2(), patch.release, GLIDE_SECONDS];
        Self {
            patch,
            pitch: 440.0 * ((f32::from(key) - 69.0) / 12.0).exp2() / rate,
            cutoff: patch.cutoff * (KEY_TRACKING * octaves + force - 1.0).exp2() / rate,
            tick_seconds: 1.0 / ticks,
            age: 0.0,
            // Notes of a chord should not waver as one.
            vibrato_phase: f32::from(key) * 0.38,
            oscillators: Default::default(),
            filter: Filter::default(),
            brightness: None,
            second: Falling { value: patch.second.level, factor: decay(patch.second.decay, ticks) },
            sweep: Falling { value: patch.sweep.0 * force, factor: decay(patch.sweep.1, ticks) },
            stage: Stage::Attack,
            level: 0.0,
            factors: times.map(|seconds| decay(seconds, ticks)),
        }
    }

    pub fn release(&mut self) {
        self.stage = Stage::Release;
    }

    /// Returns whether there is more to come.
    pub fn fill(&mut self, out: &mut Tick, channel: &Channel) -> bool {
        let pitch = self.pitch * ((channel.detune() + self.vibrato(channel)) / 12.0).exp2();
        let second = &self.patch.second;
        // Not quite 0, which keeps the filter clear of denormal numbers. They are slow.
        out.fill(1e-12);
        self.oscillators[0].add(out, self.patch.wave, pitch, [1.0; 2]);
        self.oscillators[1].add(out, second.wave, pitch * second.ratio, self.second.advance());
        self.tune_filter(channel);
        out.iter_mut().for_each(|sample| *sample = self.filter.process(*sample).low);
        let level = self.level;
        self.advance_envelope();
        scale(out, level, self.level);
        self.stage == Stage::Attack || self.level > 10.0 * SILENCE
    }

    fn vibrato(&mut self, channel: &Channel) -> f32 {
        self.age += self.tick_seconds;
        self.vibrato_phase = (self.vibrato_phase + VIBRATO_HZ * self.tick_seconds).fract();
        let wheel = f32::from(channel.get(cc::MODULATION).max(channel.pressure)) / 127.0;
        let depth =
            self.patch.vibrato * (self.age / VIBRATO_ONSET_SECONDS).min(1.0) + wheel * WHEEL_DEPTH;
        if depth == 0.0 { 0.0 } else { depth * (TAU * self.vibrato_phase).sin() }
    }

    fn tune_filter(&mut self, channel: &Channel) {
        let wanted = BRIGHTNESS_OCTAVES * channel.bipolar(cc::BRIGHTNESS);
        let lag = self.brightness.map_or(0.0, |now| (now - wanted) * self.factors[2]);
        let brightness = if lag.abs() < SILENCE { wanted } else { wanted + lag };
        self.brightness = Some(brightness);
        let cutoff = self.cutoff * (self.sweep.advance()[0] + brightness).exp2();
        self.filter.tune(cutoff, self.patch.q * (2.0 * channel.bipolar(cc::RESONANCE)).exp2());
    }

    fn advance_envelope(&mut self) {
        let ([decay, release, _], sustain) = (self.factors, self.patch.sustain);
        self.level = match self.stage {
            Stage::Attack => (self.level + self.tick_seconds / self.patch.attack).min(1.0),
            Stage::Decay => sustain + (self.level - sustain) * decay,
            Stage::Release => self.level * release,
        };
        if self.stage == Stage::Attack && self.level == 1.0 {
            self.stage = Stage::Decay;
        }
    }
}
