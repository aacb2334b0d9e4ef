//! One SoundFont synthesizer in the mix.

use std::sync::Arc;

use ictus_midi::{CENTRE, DRUM_CHANNEL, cc, status};
use rustysynth::{Synthesizer, SynthesizerSettings};

use super::headroom::HEADROOM_RATE;
use super::presets::{Preset, SoundFont};
use crate::bus::{BLOCK, Bus, SILENCE};
use crate::channel::{Channel, DRUM_BANK, Program};
use crate::error::Cause;
use crate::fade::{DAMPING_SECONDS, QUICK_FADE_SECONDS, smooth};
use crate::format::Frame;
use crate::note::Note;
use crate::{Route, SoundError, TrackId};

/// The synthesizer starts notes on multiples of this many frames.
const GRAIN: usize = 16;
const POLYPHONY: usize = 128;
/// Brings a General MIDI font near the level of the built-in synth.
const VOLUME: f32 = 0.9;
/// After this long in silence with no key down, it is not run.
const SLEEP_SECONDS: f32 = 0.25;
/// The furthest that bend and tuning move a note, in semitones.
const DETUNE_RANGE: u8 = 48;
/// What the modulation wheel adds to that.
const VIBRATO: f32 = 1.0;
const FORWARDED: [u8; 7] =
    [cc::MODULATION, cc::VOLUME, cc::PAN, cc::EXPRESSION, cc::SUSTAIN, cc::REVERB, cc::CHORUS];

/// The synthesizer runs at 16 to 192 kHz; beyond that, at twice or half the mixer's rate.
#[derive(Clone, Copy)]
enum RateRatio {
    Same,
    Double,
    /// With the last frame, and whether it has yet to be put out.
    Half(Frame, bool),
}

pub struct FontPlayer {
    font: Arc<SoundFont>,
    route: Route,
    pub gain: f32,
    /// Follows `gain` without a click.
    heard_gain: f32,
    rate: u32,
    synth: Synthesizer,
    ratio: RateRatio,
    /// For each channel, the keys that are down.
    down: [u128; 16],
    /// For each channel and key, the track that struck it last.
    struck_by: Vec<[Option<TrackId>; 128]>,
    /// For each channel, the least headroom of the notes struck since it last slept.
    headroom: [f32; 16],
    /// Frames since anything was heard.
    quiet: u32,
    is_hushed: bool,
    /// Falls to 0 while it is hushed, and else returns to 1.
    level: f32,
}

impl FontPlayer {
    pub fn new(
        font: &Arc<SoundFont>,
        route: Route,
        gain: f32,
        rate: u32,
    ) -> Result<Self, SoundError> {
        let (ratio, inner_rate) = match rate {
            ..16_000 => (RateRatio::Double, rate * 2),
            16_000..=192_000 => (RateRatio::Same, rate),
            _ => (RateRatio::Half([0.0; 2], false), rate / 2),
        };
        let mut settings = SynthesizerSettings::new(inner_rate as i32);
        (settings.block_size, settings.maximum_polyphony) = (GRAIN, POLYPHONY);
        let mut synth = Synthesizer::new(&font.inner, &settings)
            .map_err(|error| SoundError::new(&font.path, Cause::unsupported(error.to_string())))?;
        synth.set_master_volume(VOLUME);
        Ok(Self {
            font: Arc::clone(font),
            route,
            gain,
            heard_gain: gain,
            rate,
            synth,
            ratio,
            down: [0; 16],
            struck_by: vec![[None; 128]; 16],
            headroom: [f32::INFINITY; 16],
            quiet: u32::MAX,
            is_hushed: false,
            level: 1.0,
        })
    }

    pub fn serves(&self, font: &Arc<SoundFont>, route: Route, gain: f32) -> bool {
        Arc::ptr_eq(&self.font, font) && (self.route, self.gain) == (route, gain)
    }

