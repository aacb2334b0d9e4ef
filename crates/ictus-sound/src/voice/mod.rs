//! One sounding note, whatever makes it.

mod pool;
mod strike;

pub use pool::Pool;
pub use strike::Note;

use crate::bus::{Bus, accumulate};
use crate::channel::{Channel, cc};
use crate::sample::Playback;
use crate::synth::{Drum, Tone};
use crate::{Route, TrackId};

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

/// The shortest fade that makes no click.
pub const QUICK_FADE_SECONDS: f32 = 0.005;
/// The fade at a stop or a mute.
pub const HUSH_SECONDS: f32 = 0.02;
/// Pitched voices take longer, as if damped.
pub const DAMPING_SECONDS: f32 = 0.15;
/// The time that a voice takes to follow volume and pan most of the way.
const GLIDE_SECONDS: f32 = 0.003;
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
    level: f32,
    pan: f32,
    reverb: f32,
    /// The seconds over which a sample fades at note-off.
    release: Option<f32>,
    tick_seconds: f32,
    /// What is left of a fade, and what each tick takes off.
    fade: (f32, f32),
    /// The gain of each side at the end of the last tick.
    gains: Option<[f32; 2]>,
    send: f32,
    tick: [Tick; 2],
    /// How much of `tick` has been mixed.
    used: usize,
    is_last_tick: bool,
    ticks: u64,
}

impl Voice {
    pub fn belongs_to(&self, track: Option<TrackId>) -> bool {
        track.is_none() || self.note.track == track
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

    fn cut(&mut self) {
        (self.used, self.is_last_tick) = (TICK, true);
    }

    fn has_ended(&self) -> bool {
        self.used == TICK && self.is_last_tick
    }

    fn render(&mut self, bus: &mut Bus, frames: usize, channel: &Channel) {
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
        let first = &mut self.tick[0];
        let goes_on = match &mut self.source {
            Source::Tone(tone) => tone.fill(first, channel),
            Source::Drum(drum) | Source::Click(drum) => drum.fill(first),
            Source::Sample(playback) => playback.fill(&mut self.tick, channel.detune()),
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
        let to = [0, 1].map(|side| glide(from[side], wanted[side], self.tick_seconds));
        let faded = (self.fade.0 - self.fade.1).max(0.0);
        for (side, tick) in self.tick.iter_mut().enumerate() {
            scale(tick, from[side] * self.level * self.fade.0, to[side] * self.level * faded);
        }
        (self.gains, self.fade.0) = (Some(to), faded);
    }
}

/// Multiplies a tick by a gain that moves from one value to another.
pub fn scale(tick: &mut Tick, from: f32, to: f32) {
    tick.iter_mut().zip(&RAMP).for_each(|(sample, share)| *sample *= from + (to - from) * share);
}

/// Moves a gain towards the one wanted by as much as it may in `seconds`.
pub fn glide(gain: f32, wanted: f32, seconds: f32) -> f32 {
    let gap = wanted - gain;
    if gap.abs() < 1e-4 { wanted } else { gain + gap * (seconds / GLIDE_SECONDS).min(1.0) }
}
