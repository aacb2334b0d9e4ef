//! The stages that turn a part into events.
//!
//! Each is a function from a span to whatever begins in it. A stage is handed the one before it, and
//! may ask that about any span. None keeps anything between calls, so a span can be cut anywhere.

mod arpeggio;
mod controllers;
mod curve;
mod entries;
mod harmony;
mod humanize;
mod lanes;
mod locks;
mod note;
mod pattern;
mod slides;
mod struck;
mod swing;
mod together;
mod voicing;

pub use curve::{MAX_SAMPLE_RATE, SAMPLE_PARTS};
pub use entries::finish_file;
pub use harmony::written_at;
use ictus_time::Span;
use note::{Emit, Note, Step};
pub use slides::{LONGEST_TIE, OVERLAP_PARTS};
use struck::{Notes, Struck};

use super::{MarkTable, Music, SectionPart};
use crate::Event;

/// Gives the events whose onsets are in `span`, which lies within the section.
pub fn play(here: &SectionPart<'_>, span: Span, emit: &mut impl FnMut(Event)) {
    if let Some(table) = here.part.marks.as_deref().filter(|table| table.concerns_neighbours()) {
        return play_with_neighbours(here, table, span, emit);
    }
    controllers::play(here, span, |_, _| false, emit);
    match &here.part.music {
        Music::Rest => {}
        Music::Sequence(sequence) => entries::play(here, sequence, span, emit),
        Music::Notes(_) | Music::Click | Music::Pulse(_) => {
            play_notes(here, span, |struck| emit(struck.event));
        }
    }
}

/// Gives back what is still locked at the end of a section, as the part `next` takes over.
pub fn finish_locks(here: &SectionPart<'_>, next: &SectionPart<'_>, emit: &mut impl FnMut(Event)) {
    if let Some(table) = here.part.marks.as_deref().filter(|table| !table.locked.is_empty()) {
        let played = |span, emit: Emit<'_, Struck>| play_notes(here, span, emit);
        locks::finish(Notes { here, played: &played }, table, next, emit);
    }
}

/// The stages of a note, in their order.
#[inline]
fn play_notes(here: &SectionPart<'_>, span: Span, mut emit: impl FnMut(Struck)) {
    let notes = |span, emit: Emit<'_, (Step, Note)>| pattern::notes(here, span, emit);
    let voiced = |span, emit: Emit<'_, (Step, Note)>| voicing::play(here, span, notes, emit);
    let in_turn = |span, emit: Emit<'_, (Step, Note)>| arpeggio::play(here, span, voiced, emit);
    swing::play(here, span, in_turn, |played, step, note| {
        if let Some(event) = lanes::strike(here, played, step, note) {
            emit(Struck { event, step, note });
        }
    });
}

/// The stages that follow in a part with locks or slides, which look at the notes around each.
#[inline(never)]
fn play_with_neighbours(
    here: &SectionPart<'_>,
    table: &MarkTable,
    span: Span,
    mut emit: Emit<'_, Event>,
) {
    let unreported = &SectionPart { out_of_range: None, ..*here };
    let played = |span, emit: Emit<'_, Struck>| play_notes(unreported, span, emit);
    let notes = Notes { here, played: &played };
    controllers::play(
        here,
        span,
        |target, at| locks::holds_off(notes, table, target, at),
        &mut emit,
    );
    if !table.locked.is_empty() {
        locks::play(notes, table, span, &mut emit);
    }
    play_notes(here, span, |struck| match table.has_slides {
        true => slides::apply(notes, struck).into_iter().for_each(&mut *emit),
        false => emit(struck.event),
    });
}