    /// Whether the two are the same but for their gain.
    pub fn is_like(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.font, &other.font) && (self.route, self.rate) == (other.route, other.rate)
    }

    pub fn is_silent(&self) -> bool {
        self.down == [0; 16] && self.quiet as f32 >= SLEEP_SECONDS * self.rate as f32
    }

    /// Fades out everything, reverb included.
    pub fn hush(&mut self) {
        self.is_hushed = !self.is_silent();
        self.synth.note_off_all(false);
        self.down = [0; 16];
    }

    pub fn note_on(&mut self, note: Note, program: Program, state: &Channel) {
        let Preset { program, headroom } = *self.font.preset(program, state.plays_drums(program));
        let rate_gap = 12.0 * (self.synth.get_sample_rate() as f32 / HEADROOM_RATE).log2();
        let headroom = f32::from(headroom[usize::from(note.key)]) + rate_gap - VIBRATO;
        if headroom < 0.0 {
            return;
        }
        let index = usize::from(note.channel);
        self.headroom[index] = self.headroom[index].min(headroom);
        self.down[index] |= 1 << note.key;
        self.struck_by[index][usize::from(note.key)] = note.track;
        (self.quiet, self.is_hushed) = (0, false);
        self.follow(note.channel, state);
        // The synthesizer adds the drum bank by itself, on one channel.
        let added = if note.channel == DRUM_CHANNEL { DRUM_BANK } else { 0 };
        let bank = i32::from(program.bank) - i32::from(added);
        let channel = note.channel.into();
        self.synth.process_midi_message(channel, status::CONTROL.into(), cc::BANK.into(), bank);
        self.synth.process_midi_message(channel, status::PROGRAM.into(), program.number.into(), 0);
        self.synth.note_on(channel, note.key.into(), note.velocity.into());
    }

    pub fn note_off(&mut self, track: Option<TrackId>, channel: u8, key: u8) {
        if track.is_none() || track == self.struck_by[usize::from(channel)][usize::from(key)] {
            self.down[usize::from(channel)] &= !(1 << key);
            self.synth.note_off(channel.into(), key.into());
        }
    }

    pub fn release_channel(&mut self, channel: u8) {
        self.down[usize::from(channel)] = 0;
        self.synth.note_off_all_channel(channel.into(), false);
    }

    /// Brings one of the synthesizer's channels in line with the mixer's.
    pub fn follow(&mut self, channel: u8, state: &Channel) {
        self.synth.set_master_volume(VOLUME * state.master_gain);
        let mut send = |kind: u8, first: u8, second: u8| {
            self.synth.process_midi_message(
                channel.into(),
                kind.into(),
                first.into(),
                second.into(),
            );
        };
        for number in FORWARDED {
            send(status::CONTROL, number, state.get(number));
        }
        // Bend and tuning go as one wide bend, which can be held within the headroom.
        for (number, value) in [(cc::RPN, 0), (cc::RPN_FINE, 0), (cc::DATA, DETUNE_RANGE)] {
            send(status::CONTROL, number, value);
        }
        let detune =
            state.detune().min(self.headroom[usize::from(channel)]) / f32::from(DETUNE_RANGE);
        let bend = ((detune + 1.0) * f32::from(CENTRE)).round().clamp(0.0, 16_383.0) as u16;
        let [low, high] = ictus_midi::split(bend);
        send(status::BEND, low, high);
    }

    pub fn render(&mut self, bus: &mut Bus, frames: usize) {
        let (mut left, mut right) = ([0.0; BLOCK], [0.0; BLOCK]);
        for frame in 0..frames {
            if self.is_silent() {
                (self.headroom, self.heard_gain) = ([f32::INFINITY; 16], self.gain);
                break;
            }
            let sound = self.next_frame();
            let is_heard = sound[0].abs() + sound[1].abs() > SILENCE;
            self.quiet = if is_heard { 0 } else { self.quiet.saturating_add(1) };
            self.heard_gain = smooth(self.heard_gain, self.gain, 1.0 / self.rate as f32);
            let gain = self.heard_gain * self.advance_fade();
            [left[frame], right[frame]] =
                sound.map(|sample| if sample.is_finite() { sample * gain } else { 0.0 });
        }
        bus.add(self.route, 0, &left[..frames], &right[..frames]);
    }

    fn advance_fade(&mut self) -> f32 {
        let seconds = if self.is_hushed { -DAMPING_SECONDS } else { QUICK_FADE_SECONDS };
        let level = (self.level + 1.0 / (seconds * self.rate as f32)).clamp(0.0, 1.0);
        self.level = level;
        if level == 0.0 {
            self.synth.reset();
            (self.quiet, self.is_hushed, self.level) = (u32::MAX, false, 1.0);
        }
        level * level
    }

    fn next_frame(&mut self) -> Frame {
        let mut pull = || {
            let (mut left, mut right) = ([0.0], [0.0]);
            self.synth.render(&mut left, &mut right);
            [left[0], right[0]]
        };
        let mean = |a: Frame, b: Frame| [(a[0] + b[0]) / 2.0, (a[1] + b[1]) / 2.0];
        match &mut self.ratio {
            RateRatio::Same => pull(),
            RateRatio::Double => mean(pull(), pull()),
            RateRatio::Half(last, is_owed) => {
                *is_owed = !*is_owed;
                if *is_owed { mean(std::mem::replace(last, pull()), *last) } else { *last }
            }
        }
    }
}
