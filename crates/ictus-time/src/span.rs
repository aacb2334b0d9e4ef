//! Stretches of musical time.

use crate::Frac;

/// The positions from `start` up to, but not including, `end`.
///
/// Being half open, adjoining spans share no position, so an event on a border falls in one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Span {
    /// The first position inside.
    pub start: Frac,
    /// The first position after.
    pub end: Frac,
}

impl Span {
    /// The span from `start` up to `end`.
    pub const fn new(start: Frac, end: Frac) -> Self {
        Self { start, end }
    }

    /// The distance from start to end.
    #[inline]
    pub fn length(self) -> Frac {
        self.end - self.start
    }

    /// Whether no position is inside.
    #[inline]
    pub fn is_empty(self) -> bool {
        self.end <= self.start
    }

    /// Whether `position` is inside.
    #[inline]
    pub fn contains(self, position: Frac) -> bool {
        self.start <= position && position < self.end
    }

    /// The positions inside both, which may be none.
    #[inline]
    pub fn intersect(self, other: Self) -> Self {
        Self::new(self.start.max(other.start), self.end.min(other.end))
    }
}
