//! Why bars cannot be laid out.

use super::limits::{MAX_BARS, MAX_DIVISION_COUNT, MAX_DIVISION_PERIOD, MAX_TURNS};

/// Why a meter map, a form or a set of divisions is refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RhythmError {
    /// Positions in a bar need fractions beyond 64 bits.
    #[error(
        "time in bar {bar} cannot be held exactly: too many unrelated denominators meet there; \
         use fewer different irrational units or tuplets"
    )]
    Inexact {
        /// The bar, from 1.
        bar: u64,
    },
    /// A change names a bar that no song has.
    #[error("there is no bar {bar}: bars count from 1 to {MAX_BARS}")]
    NoSuchBar {
        /// The bar as given.
        bar: u64,
    },
    /// The song is longer than [`MAX_BARS`].
    #[error("a song has at most {MAX_BARS} bars; leave out `bars` for an endless one")]
    TooLong,
    /// A section or a phrase has no bars, or too many.
    #[error("a section or a phrase has from 1 to {MAX_BARS} bars")]
    BarCount,
    /// A section follows an endless one.
    #[error("only the last section can be endless")]
    AfterEndless,
    /// The length of an endless section was asked for.
    #[error("an endless song has no section length; give it `bars`")]
    EndlessSection,
    /// A division count is zero or too large.
    #[error("a division count is from 1 to {MAX_DIVISION_COUNT}")]
    DivisionCount,
    /// A list of division counts is empty or too long.
    #[error("division counts must repeat after 1 to {MAX_DIVISION_PERIOD} values")]
    DivisionPeriod,
    /// A list of meters that take turns is empty or too long.
    #[error("from 1 to {MAX_TURNS} meters can take turns")]
    TurnCount,
    /// A layer begins afresh at phrases that differ in length, for too long.
    #[error(
        "the song's meters take turns and make its phrases unlike, too often for a track with a \
         meter of its own to follow; make `phrase` a multiple of the number of meters"
    )]
    UnlikePhrases,
}

impl RhythmError {
    /// The bar at fault, from 1, if one is.
    pub fn bar(self) -> Option<u64> {
        match self {
            Self::Inexact { bar } | Self::NoSuchBar { bar } => Some(bar),
            _ => None,
        }
    }

    pub(super) fn inexact(bar_index: i64) -> Self {
        Self::Inexact { bar: bar_index.unsigned_abs() + 1 }
    }
}
