//! Gathering the notes that begin together, without allocating.

use arrayvec::ArrayVec;
use ictus_time::{Frac, Span};

use super::note::{Emit, Note, Step};

/// How many notes are held at a time. One chord can fill it only with a note on every MIDI key.
const ROOM: usize = 128;

/// Visits each set of `notes` that begin together in `span`, from its lowest key up. Of two on one
/// key, only the longer is kept.
// The notes take much stack, which parts that never come here should not pay for.
#[inline(never)]
pub fn each_chord(
    span: Span,
    notes: impl Fn(Span, Emit<'_, (Step, Note)>),
    mut visit: impl FnMut(&[(Step, Note)]),
) {
    let mut held = Earliest { notes: ArrayVec::new(), end: span.end };
    let (mut window, mut width) = (span, Frac::ZERO);
    while !window.is_empty() {
        held.notes.clear();
        held.end = window.end;
        notes(window, &mut |note| held.add(note));
        held.notes.chunk_by(|left, right| onset(left) == onset(right)).for_each(&mut visit);
        if held.end == span.end {
            return;
        }
        // A pattern gives its notes in no order, so each round reads its whole window. One about
        // as long as what fitted keeps that from growing with the square of the span.
        width = match held.notes.first() {
            Some(first) if held.end < window.end => held.end - onset(first),
            _ => width * 2,
        };
        let end = Some(held.end + width).filter(|&end| held.end < end && end < span.end);
        window = Span::new(held.end, end.unwrap_or(span.end));
    }
}

/// As many of the earliest chords as there is room for.
struct Earliest {
    /// By onset, and then by key.
    notes: ArrayVec<(Step, Note), ROOM>,
    /// Every note that begins before this is held, and no other.
    end: Frac,
}

impl Earliest {
    fn add(&mut self, note: (Step, Note)) {
        let at = onset(&note);
        if at >= self.end {
            return;
        }
        let order = |note: &(Step, Note)| (onset(note), note.1.key);
        match self.notes.binary_search_by_key(&order(&note), order) {
            Ok(same) if self.notes[same].0.span.end < note.0.span.end => self.notes[same] = note,
            Ok(_) => {}
            Err(index) if !self.notes.is_full() => self.notes.insert(index, note),
            Err(_) if [0, ROOM - 1].iter().all(|&index| onset(&self.notes[index]) == at) => {}
            Err(_) => {
                self.end = at.max(onset(&self.notes[ROOM - 1]));
                self.notes.truncate(self.notes.partition_point(|note| onset(note) < self.end));
                self.add(note);
            }
        }
    }
}

fn onset((step, _): &(Step, Note)) -> Frac {
    step.span.start
}
