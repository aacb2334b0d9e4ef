//! Playing a MIDI file or a polymetric expression, whose entries are written out in full.

use ictus_time::{Frac, Span};

use super::note::{DEFAULT_VELOCITY, Emit, Given, Note, Step};
use super::{lanes, swing};
use crate::notation::Origin;
use crate::play::{Content, Entry, GateValue, SectionPart, Sequence};
use crate::{Event, Gate, Message};

/// Gives the events of `sequence` that are played in `span`.
pub fn play(here: &SectionPart<'_>, sequence: &Sequence, span: Span, emit: &mut impl FnMut(Event)) {
    // Counting in the sequence's own whole notes keeps the window narrow in a long file.
    let length = here.length_of(sequence);
    let cycles = here.cycles().scaled(length);
    let written = |span: Span, emit: Emit<'_, (Step, Entry)>| {
        cycles.each_segment(span, |segment, counts| {
            sequence.each_repeated(length, counts, |count, entry| {
                let step = segment.place(Span::new(count, count + entry.length()));
                if let Some(step) = step.filter(|step| span.contains(step.start)) {
                    emit((Step { span: step, cycle: count / length }, *entry));
                }
            });
        });
    };
    swing::play(here, span, written, |played, step, entry| {
        event(here, sequence, &entry, played, step).into_iter().for_each(&mut *emit);
    });
}

/// Gives the controllers on a file's last tick, if the section ends exactly there. They belong
/// to the top of a pass that never comes, and one of them may lift a pedal.
pub fn finish_file(here: &SectionPart<'_>, emit: &mut impl FnMut(Event)) {
    let Some(file) = here.part.file() else { return };
    let (at, cycle) = (here.span.end, here.cycles().count_at(here.span.end));
    let step = Step { span: Span::new(at, at), cycle };
    let ends_there = cycle.is_integer() && here.length_of(file) == file.length;
    for entry in file.on_last_tick().iter().filter(|_| ends_there) {
        if matches!(entry.content, Content::Other(_)) {
            event(here, file, entry, step.span, step).into_iter().for_each(&mut *emit);
        }
    }
}

fn event(
    here: &SectionPart<'_>,
    sequence: &Sequence,
    entry: &Entry,
    played: Span,
    step: Step,
) -> Option<Event> {
    let ((out, channel), transposes) = (here.part.route(entry), !entry.is_drum);
    let event = match entry.content {
        Content::Other(Message::KeyPressure { key, value }) => {
            let key = lanes::transposed(here, key.into(), step, transposes)?;
            here.event(played.start, Frac::ZERO, Message::KeyPressure { key, value })
        }
        Content::Other(message) if here.part.replaces(out, channel, message) => return None,
        Content::Other(message) => here.event(played.start, Frac::ZERO, message),
        Content::Note { key, velocity, gate, .. } => {
            let velocity = match velocity {
                Some(velocity) if !sequence.is_file() => Given::Fixed(velocity),
                velocity => Given::Default(velocity.unwrap_or(DEFAULT_VELOCITY)),
            };
            let full = Given::Default(GateValue::Share(Frac::ONE));
            let gate = gate.map_or(full, |share| Given::Fixed(GateValue::Share(share)));
            lanes::strike(
                here,
                played,
                step,
                Note {
                    key: key.into(),
                    is_voiced: false,
                    velocity,
                    gate,
                    transposes,
                    origin: Origin::NONE,
                },
            )?
        }
    };
    // A note that `gate` has changed no longer ends among the messages of its file's tick.
    let ends_as_written =
        matches!(event.message, Message::Note { gate, .. } if gate == Gate::Until(played.end));
    let file_order = entry.in_file.map(|it| (it.order, it.end_order.filter(|_| ends_as_written)));
    Some(Event { out, channel, delay: event.delay - entry.early(), file_order, ..event })
}
