//! Clicks, count-ins and sync pulses.

use std::sync::Arc;

use ictus_time::rhythm::{Accent, Level, Meter};
use ictus_time::{Frac, Nanos};

use super::{Lane, Music, Pace, Part, PatternLength};
use crate::notation::{PitchKind, WrittenPitch};
use crate::{Event, Gate, Message};

/// General MIDI's high and low wood blocks.
const HIGH_BLOCK: u8 = 76;
const LOW_BLOCK: u8 = 77;
pub const CLICK_GATE: Nanos = Nanos::from_millis(30);
pub const PULSE_KEY: u8 = 60;
pub const PULSE_GATE: Nanos = Nanos::from_millis(5);

/// The key and velocity of a click. The track's `velocity`, if any, is that of the bar's click.
/// One that falls between the beats has no `accent`.
pub fn voice(accent: Option<Accent>, velocity: Option<u8>) -> (u8, u8) {
    let (key, strength): (u8, u16) = match accent {
        Some(Accent::Bar) => (HIGH_BLOCK, 127),
        Some(Accent::Group) => (LOW_BLOCK, 100),
        Some(Accent::Beat) => (LOW_BLOCK, 64),
        None => (LOW_BLOCK, 40),
    };
    (key, (strength * u16::from(velocity.unwrap_or(127))).div_ceil(127) as u8)
}

/// Gives the clicks with which `part` counts in `bars` bars of `meter`, from position zero.
pub fn count_in(part: &Part, meter: &Meter, bars: i64, mut emit: impl FnMut(Event)) {
    let first =
        |lane: &Option<Arc<Lane<i16>>>| lane.as_ref().and_then(|lane| lane.value_at(lane.phase, 0));
    let (loudest, shift) = (first(&part.velocity), first(&part.transpose).unwrap_or(0));
    for bar in 0..bars {
        for beat in meter.beats() {
            let (key, velocity) = voice(Some(beat.accent), loudest.map(|velocity| velocity as u8));
            let key = (i16::from(key) + shift) as u8;
            let message =
                Message::Note { key, velocity: velocity.max(1), gate: Gate::For(CLICK_GATE) };
            let (at, length) = (meter.length() * bar + beat.start, beat.length);
            let event = Event::new(at, part.out, part.channel(), message);
            emit(Event { sound: part.sound, length, delay: part.setting_delay, ..event });
        }
    }
}

impl Part {
    /// A click has a cycle to each click: to each `step` if it has one, and otherwise to each beat.
    pub fn click_pace(&self) -> Pace {
        match self.length {
            Some(PatternLength::Step(_)) => self.pace,
            _ => Pace::new(Some(Level::Beat), Frac::ONE),
        }
    }
}

impl Music {
    /// The lowest and highest key that `transpose` acts on, where keys are written.
    pub fn key_range(&self) -> Option<(u8, u8)> {
        match self {
            Self::Rest => None,
            Self::Notes(notes) => {
                let is_key =
                    |pitch: &&WrittenPitch| matches!(pitch.kind, PitchKind::Key | PitchKind::Drum);
                let keys = || notes.values().iter().filter(is_key).map(|pitch| pitch.number as u8);
                keys().min().zip(keys().max())
            }
            Self::Sequence(sequence) => sequence.bounds.pitched,
            Self::Click => Some((HIGH_BLOCK, LOW_BLOCK)),
            Self::Pulse(_) => Some((PULSE_KEY, PULSE_KEY)),
        }
    }
}
