//! The arpeggio stage: notes that begin together sound in turn.

use ictus_time::Span;

use super::lanes::{self, DiceOf};
use super::note::{Emit, Note, Step};
use super::together::each_chord;
use crate::play::{CycleMap, Music, SectionPart};

/// Gives the turns that fall in `span`, of chords that may have begun before it.
#[inline]
pub fn play(
    here: &SectionPart<'_>,
    span: Span,
    notes: impl Fn(Span, Emit<'_, (Step, Note)>),
    emit: Emit<'_, (Step, Note)>,
) {
    let (Some(_), Music::Notes(pattern)) = (&here.part.harmony.arp, &here.part.music) else {
        return notes(span, emit);
    };
    let (cycles, span) = (here.cycles(), span.intersect(here.span));
    if span.is_empty() {
        return;
    }
    let first = cycles.earliest_onset(span.start, pattern.longest());
    let first = first.max(here.query.origin).unwrap_or(here.span.start).min(span.start);
    each_chord(Span::new(first, span.end), notes, |chord| {
        take_turns(here, &cycles, chord, span, emit);
    });
}

/// Gives the turns of one chord that fall in `span`. A note takes part for as long as its step lasts.
fn take_turns(
    here: &SectionPart<'_>,
    cycles: &CycleMap<'_>,
    chord: &[(Step, Note)],
    span: Span,
    emit: Emit<'_, (Step, Note)>,
) {
    let (harmony, onset) = (&here.part.harmony, chord[0].0.span.start);
    let order_at = |step| lanes::read(here, &harmony.arp, DiceOf::Arp, step).flatten();
    let Some(opening_order) = order_at(chord[0].0) else {
        return chord.iter().filter(|_| span.contains(onset)).copied().for_each(emit);
    };
    // This may be one too few, which the loop makes up for.
    let past = ((span.start - onset).div_floor(harmony.arp_step) - 1).max(0);
    for turn in past.. {
        let at = onset + harmony.arp_step * turn;
        let lasting = || chord.iter().filter(|(step, _)| at < step.span.end);
        let count = lasting().count() as u64;
        if count == 0 || at >= span.end {
            return;
        }
        if at < span.start {
            continue;
        }
        let step = Step { span: Span::new(at, at + harmony.arp_step), cycle: cycles.count_at(at) };
        let octaves = lanes::read(here, &harmony.arp_octaves, DiceOf::ArpOctaves, step);
        let (all, dice) = (count * octaves.unwrap_or(1) as u64, DiceOf::ArpNote as u64);
        let order = order_at(step).unwrap_or(opening_order);
        let index = order.pick(turn as u64, all, here.dice_for(dice), at);
        if let Some(&(written, note)) = lasting().nth((index % count) as usize) {
            let note = Note { key: note.key + 12 * (index / count) as i16, ..note };
            emit((Step { span: step.span.intersect(written.span), ..step }, note));
        }
    }
}
