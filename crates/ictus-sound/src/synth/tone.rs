//! One note of a pitched voice.

use std::f32::consts::TAU;

use ictus_midi::cc;

use super::filter::Filter;
use super::patch::Patch;
use super::wave::Oscillator;
use crate::bus::SILENCE;
use crate::channel::Channel;
use crate::fade::decay;
use crate::tick::{TICK, Tick, scale};

const MIDDLE_C: f32 = 60.0;
/// How many octaves the cutoff rises for each octave of the note.
const KEY_TRACKING: f32 = 0.6;
const VIBRATO_HZ: f32 = 5.3;
const VIBRATO_ONSET_SECONDS: f32 = 0.6;
/// The vibrato of the modulation wheel or of pressure, in semitones.
const WHEEL_DEPTH: f32 = 0.5;
/// The reach of the cutoff controller to each side, in octaves.
const CUTOFF_OCTAVES: f32 = 2.5;
/// How often the resonance controller can double the patch's resonance, or halve it.
const RESONANCE_DOUBLINGS: f32 = 2.0;
/// The time that the filter takes to follow those controllers.
const SMOOTHING_SECONDS: f32 = 0.04;
/// While they move, the filter is tuned this many frames apart. Once a tick would be heard to buzz.
const TUNING_FRAMES: usize = 2;

#[derive(Clone, Copy, PartialEq)]
enum Envelope {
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
    /// How far the controllers have moved the cutoff and the resonance, in doublings.
    controlled: Option<[f32; 2]>,
    /// The cutoff and the resonance at the end of the last tick.
    tuning: [f32; 2],
    second: Falling,
    sweep: Falling,
    envelope: Envelope,
    level: f32,
    /// The factors of the decay, the release and the controllers' smoothing.
    factors: [f32; 3],
}

impl Tone {
    pub fn new(patch: &'static Patch, key: u8, velocity: u8, rate: u32) -> Self {
        let (rate, force) = (rate as f32, f32::from(velocity) / 100.0);
        let ticks = rate / TICK as f32;
        let octaves = (f32::from(key) - MIDDLE_C) / 12.0;
        let times = [patch.decay * (-0.4 * octaves).exp2(), patch.release, SMOOTHING_SECONDS];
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
            controlled: None,
            tuning: [0.0; 2],
            second: Falling { value: patch.second.level, factor: decay(patch.second.decay, ticks) },
            sweep: Falling { value: patch.sweep.0 * force, factor: decay(patch.sweep.1, ticks) },
            envelope: Envelope::Attack,
            level: 0.0,
            factors: times.map(|seconds| decay(seconds, ticks)),
        }
    }

    pub fn release(&mut self) {
        self.envelope = Envelope::Release;
    }

    /// `glide` is in semitones from the key that was struck. Returns whether there is more to come.
    pub fn fill(&mut self, out: &mut Tick, channel: &Channel, glide: f32) -> bool {
        let pitch = self.pitch * ((channel.detune() + self.vibrato(channel) + glide) / 12.0).exp2();
        let second = &self.patch.second;
        // Not quite 0, which keeps the filter clear of denormal numbers. They are slow.
        out.fill(1e-12);
        self.oscillators[0].add(out, self.patch.wave, pitch, [1.0; 2]);
        self.oscillators[1].add(out, second.wave, pitch * second.ratio, self.second.advance());
        self.apply_filter(out, channel, glide);
        let level = self.level;
        self.advance_envelope();
        scale(out, level, self.level);
        self.envelope == Envelope::Attack || self.level > 10.0 * SILENCE
    }

    fn vibrato(&mut self, channel: &Channel) -> f32 {
        self.age += self.tick_seconds;
        self.vibrato_phase = (self.vibrato_phase + VIBRATO_HZ * self.tick_seconds).fract();
        let wheel = f32::from(channel.get(cc::MODULATION).max(channel.pressure)) / 127.0;
        let depth =
            self.patch.vibrato * (self.age / VIBRATO_ONSET_SECONDS).min(1.0) + wheel * WHEEL_DEPTH;
        if depth == 0.0 { 0.0 } else { depth * (TAU * self.vibrato_phase).sin() }
    }

    fn apply_filter(&mut self, out: &mut Tick, channel: &Channel, glide: f32) {
        let before = self.controlled;
        let controlled @ [cutoff, resonance] = self.follow_controllers(channel);
        let octaves = self.sweep.advance()[0] + cutoff + KEY_TRACKING * glide / 12.0;
        let to = [self.cutoff * octaves.exp2(), self.patch.q * resonance.exp2()];
        let from = std::mem::replace(&mut self.tuning, to);
        let is_moving = before.is_some_and(|before| before != controlled);
        let frames = if is_moving { TUNING_FRAMES } else { TICK };
        for (index, stretch) in out.chunks_exact_mut(frames).enumerate() {
            let left = 1.0 - ((index + 1) * frames) as f32 / TICK as f32;
            let [cutoff, q] = [0, 1].map(|it| to[it] + (from[it] - to[it]) * left);
            self.filter.tune(cutoff, q);
            stretch.iter_mut().for_each(|sample| *sample = self.filter.process(*sample).low);
        }
    }

    /// A note starts where the controllers stand, and from then on lags a little behind them.
    fn follow_controllers(&mut self, channel: &Channel) -> [f32; 2] {
        let wanted = [
            CUTOFF_OCTAVES * channel.bipolar(cc::CUTOFF),
            RESONANCE_DOUBLINGS * channel.bipolar(cc::RESONANCE),
        ];
        let now = self.controlled.unwrap_or(wanted);
        *self.controlled.insert([0, 1].map(|it| {
            let lag = (now[it] - wanted[it]) * self.factors[2];
            if lag.abs() < SILENCE { wanted[it] } else { wanted[it] + lag }
        }))
    }

    fn advance_envelope(&mut self) {
        let ([decay, release, _], sustain) = (self.factors, self.patch.sustain);
        self.level = match self.envelope {
            Envelope::Attack => (self.level + self.tick_seconds / self.patch.attack).min(1.0),
            Envelope::Decay => sustain + (self.level - sustain) * decay,
            Envelope::Release => self.level * release,
        };
        if self.envelope == Envelope::Attack && self.level == 1.0 {
            self.envelope = Envelope::Decay;
        }
    }
}
