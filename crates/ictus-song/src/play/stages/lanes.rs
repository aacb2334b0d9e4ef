//! The lanes stage: conditions, chance, transposition, velocity, gate and delay, read at a note's onset.

use std::sync::Arc;

use ictus_time::{Frac, Span};

use super::humanize;
use super::note::{Note, Step};
use crate::notation::happens;
use crate::play::{Blend, GateValue, Lane, SectionPart};
use crate::{Event, Gate, Message};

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
    let part = here.part;
    if let Some(condition) = read(here, &part.when, DiceOf::When, step)
        && !condition.holds(passes_before(here, step.cycle), here.query.pass.fill)
    {
        return None;
    }
    if let Some(chance) = read(here, &part.chance, DiceOf::Chance, step)
        && !happens(chance, here.dice, step.span.start)
    {
        return None;
    }
    let key = transposed(here, note.key, step, note.transposes)?;
    let velocity = note.velocity.or(|| velocity_at(here, step));
    let (at, length) = (played.start, played.length());
    let gate = match note.gate.or(|| read(here, &part.gate, DiceOf::Gate, step)) {
        GateValue::Share(share) => Gate::Until(at + length * share),
        GateValue::Time(time) => Gate::For(time),
    };
    let delay = read(here, &part.delay, DiceOf::Delay, step).unwrap_or_default();
    let event = Event { delay, ..here.event(at, length, Message::Note { key, velocity, gate }) };
    (velocity > 0).then(|| humanize::apply(here, step, event))
}

pub fn velocity_at(here: &SectionPart<'_>, step: Step) -> Option<u8> {
    read(here, &here.part.velocity, DiceOf::Velocity, step).map(|velocity| velocity as u8)
}

#[inline]
pub fn transposed(here: &SectionPart<'_>, key: i16, step: Step, transposes: bool) -> Option<u8> {
    let shift = read(here, &here.part.transpose, DiceOf::Transpose, step).filter(|_| transposes);
    u8::try_from(key + shift.unwrap_or(0)).ok().filter(|&key| key < 128)
}

/// What one of the part's lanes says for a step. In a rest it says nothing.
#[inline]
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
