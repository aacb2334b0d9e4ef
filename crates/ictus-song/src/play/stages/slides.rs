//! The slides stage: a note with `:slide` lasts into the one on the next step, or is tied to it.

use ictus_time::{Frac, Nanos, Span};

use super::struck::{Notes, Struck};
use crate::play::{CycleMap, Music};
use crate::{Event, Gate, Message};

/// A slide overlaps the next note by one over this many whole notes: a tick of the coarsest usual
/// MIDI file, and 5 ms at a tempo of 120.
pub const OVERLAP_PARTS: i64 = 384;
/// A tie of up to this many notes is always whole. A longer one is struck again now and then, so
/// that finding its end takes little time even if it has none.
pub const LONGEST_TIE: i64 = 64;

/// The event of a note as slides leave it: none, if it only prolongs the note before.
pub fn apply(notes: Notes<'_>, struck: Struck) -> Option<Event> {
    if tied_from(notes, &struck).is_some_and(|before| !breaks_after(notes, &before)) {
        return None;
    }
    let (first, mut last) = (struck.event, struck);
    let gate = loop {
        if !notes.marks(&last).slides {
            break gate_with_tie(notes, &first, &last.event);
        }
        let (same, other) = following(notes, &last);
        match (same, other) {
            (Some(next), _) if !breaks_after(notes, &last) => last = next,
            (None, Some(next)) => break Gate::Until(just_after(notes, &first, &next.event)),
            (Some(next), _) => break Gate::Until(next.event.at),
            (None, None) => break Gate::Until(last.event.at + last.event.length),
        }
    };
    let Message::Note { key, velocity, .. } = first.message else { return Some(first) };
    let length = last.event.at + last.event.length - first.at;
    Some(Event { length, message: Message::Note { key, velocity, gate }, ..first })
}

fn key(struck: &Struck) -> Option<u8> {
    match struck.event.message {
        Message::Note { key, .. } => Some(key),
        _ => None,
    }
}

/// A note of the same key on the step that follows, and the last there to be heard of any other.
fn following(notes: Notes<'_>, struck: &Struck) -> (Option<Struck>, Option<Struck>) {
    let (end, mut same, mut other) = (struck.step.span.end, None, None::<Struck>);
    notes.written_in(Span::new(end, CycleMap::grain_after(end)), |next| {
        if next.step.span.start != end {
            return;
        }
        if key(&next) == key(struck) {
            same.get_or_insert(next);
        } else if other.is_none_or(|other| other.event.delay < next.event.delay) {
            other = Some(next);
        }
    });
    (same, other)
}

/// The note of the same key that slides into this one.
fn tied_from(notes: Notes<'_>, struck: &Struck) -> Option<Struck> {
    let Music::Notes(pattern) = &notes.here.part.music else { return None };
    let (start, mut found) = (struck.step.span.start, None);
    let harmony = &notes.here.part.harmony;
    // However long a chord is, no turn of its arpeggio is longer than `arp_step`.
    let earliest = match harmony.arp.as_ref().and_then(|arp| arp.as_constant()) {
        Some(_) => Some((start - harmony.arp_step).max(notes.extent().start)),
        None => notes.here.cycles().earliest_onset(start, pattern.longest()),
    };
    notes.written_in(Span::new(earliest.unwrap_or(notes.extent().start), start), |before| {
        if before.step.span.end == start
            && key(&before) == key(struck)
            && notes.marks(&before).slides
        {
            found.get_or_insert(before);
        }
    });
    found
}

/// Whether a tie that is very long already ends with this note. That is only where its step reaches
/// a line of a grid some [`LONGEST_TIE`] steps wide, which any note can tell without counting.
fn breaks_after(notes: Notes<'_>, struck: &Struck) -> bool {
    let (step, top) = (struck.step.span, notes.here.span.start);
    let grains = (step.length() * LONGEST_TIE * CycleMap::GRAIN).ceil().clamp(1, 1 << 60);
    let width = Frac::new(grains.unsigned_abs().next_power_of_two() as i64, CycleMap::GRAIN);
    let mut tie = std::iter::successors(Some(*struck), |later| tied_from(notes, later));
    (step.start - top).div_floor(width) != (step.end - top).div_floor(width)
        && tie.nth(LONGEST_TIE as usize - 1).is_some()
}

/// The gate that makes `first` end when `last`, which is tied to it, would have.
fn gate_with_tie(notes: Notes<'_>, first: &Event, last: &Event) -> Gate {
    match last.message {
        Message::Note { gate: Gate::For(time), .. } if last.at != first.at => {
            Gate::Until(last.at + length_of(notes, time))
        }
        Message::Note { gate, .. } => gate,
        _ => Gate::Until(last.at + last.length),
    }
}

/// Where `sliding` must end so as to be heard ending just after `next` begins.
fn just_after(notes: Notes<'_>, sliding: &Event, next: &Event) -> Frac {
    let overlap = Frac::new(1, OVERLAP_PARTS).min(next.length / 2);
    next.at + overlap + length_of(notes, (next.delay - sliding.delay).max(Nanos::ZERO))
}

/// A length that lasts at least `time` anywhere in the section.
fn length_of(notes: Notes<'_>, time: Nanos) -> Frac {
    if time == Nanos::ZERO {
        return Frac::ZERO;
    }
    let here = notes.here;
    let rate = 1.0 + f64::from(here.query.percent_faster) / 100.0;
    let whole_notes = time.as_secs_f64() * here.layout.fastest_tempo_in(here.span) * rate / 240.0;
    Frac::new((whole_notes * OVERLAP_PARTS as f64).ceil() as i64, OVERLAP_PARTS)
}
