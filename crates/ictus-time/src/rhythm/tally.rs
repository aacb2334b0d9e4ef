//! Counts of bars, beats and groups.

use super::Meter;
use crate::Frac;

/// How many bars, beats and groups of beats there are before some point.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Tally {
    pub bars: i64,
    pub beats: i64,
    pub groups: i64,
}

impl Tally {
    /// One whole bar.
    pub fn bar(meter: &Meter) -> Self {
        Self { bars: 1, beats: meter.beat_count(), groups: meter.by_groups().beat_count() }
    }

    /// What begins within `length` of the start of a bar, which is longer than that.
    pub fn within_bar(meter: &Meter, length: Frac) -> Self {
        Self {
            bars: length.is_positive().into(),
            beats: meter.beats_before(length),
            groups: meter.by_groups().beats_before(length),
        }
    }

    #[inline]
    pub fn plus(self, times: i64, each: Self) -> Self {
        let sum = |own: i64, each: i64| own.saturating_add(each.saturating_mul(times));
        Self {
            bars: sum(self.bars, each.bars),
            beats: sum(self.beats, each.beats),
            groups: sum(self.groups, each.groups),
        }
    }
}
