//! Clicks, count-ins and sync pulses.

use std::sync::Arc;

use ictus_time::rhythm::{Accent, Level, Meter};
use ictus_time::{Frac, Nanos, Span};

use super::notes::{Given, Note};
use super::stint::Step;
use super::{GateValue, Music, Part, Stint};
use crate::notation::Pattern;
use crate::{Event, Gate, Message};

/// General MIDI's high and low wood blocks.
const HIGH_BLOCK: u8 = 76;
const LOW_BLOCK: u8 = 77;
const CLICK_GATE: Nanos = Nanos::from_millis(30);
const PULSE: Note = Note {
    key: 60,
    velocity: Given::Default(127),
    gate: Given::Default(GateValue::Time(Nanos::from_millis(5))),
    transposes: true,
};

/// The key and velocity of a click. The track's `velocity`, if any, is that of the bar's click.
fn voice(accent: Accent, velocity: Option<u8>) -> (u8, u8) {
    let (key, strength): (u8, u16) = match accent {
        Accent::Bar => (HIGH_BLOCK, 127),
        Accent::Group => (LOW_BLOCK, 100),
        Accent::Beat => (LOW_BLOCK, 64),
    };
    (key, (strength * u16::from(velocity.unwrap_or(127))).div_ceil(127) as u8)
}

impl Stint<'_> {
    pub(super) fn play_click(&self, span: Span, emit: &mut impl FnMut(Event)) {
        let (ruler, mut window) = (self.ruler(), self.window(span));
        for beat in self.grid.units(Level::Beat, window.written) {
            let Some(at) = window.admit(beat.span.start) else { continue };
            let step = Step { span: beat.span, cycle: ruler.count_at(beat.span.start) };
            let (key, velocity) =
                voice(self.meters.accent_at(beat.span.start), self.velocity_at(step));
            let gate = Given::Default(GateValue::Time(CLICK_GATE));
            let note = Note { key, velocity: Given::Fixed(velocity), gate, transposes: true };
            self.strike(at, step, note).into_iter().for_each(&mut *emit);
        }
    }

    /// Pulses count from the top of the song, so that they stay even from section to section.
    pub(super) fn play_pulses(&self, per_quarter: Frac, span: Span, emit: &mut impl FnMut(Event)) {
        let (ruler, period) = (self.ruler(), (per_quarter * 4).recip());
        let mut window = self.window(span);
        for index in window.written.start.div_ceil(period)..window.written.end.div_ceil(period) {
            let start = period * index;
            let Some(at) = window.admit(start) else { continue };
            let step =
                Step { span: Span::new(start, start + period), cycle: ruler.count_at(start) };
            self.strike(at, step, PULSE).into_iter().for_each(&mut *emit);
        }
    }
}

/// Gives the clicks with which `part` counts in `bars` bars of `meter`, from position zero.
pub fn count_in(part: &Part, meter: &Meter, bars: i64, mut emit: impl FnMut(Event)) {
    let first = |pattern: &Option<Arc<Pattern<i16>>>| {
        pattern.as_ref().and_then(|pattern| pattern.value_at(Frac::ZERO, 0))
    };
    let (loudest, shift) = (first(&part.velocity), first(&part.transpose).unwrap_or(0));
    for bar in 0..bars {
        for beat in meter.beats() {
            let (key, velocity) = voice(beat.accent, loudest.map(|velocity| velocity as u8));
            let key = (i16::from(key) + shift) as u8;
            let message =
                Message::Note { key, velocity: velocity.max(1), gate: Gate::For(CLICK_GATE) };
            let (at, length) = (meter.length() * bar + beat.start, beat.length);
            emit(Event {
                sound: part.sound,
                at,
                length,
                delay: part.delay,
                out: part.out,
                channel: part.channel(),
                message,
            });
        }
    }
}

impl Music {
    /// The lowest and highest key that `transpose` acts on.
    pub fn key_range(&self) -> Option<(u8, u8)> {
        match self {
            Self::Rest => None,
            Self::Notes(notes) => {
                let keys = || notes.values().iter().map(|pitch| pitch.key);
                keys().min().zip(keys().max())
            }
            Self::Sequence(sequence) => sequence.bounds.pitched,
            Self::Click => Some((HIGH_BLOCK, LOW_BLOCK)),
            Self::Pulse(_) => Some((PULSE.key, PULSE.key)),
        }
    }
}
