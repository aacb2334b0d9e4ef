//! The lanes stage: conditions, chance, transposition, velocity, gate and delay, read at a note's onset.
//! A mark on the note takes the place of its lane.

use std::sync::Arc;

use ictus_time::{Frac, Span};

use super::humanize;
use super::note::{Note, Step};
use crate::event::Atom;
use crate::notation::{Origin, happens};
use crate::play::{Blend, GateValue, Lane, MarkedVelocity, OutOfRange, SectionPart};
use crate::{Event, Gate, Message};

const DEFAULT_ACCENT: i16 = 127;

/// Each pattern of a part has dice of its own. Changing these would alter stored songs.
#[derive(Clone, Copy)]
pub enum DiceOf {
    Notes = 1,
    Velocity = 2,
    Transpose = 3,
    Chance = 4,
    Gate = 5,
    When = 6,
    Delay = 8,
    Accent = 9,
    Scale = 20,
    Chords = 21,
    Octave = 22,
    Top = 23,
    Voicing = 24,
    Arp = 25,
    ArpOctaves = 26,
    ArpNote = 27,
}

/// The event for a note that is written on `step` and `played` there, unless a condition or chance
/// drops it.
#[inline]
pub fn strike(here: &SectionPart<'_>, played: Span, step: Step, note: Note) -> Option<Event> {
    let (part, Origin { atom, gain }) = (here.part, note.origin);
    let marks = part.marks_of(atom);
    if let Some(condition) = marks.when.or_else(|| read(here, &part.when, DiceOf::When, step))
        && !condition.holds(passes_before(here, step.cycle), here.query.pass.fill)
    {
        return None;
    }
    if let Some(chance) = marks.chance.or_else(|| read(here, &part.chance, DiceOf::Chance, step))
        && !happens(chance, here.dice, step.span.start)
    {
        return None;
    }
    let (at, length) = (played.start, played.length());
    let moved =
        note.key + marks.transpose.unwrap_or_else(|| transposition(here, step, note.transposes));
    let Some(key) = midi_key(moved) else {
        here.out_of_range?(OutOfRange { at, out: part.out, key: moved, atom });
        return None;
    };
    let velocity = scaled(
        gain,
        match marks.velocity {
            None => note.velocity.or(|| velocity_at(here, step)),
            Some(MarkedVelocity::Exactly(velocity)) => velocity,
            Some(MarkedVelocity::Accent) => {
                read(here, &part.accent, DiceOf::Accent, step).unwrap_or(DEFAULT_ACCENT) as u8
            }
        },
    );
    let own_gate = || note.gate.or(|| read(here, &part.gate, DiceOf::Gate, step));
    let gate = match marks.gate.unwrap_or_else(own_gate) {
        GateValue::Share(share) => Gate::Until(at.add_product(length, share)),
        GateValue::Time(time) => Gate::For(time),
    };
    let delay = marks.delay.or_else(|| read(here, &part.delay, DiceOf::Delay, step));
    let (delay, atom) = (delay.unwrap_or_default(), Atom::new(atom));
    let sound = part.sound_of(key, marks.variant);
    let event = Event {
        delay,
        atom,
        sound,
        ..here.event(at, length, Message::Note { key, velocity, gate })
    };
    (velocity > 0).then(|| humanize::apply(here, step, event))
}

/// An echo that has any gain left is still played.
#[inline]
fn scaled(gain: f32, velocity: u8) -> u8 {
    if gain == 1.0 {
        return velocity;
    }
    let scaled = f32::from(velocity) * gain;
    (scaled.round() as u8).max((scaled > 0.0).into())
}

pub fn velocity_at(here: &SectionPart<'_>, step: Step) -> Option<u8> {
    read(here, &here.part.velocity, DiceOf::Velocity, step).map(|velocity| velocity as u8)
}

#[inline]
pub fn transposed(here: &SectionPart<'_>, key: i16, step: Step, transposes: bool) -> Option<u8> {
    midi_key(key + transposition(here, step, transposes))
}

#[inline]
fn transposition(here: &SectionPart<'_>, step: Step, transposes: bool) -> i16 {
    read(here, &here.part.transpose, DiceOf::Transpose, step).filter(|_| transposes).unwrap_or(0)
}

#[inline]
fn midi_key(key: i16) -> Option<u8> {
    u8::try_from(key).ok().filter(|&key| key < 128)
}

/// What one of the part's lanes says for a step. In a rest it says nothing.
#[inline(always)]
pub fn read<T: Blend>(
    here: &SectionPart<'_>,
    lane: &Option<Arc<Lane<T>>>,
    dice: DiceOf,
    step: Step,
) -> Option<T> {
    let lane = lane.as_ref()?;
    lane.as_constant().or_else(|| {
        let count = match lane.pace {
            Some(_) => here.cycles_of(lane).count_at(step.span.start),
            None => step.cycle + lane.phase,
        };
        lane.value_at(count, here.dice_for(dice as u64))
    })
}

/// How many passes of the pattern came before this one. A loop or a held section goes on
/// counting: each time round adds the passes that it touches.
fn passes_before(here: &SectionPart<'_>, cycle: Frac) -> u64 {
    let in_section = cycle.floor().max(0) as u64;
    let Some((repeated, times)) = here.query.pass.repeated else { return in_section };
    let repeated = repeated.intersect(here.span);
    if repeated.is_empty() {
        return in_section;
    }
    let cycles = here.cycles();
    let touched = cycles.count_at(repeated.end).ceil() - cycles.count_at(repeated.start).floor();
    in_section.saturating_add(times.saturating_mul(touched.max(1) as u64))
}
