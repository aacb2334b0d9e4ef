//! One sounding note, whatever makes it.

use ictus_midi::cc;

use super::glide::Glide;
use crate::bus::{Bus, accumulate};
use crate::channel::{Channel, loudness};
use crate::fade::{QUICK_FADE_SECONDS, smooth};
use crate::note::Note;
use crate::sample::Playback;
use crate::synth::{Drum, Tone};
use crate::tick::{TICK, Tick, scale};
use crate::{Part, Route, TrackId};

/// What reaches the reverb, for each step of its controller.
const SEND_PER_STEP: f32 = 0.04 / 40.0;

pub enum Source {
    Tone(Tone),
    Drum(Drum),
    Click(Drum),
    Sample(Playback),
    Pulse,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Key {
    Up,
    /// Up, but held by the sustain pedal.
    Pedalled,
    Down,
}

pub struct Voice {
    pub source: Source,
    pub note: Note,
    pub key: Key,
    pub choke: Option<u8>,
    /// Whether it follows its MIDI channel's controllers, or only those of its own track.
    pub shares_channel: bool,
    route: Route,
    pub(super) level: f32,
    pub(super) pan: f32,
    pub(super) reverb: f32,
    /// The seconds over which a sample fades at note-off.
    release: Option<f32>,
    tick_seconds: f32,
    /// What is left of a fade, and what each tick takes off.
    pub(super) fade: (f32, f32),
    /// The gain of each side at the end of the last tick.
    gains: Option<[f32; 2]>,
    send: f32,
    tick: [Tick; 2],
    /// How much of `tick` has been mixed.
    used: usize,
    is_last_tick: bool,
    pub(super) ticks: u64,
    /// `None` for a sound with no pitch.
    pub(super) glide: Option<Glide>,
    /// The tick at which it last moved to another key.
    key_changed_at: u64,
    /// The keys that it has slid away from and that are still down, a bit for each.
    keys_under: u128,
}

impl Voice {
    /// Centred and dry, at the level of its part and velocity.
    pub(super) fn plain(source: Source, note: Note, part: &Part, rate: u32) -> Self {
        Self {
            source,
            note,
            key: Key::Down,
            choke: None,
            shares_channel: part.instrument.shares_channels(),
            route: part.route,
            level: part.gain * loudness(note.velocity),
            pan: 0.0,
            reverb: 0.0,
            release: part.release.map(|release| release.as_secs_f64() as f32),
            tick_seconds: TICK as f32 / rate as f32,
            fade: (1.0, 0.0),
            gains: None,
            send: 0.0,
            tick: [[0.0; TICK]; 2],
            used: TICK,
            is_last_tick: false,
            ticks: 0,
            glide: None,
            key_changed_at: 0,
            keys_under: 0,
        }
    }

    pub fn belongs_to(&self, track: Option<TrackId>) -> bool {
        track.is_none() || self.note.track == track
    }

    pub fn has_pitch(&self) -> bool {
        self.glide.is_some()
    }

    pub fn is_fading(&self) -> bool {
        self.fade.1 > 0.0
    }

    /// Ends it within `seconds`, whatever it is doing.
    pub fn fade_out(&mut self, seconds: f32) {
        self.fade.1 = self.fade.1.max(self.tick_seconds / seconds);
        if matches!(self.source, Source::Pulse) || self.ticks == 0 {
            self.cut();
        }
    }

    /// Lets it end as it would when its key comes up.
    pub fn let_go(&mut self) {
        self.key = Key::Up;
        match (&mut self.source, self.release) {
            (Source::Tone(tone), _) => tone.release(),
            (Source::Pulse, _) => self.cut(),
            (Source::Sample(_), Some(seconds)) => self.fade_out(seconds.max(QUICK_FADE_SECONDS)),
            _ => {}
        }
    }

    /// Has a new voice begin on `key`, and glide from there to its own.
    pub fn start_from(&mut self, key: u8, seconds: f32) {
        self.glide.iter_mut().for_each(|glide| glide.jump_to(key));
        self.glide_to(self.note.key, seconds);
    }

