//! The swing stage: from where things are written to where they are played.
//!
//! Pairs of steps count from each bar line, and what lies exactly on a second step moves. Where it
//! would reach its neighbour, the step between them is squeezed into the room that is left, so that
//! everything stays in order and apart. Nothing is moved out of its bar.

use ictus_time::rhythm::MeterMap;
use ictus_time::{Frac, Span};

use super::note::{Emit, Step};
use crate::play::{CycleMap, SectionPart};

/// Gives what `written` has that is played in `span`, each with the span over which it is played.
#[inline]
pub fn play<T>(
    here: &SectionPart<'_>,
    span: Span,
    written: impl Fn(Span, Emit<'_, (Step, T)>),
    mut emit: impl FnMut(Span, Step, T),
) {
    let swing = here.swing();
    if swing.is_straight() {
        return written(span, &mut |(step, value)| emit(step.span, step, value));
    }
    let (bar, shift) = (Bar::at(span.start, here.meters), swing.shift().unwrap_or_default());
    let within_reach = if shift.is_positive() {
        Span::new(bar.span.start.max(span.start - swing.step), span.end)
    } else {
        Span::new(span.start, span.end + swing.step)
    };
    let onsets =
        |span, found: Emit<'_, Frac>| written(span, &mut |(step, _)| found(step.span.start));
    let mut mover =
        Mover { step: swing.step, shift, meters: here.meters, onsets: &onsets, bar, last: None };
    written(within_reach, &mut |(step, value)| {
        let played = mover.place(step.span);
        if span.contains(played.start) {
            emit(played, step, value);
        }
    });
}

struct Mover<'a> {
    step: Frac,
    shift: Frac,
    meters: &'a MeterMap,
    /// Gives the written onsets in a span.
    onsets: &'a dyn Fn(Span, Emit<'_, Frac>),
    /// The bar of the last onset, which is likely that of the next.
    bar: Bar,
    /// The second step that was last looked at, and whether it reaches its neighbour.
    last: Option<(Frac, bool)>,
}

#[derive(Clone, Copy)]
struct Bar {
    span: Span,
    /// Where its pairs count from: before its start, if it is a pickup.
    line: Frac,
}

impl Mover<'_> {
    fn place(&mut self, written: Span) -> Span {
        let at = written.start;
        if !self.bar.span.contains(at) {
            self.bar = Bar::at(at, self.meters);
        }
        let pair = (at - self.bar.line).div_floor(self.step * 2);
        let second = self.bar.line + self.step * (2 * pair + 1);
        let moved = second + self.shift;
        if !self.bar.span.contains(second) || !self.bar.span.contains(moved) {
            return written;
        }
        // The step that gives up room, and what is left of it.
        let (step, room) = if self.shift.is_positive() {
            let end = (second + self.step).min(self.bar.span.end);
            (Span::new(second, end), Span::new(moved, end))
        } else {
            let start = (second - self.step).max(self.bar.span.start);
            (Span::new(start, second), Span::new(start, moved))
        };
        if step.contains(at) && !room.is_empty() && self.reaches_neighbour(second) {
            let scale = room.length() / step.length();
            let start = room.start + (at - step.start) * scale;
            let scale = if written.end <= step.end { scale } else { Frac::ONE };
            return Span::new(start, start + written.length() * scale);
        }
        if at == second { Span::new(moved, written.end + self.shift) } else { written }
    }

    /// Whether something is written on the step at `second`, and something else in its way.
    fn reaches_neighbour(&mut self, second: Frac) -> bool {
        if let Some((_, reaches)) = self.last.filter(|&(last, _)| last == second) {
            return reaches;
        }
        let moved = second + self.shift;
        let (first, last) = (second.min(moved), second.max(moved));
        let (mut moves, mut is_in_the_way) = (false, false);
        (self.onsets)(Span::new(first, CycleMap::grain_after(last)), &mut |at| {
            moves |= at == second;
            is_in_the_way |= at != second && at <= last;
        });
        self.last.insert((second, moves && is_in_the_way)).1
    }
}

impl Bar {
    fn at(position: Frac, meters: &MeterMap) -> Self {
        let bar = meters.bar_at(position);
        let (span, pickup) = (bar.span(), meters.pickup().filter(|_| bar.index == 0));
        Self { span, line: pickup.map_or(span.start, |full| span.end - full) }
    }
}
