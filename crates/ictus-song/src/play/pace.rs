//! How fast patterns go by.

use ictus_time::Frac;
use ictus_time::rhythm::{Grid, Level};

/// What `cycle` or `step` says.
#[derive(Clone, Copy, Debug)]
pub enum PatternLength {
    Cycle(Measure),
    Step(Measure),
}

#[derive(Clone, Copy, Debug)]
pub enum Measure {
    Length(Frac),
    /// So many units of a level, as in `"8 bars"`.
    Units(Frac, Level),
    /// So many groups of beats, of which 2+2+3/8 has three.
    Groups(Frac),
}

/// How fast patterns go by: `rate` cycles to each unit of `level`, or else to a whole note.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pace {
    pub level: Option<Level>,
    /// Whether a group of beats counts as one [`Level::Beat`].
    pub by_groups: bool,
    pub rate: Frac,
}

impl Pace {
    pub fn new(level: Option<Level>, rate: Frac) -> Self {
        Self { level, by_groups: false, rate }
    }

    /// `grid`, with the beats that this pace counts.
    #[inline]
    pub fn counted<'a>(self, grid: Grid<'a>) -> Grid<'a> {
        if self.by_groups { grid.by_groups() } else { grid }
    }
}

impl Default for Pace {
    fn default() -> Self {
        Self::new(Some(Level::Bar), Frac::ONE)
    }
}

impl PatternLength {
    /// One pass to a bar.
    pub const BAR: Self = Self::Cycle(Measure::Units(Frac::ONE, Level::Bar));

    /// The pace of a pattern with this many `steps`, if that can be held exactly.
    pub fn pace(self, steps: Frac, speed: Frac) -> Option<Pace> {
        let (measure, per_cycle) = match self {
            Self::Cycle(measure) => (measure, Frac::ONE),
            Self::Step(measure) => (measure, steps),
        };
        let (size, level) = match measure {
            Measure::Units(count, level) => (count, Some(level)),
            Measure::Groups(count) => (count, Some(Level::Beat)),
            Measure::Length(length) => (length, None),
        };
        let by_groups = matches!(measure, Measure::Groups(_));
        Some(Pace { level, by_groups, rate: speed.checked_div(per_cycle)?.checked_div(size)? })
    }
}