    /// Whether `note` may take it over. Notes that begin together are a chord, and do not.
    pub fn can_slide_to(&self, note: Note) -> bool {
        (self.note.track, self.note.channel, self.key) == (note.track, note.channel, Key::Down)
            && self.has_pitch()
            && self.ticks > self.key_changed_at
            && !self.is_fading()
    }

    /// Becomes `note` with no new attack.
    pub fn slide_to(&mut self, note: Note, seconds: f32) {
        let louder = loudness(note.velocity) / loudness(self.note.velocity);
        (self.level, self.note.velocity) = (self.level * louder, note.velocity);
        // The level that is heard stays where it is, and is then smoothed like a volume change.
        self.gains = self.gains.map(|gains| gains.map(|gain| gain / louder));
        self.keys_under |= 1 << self.note.key;
        self.glide_to(note.key, seconds);
    }

    /// Takes a note-off on its channel. If that is for its own key and it slid here from one that
    /// is still down, it slides back.
    pub fn key_up(&mut self, key: u8, seconds: f32) {
        self.keys_under &= !(1 << key);
        if (self.note.key, self.key) == (key, Key::Down) {
            let down = (0..128_u8).filter(|other| self.keys_under >> other & 1 == 1);
            match down.min_by_key(|other| other.abs_diff(key)) {
                Some(nearest) => self.glide_to(nearest, seconds),
                None => self.key = Key::Pedalled,
            }
        }
    }

    fn glide_to(&mut self, key: u8, seconds: f32) {
        (self.note.key, self.key_changed_at) = (key, self.ticks);
        self.keys_under &= !(1 << key);
        self.glide.iter_mut().for_each(|glide| glide.move_to(key, seconds / self.tick_seconds));
    }

    fn cut(&mut self) {
        (self.used, self.is_last_tick) = (TICK, true);
    }

    pub(super) fn has_ended(&self) -> bool {
        self.used == TICK && self.is_last_tick
    }

    pub(super) fn render(&mut self, bus: &mut Bus, frames: usize, channel: &Channel) {
        let mut done = 0;
        while done < frames && !self.has_ended() {
            if self.used == TICK {
                self.work_out_tick(channel);
            }
            let count = (TICK - self.used).min(frames - done);
            let [left, right] = self.tick.each_ref().map(|side| &side[self.used..][..count]);
            bus.add(self.route, done, left, right);
            if self.send > 0.0 {
                accumulate(&mut bus.send[done..], left, self.send);
                accumulate(&mut bus.send[done..], right, self.send);
            }
            (self.used, done) = (self.used + count, done + count);
        }
    }

    fn work_out_tick(&mut self, channel: &Channel) {
        let glide = self.glide.as_mut().map_or(0.0, Glide::advance);
        let first = &mut self.tick[0];
        let goes_on = match &mut self.source {
            Source::Tone(tone) => tone.fill(first, channel, glide),
            Source::Drum(drum) | Source::Click(drum) => drum.fill(first),
            Source::Sample(playback) => playback.fill(&mut self.tick, channel.detune() + glide),
            Source::Pulse => {
                first.fill(1.0);
                true
            }
        };
        if !matches!(self.source, Source::Sample(_)) {
            self.tick[1] = self.tick[0];
        }
        self.apply_gains(channel);
        self.send = self.reverb * SEND_PER_STEP * f32::from(channel.get(cc::REVERB));
        self.is_last_tick = !goes_on || self.fade.0 == 0.0;
        (self.used, self.ticks) = (0, self.ticks + 1);
    }

    fn apply_gains(&mut self, channel: &Channel) {
        let wanted = channel.gains(self.pan);
        let from = self.gains.unwrap_or(wanted);
        let to = [0, 1].map(|side| smooth(from[side], wanted[side], self.tick_seconds));
        let faded = (self.fade.0 - self.fade.1).max(0.0);
        for (side, tick) in self.tick.iter_mut().enumerate() {
            scale(tick, from[side] * self.level * self.fade.0, to[side] * self.level * faded);
        }
        (self.gains, self.fade.0) = (Some(to), faded);
    }
}
