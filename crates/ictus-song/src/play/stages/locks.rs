//! The locks stage: a controller's value for one note, and the lane's own before the next.
//!
//! A lock holds from its note up to the next onset. Whether one holds anywhere is found by looking
//! back for the last note, so nothing is remembered from one span to the next.

use arrayvec::ArrayVec;
use ictus_midi::{Thinning, cc};
use ictus_time::{Frac, Nanos, Span};

use super::note::{Emit, Note, Step};
use super::struck::Notes;
use super::together::each_chord;
use crate::play::marks::MAX_LOCKED;
use crate::play::{CycleMap, MarkTable, Music, SectionPart, Target};
use crate::{Event, Message};

/// About how many steps the search for the last note looks through.
const LOOKBACK_STEPS: u64 = 1_024;
/// It goes back this many cycles however dense they may be.
const LOOKBACK_CYCLES: u64 = 2;

/// The locks of the notes that begin together.
#[derive(Clone, Copy)]
struct Locks {
    /// By the index of their targets.
    values: [Option<i16>; MAX_LOCKED],
    /// That of the earliest of the notes.
    delay: Nanos,
}

/// What the search for the last note finds.
enum Last {
    At(Frac),
    /// The part has played no note yet.
    Nothing,
    /// It is further back than the search goes.
    Unknown,
}

/// Gives the locks of the notes in `span`, and the lanes' values where a lock ends.
pub fn play(notes: Notes<'_>, table: &MarkTable, span: Span, emit: &mut impl FnMut(Event)) {
    let here = notes.here;
    // With one key for all, each onset comes up once.
    let onsets = |span, emit: Emit<'_, (Step, Note)>| {
        notes.within(span, |struck| {
            let span = Span::new(struck.event.at, struck.event.at + struck.event.length);
            emit((Step { span, ..struck.step }, Note { key: 0, ..struck.note }));
        });
    };
    let mut before = None;
    each_chord(span, onsets, |chord| {
        let step = chord[0].0.span;
        let held = before.unwrap_or_else(|| held_before(notes, step.start));
        let locks = locks_at(notes, step.start);
        let event = |message| Event {
            delay: locks.delay,
            ..here.event(step.start, step.length(), message)
        };
        for (index, &target) in table.locked.iter().enumerate() {
            let own = || here.controller_at(target, step.start);
            match locks.values[index] {
                Some(value) => send(target, value, own(), &event, emit),
                None if held[index] => {
                    own().into_iter().for_each(|own| send(target, own, None, &event, emit))
                }
                None => {}
            }
        }
        before = Some(locks.values.map(|value| value.is_some()));
    });
}

/// Whether a lock keeps the lane of `target` from sending at `position`. On the note that ends a
/// lock it still does, since the lane's value is then sent with that note.
pub fn holds_off(notes: Notes<'_>, table: &MarkTable, target: Target, position: Frac) -> bool {
    let Some(index) = table.locked.iter().position(|&locked| locked == target) else {
        return false;
    };
    let is_locked_at = |onset| locks_at(notes, onset).values[index].is_some();
    is_locked_at(position)
        || matches!(last_before(notes, position), Last::At(onset) if is_locked_at(onset))
}

/// Gives the lanes' values for the locks that still hold as a section ends, unless the `next` part
/// sets those controllers at once.
pub fn finish(
    notes: Notes<'_>,
    table: &MarkTable,
    next: &SectionPart<'_>,
    emit: &mut impl FnMut(Event),
) {
    let (here, end) = (notes.here, notes.here.span.end);
    let held = held_before(notes, end);
    let takes_over = next.range.plays
        && !next.part.muted
        && (next.part.out, next.part.channel()) == (here.part.out, here.part.channel());
    for (&target, _) in table.locked.iter().zip(held).filter(|&(_, is_held)| is_held) {
        let lane = here.part.controllers.iter().find(|known| known.target == target);
        if let Some((_, own)) = lane.and_then(|lane| here.last_value(lane, end))
            && !(takes_over && next.controller_at(target, end).is_some())
        {
            send(target, own, None, &|message| here.event(end, Frac::ZERO, message), emit);
        }
    }
}

/// Sends `value`. If it is a lock's, `own` is what the output gives back should play break off.
fn send(
    target: Target,
    value: i16,
    own: Option<i16>,
    event: &impl Fn(Message) -> Event,
    emit: &mut impl FnMut(Event),
) {
    let mut returning = ArrayVec::<_, 4>::new();
    own.into_iter().for_each(|own| target.send(own, |message| returning.push(message)));
    let mut returning = returning.into_iter();
    target.send(value, |message| {
        let returns_to = match (target, returning.next()) {
            (
                Target::Nrpn(_) | Target::CoarseNrpn(_),
                Some(Message::Control { number: cc::NRPN | cc::NRPN_FINE, .. }),
            ) => None,
            (_, Some(Message::Control { value, .. } | Message::Pressure(value))) => {
                Some(value.into())
            }
            (_, Some(Message::Bend(value))) => Some(value),
            _ => None,
        };
        emit(Event { thinning: Thinning::Never, returns_to, ..event(message) });
    });
}

/// Where the notes of a chord lock one controller to different values, the last note's counts.
fn locks_at(notes: Notes<'_>, onset: Frac) -> Locks {
    let mut locks = Locks { values: [None; MAX_LOCKED], delay: Nanos::MAX };
    notes.played_at(onset, |struck| {
        locks.delay = locks.delay.min(struck.event.delay);
        for lock in &notes.marks(&struck).locks {
            locks.values[usize::from(lock.target)] = Some(lock.value);
        }
    });
    locks
}

/// Which controllers may be locked just before `position`. Giving back a value that was never
/// taken does no harm, so in doubt they all are.
fn held_before(notes: Notes<'_>, position: Frac) -> [bool; MAX_LOCKED] {
    match last_before(notes, position) {
        Last::At(onset) => locks_at(notes, onset).values.map(|value| value.is_some()),
        Last::Nothing => [false; MAX_LOCKED],
        Last::Unknown => [true; MAX_LOCKED],
    }
}

fn last_before(notes: Notes<'_>, position: Frac) -> Last {
    let Music::Notes(pattern) = &notes.here.part.music else { return Last::Nothing };
    let cycles = (LOOKBACK_STEPS / pattern.most_events().max(1)).max(LOOKBACK_CYCLES);
    let furthest = notes.here.cycles().earliest_onset(position, Frac::int(cycles as i64));
    let top = notes.extent().start;
    let limit = furthest.map_or(top, |furthest| furthest.max(top));
    let (mut end, mut width, mut last) = (position, Frac::new(1, 16), None);
    while last.is_none() && end > limit {
        let start = limit.max(CycleMap::grain_after(end) - width);
        notes.within(Span::new(start, end), |struck| last = last.max(Some(struck.event.at)));
        (end, width) = (start, width * 2);
    }
    last.map_or(if limit == top { Last::Nothing } else { Last::Unknown }, Last::At)
}
