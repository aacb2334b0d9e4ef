//! Swing.

use ictus_time::rhythm::MeterMap;
use ictus_time::{Frac, Span};

/// Pairs of steps count from each bar line, and what lies exactly on a second step moves.
#[derive(Clone, Copy, Debug)]
pub struct Swing {
    /// Where in the pair the second step falls.
    pub ratio: Frac,
    pub step: Frac,
}

impl Default for Swing {
    fn default() -> Self {
        Self { ratio: Frac::new(1, 2), step: Frac::new(1, 16) }
    }
}

impl Swing {
    #[inline]
    pub fn is_straight(self) -> bool {
        (self.ratio.numer(), self.ratio.denom()) == (1, 2)
    }

    /// How far a second step moves, if that can be held exactly. It is less than a step.
    pub fn shift(self) -> Option<Frac> {
        self.ratio.checked_mul(Frac::int(2))?.checked_sub(Frac::ONE)?.checked_mul(self.step)
    }

    /// `span`, and as far to either side as anything can move.
    pub fn around(self, span: Span) -> Span {
        if self.is_straight() {
            span
        } else {
            Span::new(span.start - self.step, span.end + self.step)
        }
    }
}

/// The span of a query, seen through swing. It tells which written onsets are played there.
pub struct Window<'a> {
    played: Span,
    /// Holds everything that may be played in the window.
    pub written: Span,
    swung: Option<Swung<'a>>,
}

struct Swung<'a> {
    step: Frac,
    shift: Frac,
    meters: &'a MeterMap,
    /// The bar of the last onset, which is likely that of the next.
    bar: SwingBar,
}

#[derive(Clone, Copy)]
struct SwingBar {
    span: Span,
    /// Where its pairs count from: before its start, if it is a pickup.
    line: Frac,
}

impl<'a> Window<'a> {
    #[inline]
    pub fn new(played: Span, swing: Swing, meters: &'a MeterMap) -> Self {
        if swing.is_straight() {
            return Self { played, written: played, swung: None };
        }
        let (bar, shift) = (SwingBar::at(played.start, meters), swing.shift().unwrap_or_default());
        let written = if shift.is_positive() {
            Span::new(bar.span.start.max(played.start - swing.step), played.end)
        } else {
            Span::new(played.start, played.end + swing.step)
        };
        Self { played, written, swung: Some(Swung { step: swing.step, shift, meters, bar }) }
    }

    /// Where an event written `at` is played, if that is in the window.
    #[inline]
    pub fn admit(&mut self, at: Frac) -> Option<Frac> {
        let at = self.swung.as_mut().map_or(at, |swung| swung.apply(at));
        self.played.contains(at).then_some(at)
    }
}

impl Swung<'_> {
    /// Nothing is moved out of its bar.
    fn apply(&mut self, at: Frac) -> Frac {
        if !self.bar.span.contains(at) {
            self.bar = SwingBar::at(at, self.meters);
        }
        let steps = (at - self.bar.line) / self.step;
        if !steps.is_integer() || steps.numer() % 2 == 0 {
            return at;
        }
        Some(at + self.shift).filter(|&moved| self.bar.span.contains(moved)).unwrap_or(at)
    }
}

impl SwingBar {
    fn at(position: Frac, meters: &MeterMap) -> Self {
        let bar = meters.bar_at(position);
        let (span, pickup) = (bar.span(), meters.pickup().filter(|_| bar.index == 0));
        Self { span, line: pickup.map_or(span.start, |full| span.end - full) }
    }
}
