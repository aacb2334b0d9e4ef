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

    /// A span that holds everything which may be moved into `span`.
    #[inline]
    pub fn reach(self, span: Span) -> Span {
        if self.is_straight() {
            span
        } else {
            Span::new(span.start - self.step, span.end + self.step)
        }
    }

    /// Where an event written `at` is played. It never leaves its bar.
    #[inline]
    pub fn apply(self, at: Frac, meters: &MeterMap) -> Frac {
        if self.is_straight() {
            return at;
        }
        let bar = meters.bar_at(at);
        let played = Span::new(bar.start, bar.start + bar.length);
        let pickup = meters.pickup().filter(|_| bar.index == 0);
        let bar_line = pickup.map_or(bar.start, |full| played.end - full);
        let steps = (at - bar_line) / self.step;
        if !steps.is_integer() || steps.numer() % 2 == 0 {
            return at;
        }
        self.shift().map(|shift| at + shift).filter(|&moved| played.contains(moved)).unwrap_or(at)
    }
}
