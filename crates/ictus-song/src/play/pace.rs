//! How fast patterns go by.

use ictus_time::Frac;
use ictus_time::rhythm::Level;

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
}

/// How fast patterns go by: `rate` cycles to each unit of `level`, or else to a whole note.
#[derive(Clone, Copy, Debug)]
pub struct Pace {
    pub level: Option<Level>,
    pub rate: Frac,
}

impl Default for Pace {
    fn default() -> Self {
        Self { level: Some(Level::Bar), rate: Frac::ONE }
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
            Measure::Length(length) => (length, None),
        };
        Some(Pace { level, rate: speed.checked_div(per_cycle)?.checked_div(size)? })
    }
}
