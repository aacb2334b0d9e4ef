//! Notes that are certain to sound, as slides and locks see them.

use ictus_time::{Frac, Span};

use super::note::{Emit, Note, Step};
use crate::Event;
use crate::play::{CycleMap, Marks, SectionPart};

/// A note that conditions and chance have let through.
#[derive(Clone, Copy)]
pub struct Struck {
    pub event: Event,
    /// Where it is written.
    pub step: Step,
    pub note: Note,
}

/// The notes of a part, for stages that look at a note's neighbours.
#[derive(Clone, Copy)]
pub struct Notes<'a> {
    pub here: &'a SectionPart<'a>,
    /// Gives the notes that are played in a span, and counts none as out of range.
    pub played: &'a dyn Fn(Span, Emit<'_, Struck>),
}

impl<'a> Notes<'a> {
    pub fn marks(self, struck: &Struck) -> &'a Marks {
        self.here.part.marks_of(struck.note.origin.atom)
    }

    /// The stretch of the section in which the part plays.
    pub fn extent(self) -> Span {
        let Span { start, end } = self.here.span;
        Span::new(self.here.query.origin.map_or(start, |origin| origin.max(start)), end)
    }

    /// Gives the notes that are played in `span`, which may reach outside the section.
    pub fn within(self, span: Span, mut emit: impl FnMut(Struck)) {
        let span = span.intersect(self.extent());
        if !span.is_empty() {
            (self.played)(span, &mut emit);
        }
    }

    /// Gives the notes that are played exactly at `position`.
    pub fn played_at(self, position: Frac, mut emit: impl FnMut(Struck)) {
        self.within(Span::new(position, CycleMap::grain_after(position)), |struck| {
            if struck.event.at == position {
                emit(struck);
            }
        });
    }

    /// Gives the notes that are written in `span`, wherever swing puts them.
    pub fn written_in(self, span: Span, mut emit: impl FnMut(Struck)) {
        self.within(self.here.swing().around(span), |struck| {
            if span.contains(struck.step.span.start) {
                emit(struck);
            }
        });
    }
}
