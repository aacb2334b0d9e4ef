//! The pattern stage: the notes of a pattern, a click or a pulse, as they are written.

use ictus_time::rhythm::Level;
use ictus_time::{Frac, Span};

use super::note::{DEFAULT_VELOCITY, Emit, Given, Note, Step};
use super::{harmony, lanes};
use crate::notation::{Pattern, WrittenPitch};
use crate::play::click::{self, CLICK_GATE, PULSE_GATE, PULSE_KEY};
use crate::play::{CycleMap, GateValue, Music, Part, SectionPart};

/// Gives the part's notes that are written in `span`.
pub fn notes(here: &SectionPart<'_>, span: Span, emit: Emit<'_, (Step, Note)>) {
    match &here.part.music {
        Music::Notes(notes) => pitches(here, notes, span, emit),
        Music::Click => clicks(here, span, emit),
        Music::Pulse(per_quarter) => pulses(here, *per_quarter, span, emit),
        Music::Rest | Music::Sequence(_) => {}
    }
}

/// Gives the step and value of each of a pattern's events that are written in `span`.
#[inline]
pub fn steps<T: Copy>(
    cycles: &CycleMap<'_>,
    (pattern, dice): (&Pattern<T>, u64),
    span: Span,
    mut emit: impl FnMut(Step, T),
) {
    cycles.each_segment(span, |segment, counts| {
        pattern.query(counts, dice, |whole, value| {
            if let Some(step) = segment.place(whole).filter(|step| span.contains(step.start)) {
                emit(Step { span: step, cycle: whole.start }, value);
            }
        });
    });
}

fn pitches(
    here: &SectionPart<'_>,
    notes: &Pattern<WrittenPitch>,
    span: Span,
    emit: Emit<'_, (Step, Note)>,
) {
    let dice = here.dice_for(lanes::DiceOf::Notes as u64);
    let gate = Given::Default(GateValue::Share(Part::default_gate()));
    let velocity = Given::Default(DEFAULT_VELOCITY);
    steps(&here.cycles(), (notes, dice), span, |step, pitch| {
        let is_voiced = pitch.kind.is_voiced();
        harmony::keys(here, step, pitch, |key| {
            emit((step, Note { key, is_voiced, velocity, gate, transposes: true }));
        });
    });
}

fn clicks(here: &SectionPart<'_>, span: Span, emit: Emit<'_, (Step, Note)>) {
    let cycles = here.cycles();
    for beat in here.grid().units(Level::Beat, span).filter(|beat| span.contains(beat.span.start)) {
        let step = Step { span: beat.span, cycle: cycles.count_at(beat.span.start) };
        let accent = here.meters.accent_at(beat.span.start);
        let (key, velocity) = click::voice(accent, lanes::velocity_at(here, step));
        let gate = Given::Default(GateValue::Time(CLICK_GATE));
        let (key, velocity) = (key.into(), Given::Fixed(velocity));
        emit((step, Note { key, is_voiced: false, velocity, gate, transposes: true }));
    }
}

/// Pulses count from the top of the song, so that they stay even from section to section.
fn pulses(here: &SectionPart<'_>, per_quarter: Frac, span: Span, emit: Emit<'_, (Step, Note)>) {
    let (cycles, period) = (here.cycles(), (per_quarter * 4).recip());
    let (velocity, gate) = (Given::Default(127), Given::Default(GateValue::Time(PULSE_GATE)));
    let span = span.intersect(here.span);
    for index in span.start.div_ceil(period)..span.end.div_ceil(period) {
        let start = period * index;
        let step = Step { span: Span::new(start, start + period), cycle: cycles.count_at(start) };
        emit((
            step,
            Note { key: PULSE_KEY.into(), is_voiced: false, velocity, gate, transposes: true },
        ));
    }
}
