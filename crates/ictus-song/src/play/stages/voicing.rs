//! The voicing stage: `top` and `voicing` move notes by octaves.

use ictus_time::Span;

use super::lanes::{self, DiceOf};
use super::note::{Emit, Note, Step};
use super::together::each_chord;
use crate::play::{SectionPart, Voicing};

/// Gives the `notes` of `span`, each in its octave.
#[inline]
pub fn play(
    here: &SectionPart<'_>,
    span: Span,
    notes: impl Fn(Span, Emit<'_, (Step, Note)>),
    emit: Emit<'_, (Step, Note)>,
) {
    let harmony = &here.part.harmony;
    if harmony.top.is_none() && harmony.voicing.is_none() {
        return notes(span, emit);
    }
    let under_top = |span, emit: Emit<'_, (Step, Note)>| {
        notes(span, &mut |(step, mut note)| {
            if note.is_voiced
                && let Some(top) = lanes::read(here, &harmony.top, DiceOf::Top, step)
            {
                note.key = top - (top - note.key).rem_euclid(12);
            }
            emit((step, note));
        });
    };
    each_chord(span, under_top, |chord| {
        let dropped = match lanes::read(here, &harmony.voicing, DiceOf::Voicing, chord[0].0) {
            Some(Voicing::Drop2) => chord.iter().rev().filter(|(_, note)| note.is_voiced).nth(1),
            Some(Voicing::Close) | None => None,
        };
        let Some(&(step, note)) = dropped else {
            return chord.iter().copied().for_each(&mut *emit);
        };
        let key = note.key - 12;
        let others = || chord.iter().copied().filter(|(_, other)| other.key != note.key);
        others().filter(|(_, other)| other.key < key).for_each(&mut *emit);
        emit((step, Note { key, ..note }));
        others().filter(|(_, other)| other.key > key).for_each(&mut *emit);
    });
}
