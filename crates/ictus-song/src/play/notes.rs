//! From a step to a note: conditions, chance, pitch, velocity and gate.

use std::sync::Arc;

use ictus_time::{Frac, Span};

use super::sequence::{Content, Entry};
use super::stint::Step;
use super::{DRUM_CHANNEL, GateValue, Part, Sequence, Stint};
use crate::notation::{Pattern, Pitch, happens};
use crate::{Event, Gate, Message};

const DEFAULT_VELOCITY: u8 = 100;

/// Each pattern of a part throws dice of its own. Changing these would alter stored songs.
#[derive(Clone, Copy)]
enum Throw {
    Notes = 1,
    Velocity = 2,
    Transpose = 3,
    Chance = 4,
    Gate = 5,
    When = 6,
}

/// A note as its source gives it.
#[derive(Clone, Copy)]
pub struct Note {
    pub key: u8,
    pub velocity: Given<u8>,
    pub gate: Given<GateValue>,
    pub transposes: bool,
}

/// How a note's own value stands to the track's.
#[derive(Clone, Copy)]
pub enum Given<T> {
    /// The track's value wins, if it has one.
    Default(T),
    Fixed(T),
}

impl Stint<'_> {
    pub(super) fn play_notes(
        &self,
        notes: &Pattern<Pitch>,
        span: Span,
        emit: &mut impl FnMut(Event),
    ) {
        let dice = self.dice_for(Throw::Notes as u64);
        let gate = Given::Default(GateValue::Share(Part::default_gate()));
        let velocity = Given::Default(DEFAULT_VELOCITY);
        self.each_step(&self.ruler(), (notes, dice), span, |at, step, pitch| {
            let note = Note { key: pitch.key, velocity, gate, transposes: true };
            if let Some(event) = self.strike(at, step, note) {
                emit(event);
            }
        });
    }

    pub(super) fn play_sequence(
        &self,
        sequence: &Sequence,
        span: Span,
        emit: &mut impl FnMut(Event),
    ) {
        // Counting in the sequence's own whole notes keeps the window narrow in a long file.
        let ruler = self.ruler().scaled(sequence.length);
        let mut window = self.window(span);
        ruler.each_stretch(window.written, |stretch, counts| {
            sequence.each_repeated(counts, |count, entry| {
                if let Some(step) = stretch.place(Span::new(count, count + entry.length()))
                    && let Some(at) = window.admit(step.start)
                {
                    let step = Step { span: step, cycle: count / sequence.length };
                    self.play_entry(sequence, entry, at, step).into_iter().for_each(&mut *emit);
                }
            });
        });
    }

    fn play_entry(
        &self,
        sequence: &Sequence,
        entry: &Entry,
        at: Frac,
        step: Step,
    ) -> Option<Event> {
        let written = self.part.written_channel;
        let channel =
            if sequence.is_file { written.or(entry.channel) } else { entry.channel.or(written) };
        let transposes = entry.channel != Some(DRUM_CHANNEL);
        let event = match entry.content {
            Content::Other(Message::KeyPressure { key, value }) => {
                let key = self.transposed(key, step, transposes)?;
                self.event(at, Frac::ZERO, Message::KeyPressure { key, value })
            }
            Content::Other(message) if self.part.replaces(channel?, message) => return None,
            Content::Other(message) => self.event(at, Frac::ZERO, message),
            Content::Note { key, velocity, gate, .. } => {
                let velocity = match velocity {
                    Some(velocity) if !sequence.is_file => Given::Fixed(velocity),
                    velocity => Given::Default(velocity.unwrap_or(DEFAULT_VELOCITY)),
                };
                let full = Given::Default(GateValue::Share(Frac::ONE));
                let gate = gate.map_or(full, |share| Given::Fixed(GateValue::Share(share)));
                self.strike(at, step, Note { key, velocity, gate, transposes })?
            }
        };
        Some(Event { channel: channel.unwrap_or(0), ..event })
    }

    /// Gives the controllers on a file's last tick, if the section ends exactly there. They belong
    /// to the top of a pass that never comes, and one of them may lift a pedal.
    pub fn finish_file(&self, emit: &mut impl FnMut(Event)) {
        let Some(file) = self.part.file() else { return };
        let (at, cycle) = (self.span.end, self.ruler().count_at(self.span.end));
        let step = Step { span: Span::new(at, at), cycle };
        for entry in file.on_last_tick().iter().filter(|_| cycle.is_integer()) {
            if matches!(entry.content, Content::Other(_)) {
                self.play_entry(file, entry, at, step).into_iter().for_each(&mut *emit);
            }
        }
    }

    /// The event for a note played `at`, unless a condition or chance drops it.
    #[inline]
    pub(super) fn strike(&self, at: Frac, step: Step, note: Note) -> Option<Event> {
        let part = self.part;
        if let Some(condition) = self.read(&part.when, Throw::When, step)
            && !condition.holds(self.passes_before(step.cycle), self.pass.fill)
        {
            return None;
        }
        if let Some(chance) = self.read(&part.chance, Throw::Chance, step)
            && !happens(chance, self.dice, step.span.start)
        {
            return None;
        }
        let key = self.transposed(note.key, step, note.transposes)?;
        let velocity = note.velocity.or(|| self.velocity_at(step));
        let length = step.span.length();
        let gate = match note.gate.or(|| self.read(&part.gate, Throw::Gate, step)) {
            GateValue::Share(share) => Gate::Until(at + length * share),
            GateValue::Time(time) => Gate::For(time),
        };
        (velocity > 0).then(|| self.event(at, length, Message::Note { key, velocity, gate }))
    }

    pub(super) fn velocity_at(&self, step: Step) -> Option<u8> {
        self.read(&self.part.velocity, Throw::Velocity, step).map(|velocity| velocity as u8)
    }

    #[inline]
    fn transposed(&self, key: u8, step: Step, transposes: bool) -> Option<u8> {
        let shift = self.read(&self.part.transpose, Throw::Transpose, step).filter(|_| transposes);
        u8::try_from(i16::from(key) + shift.unwrap_or(0)).ok().filter(|&key| key < 128)
    }

    /// What one of the part's patterns says for a step. In a rest it says nothing.
    #[inline]
    fn read<T: Copy>(
        &self,
        pattern: &Option<Arc<Pattern<T>>>,
        throw: Throw,
        step: Step,
    ) -> Option<T> {
        let pattern = pattern.as_ref()?;
        pattern.as_constant().or_else(|| pattern.value_at(step.cycle, self.dice_for(throw as u64)))
    }

    /// How many passes of the pattern came before this one. A loop or a held section goes on
    /// counting: each time round adds the passes that it touches.
    fn passes_before(&self, cycle: Frac) -> u64 {
        let in_section = cycle.floor().max(0) as u64;
        let Some((repeated, times)) = self.pass.repeated else { return in_section };
        let repeated = repeated.intersect(self.span);
        if repeated.is_empty() {
            return in_section;
        }
        let ruler = self.ruler();
        let touched = ruler.count_at(repeated.end).ceil() - ruler.count_at(repeated.start).floor();
        in_section.saturating_add(times.saturating_mul(touched.max(1) as u64))
    }
}

impl<T> Given<T> {
    #[inline]
    fn or(self, track: impl FnOnce() -> Option<T>) -> T {
        match self {
            Self::Default(value) => track().unwrap_or(value),
            Self::Fixed(value) => value,
        }
    }
}
