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
mod note;
mod pattern;
mod swing;
mod together;
mod voicing;

pub use curve::{MAX_SAMPLE_RATE, SAMPLE_PARTS};
pub use entries::finish_file;
pub use harmony::written_at;
use ictus_time::Span;
use note::{Emit, Note, Step};

use super::{Music, SectionPart};
use crate::Event;

/// Gives the events whose onsets are in `span`, which lies within the section.
pub fn play(here: &SectionPart<'_>, span: Span, emit: &mut impl FnMut(Event)) {
    controllers::play(here, span, emit);
    match &here.part.music {
        Music::Rest => {}
        Music::Sequence(sequence) => entries::play(here, sequence, span, emit),
        Music::Notes(_) | Music::Click | Music::Pulse(_) => play_notes(here, span, emit),
    }
}

/// The stages of a note, in their order.
fn play_notes(here: &SectionPart<'_>, span: Span, emit: &mut impl FnMut(Event)) {
    let notes = |span, emit: Emit<'_, (Step, Note)>| pattern::notes(here, span, emit);
    let voiced = |span, emit: Emit<'_, (Step, Note)>| voicing::play(here, span, notes, emit);
    let in_turn = |span, emit: Emit<'_, (Step, Note)>| arpeggio::play(here, span, voiced, emit);
    swing::play(here, span, in_turn, |played, step, note| {
        lanes::strike(here, played, step, note).into_iter().for_each(&mut *emit);
    });
}
