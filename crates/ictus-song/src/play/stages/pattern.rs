//! The pattern stage: the notes of a pattern, a click or a pulse, as they are written.

use ictus_time::rhythm::Level;
use ictus_time::{Frac, Span};

use super::note::{DEFAULT_VELOCITY, Emit, Given, Note, Step};
use super::{harmony, lanes};
use crate::notation::{Origin, Pattern, PatternEvent, WrittenPitch};
use crate::play::click::{self, CLICK_GATE, PULSE_GATE, PULSE_KEY};
use crate::play::{CycleMap, GateValue, Music, Part, PatternLength, SectionPart};

/// Gives the part's notes that are written in `span`.
pub fn notes(here: &SectionPart<'_>, span: Span, emit: Emit<'_, (Step, Note)>) {
    match &here.part.music {
        Music::Notes(notes) => pitches(here, notes, span, emit),
        Music::Click => clicks(here, span, emit),
        Music::Pulse(per_quarter) => pulses(here, *per_quarter, span, emit),
        Music::Rest | Music::Sequence(_) => {}
    }
}

/// Gives the step, value and origin of each of a pattern's events that are written in `span`.
#[inline]
pub fn steps<T: Copy>(
    cycles: &CycleMap<'_>,
    (pattern, dice): (&Pattern<T>, u64),
    span: Span,
    mut emit: impl FnMut(Step, T, Origin),
) {
    cycles.each_segment(span, |segment, counts| {
        pattern.events(counts, dice, |PatternEvent { whole, value, origin }| {
            if let Some(step) = segment.place(whole).filter(|step| span.contains(step.start)) {
                emit(Step { span: step, cycle: whole.start }, value, origin);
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
    steps(&here.cycles(), (notes, dice), span, |step, pitch, origin| {
        let is_voiced = pitch.kind.is_voiced();
        harmony::keys(here, step, pitch, |key| {
            emit((step, Note { key, is_voiced, velocity, gate, transposes: true, origin }));
        });
    });
}

fn clicks(here: &SectionPart<'_>, span: Span, emit: Emit<'_, (Step, Note)>) {
    let cycles = here.cycles();
    let mut click = |span: Span| {
        let step = Step { span, cycle: cycles.count_at(span.start) };
        let is_on_beat = here.meters.locate(span.start).beat.is_integer();
        let accent = is_on_beat.then(|| here.meters.accent_at(span.start));
        let (key, velocity) = click::voice(accent, lanes::velocity_at(here, step));
        let gate = Given::Default(GateValue::Time(CLICK_GATE));
        let (key, velocity) = (key.into(), Given::Fixed(velocity));
        emit((
            step,
            Note { key, is_voiced: false, velocity, gate, transposes: true, origin: Origin::NONE },
        ));
    };
    if !matches!(here.part.length, Some(PatternLength::Step(_))) {
        let beats = here.grid().units(Level::Beat, span).map(|beat| beat.span);
        return beats.filter(|beat| span.contains(beat.start)).for_each(click);
    }
    cycles.each_segment(span, |segment, counts| {
        let steps = (counts.start.ceil()..counts.end.ceil()).map(Frac::int);
        let steps = steps.filter_map(|count| segment.place(Span::new(count, count + 1)));
        steps.filter(|step| span.contains(step.start)).for_each(&mut click);
    });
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
            Note {
                key: PULSE_KEY.into(),
                is_voiced: false,
                velocity,
                gate,
                transposes: true,
                origin: Origin::NONE,
            },
        ));
    }
}
