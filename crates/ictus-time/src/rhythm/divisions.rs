//! How beats are divided, and divided again.

use std::borrow::Cow;

use super::{Level, RhythmError, limits};
use crate::Frac;

/// The number of divisions in a beat, subdivisions in a division and subsubdivisions in a
/// subdivision.
///
/// Each is a list that repeats, with one entry for each parent from the section's start: `[4, 3]`
/// divides beats in four and in three by turns. The default is 4, 1 and 1.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Divisions([Counts; 3]);

/// A repeating list of counts, kept as running totals so that it can be searched.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Counts {
    /// Begins with 0, and ends with the sum of one round.
    totals: Cow<'static, [i64]>,
    largest: i64,
    /// The least common multiple of the counts, if it fits.
    multiple: Option<i64>,
}

pub(super) static STANDARD: Divisions =
    Divisions([Counts::fixed(&[0, 4]), Counts::fixed(&[0, 1]), Counts::fixed(&[0, 1])]);

impl Divisions {
    /// The most parts that a unit can be divided in.
    pub const MAX_COUNT: u32 = limits::MAX_DIVISION_COUNT;
    /// The most entries in a list.
    pub const MAX_PERIOD: usize = limits::MAX_DIVISION_PERIOD;

    /// Divisions from a list of counts for each of the three levels.
    pub fn new(counts: [Vec<u32>; 3]) -> Result<Self, RhythmError> {
        let [first, second, third] = counts.map(|list| Counts::new(&list));
        Ok(Self([first?, second?, third?]))
    }

    /// The counts of a level below the beat.
    pub(super) fn of(&self, level: Level) -> &Counts {
        &self.0[(level as usize).saturating_sub(Level::Division as usize)]
    }
}

impl Default for Divisions {
    fn default() -> Self {
        STANDARD.clone()
    }
}

impl Counts {
    const fn fixed(totals: &'static [i64; 2]) -> Self {
        Self { totals: Cow::Borrowed(totals), largest: totals[1], multiple: Some(totals[1]) }
    }

    fn new(counts: &[u32]) -> Result<Self, RhythmError> {
        if !(1..=Divisions::MAX_PERIOD).contains(&counts.len()) {
            return Err(RhythmError::DivisionPeriod);
        }
        let (mut totals, mut largest, mut multiple) = (vec![0], 1, Some(Frac::ONE));
        for &count in counts {
            if !(1..=Divisions::MAX_COUNT).contains(&count) {
                return Err(RhythmError::DivisionCount);
            }
            let count = i64::from(count);
            totals.push(totals[totals.len() - 1] + count);
            largest = largest.max(count);
            multiple = multiple.and_then(|multiple| multiple.checked_lcm(count.into()));
        }
        Ok(Self { totals: totals.into(), largest, multiple: multiple.map(Frac::numer) })
    }

    pub fn largest(&self) -> i64 {
        self.largest
    }

    pub fn multiple(&self) -> Option<i64> {
        self.multiple
    }

    /// The ordinal of the first part of the parent with this ordinal, and how many parts it has.
    pub fn parts_of(&self, parent: i64) -> (i64, i64) {
        let (period, sum) = self.round();
        let entry = parent.rem_euclid(period) as usize;
        let before = parent.div_euclid(period).saturating_mul(sum);
        (before.saturating_add(self.totals[entry]), self.totals[entry + 1] - self.totals[entry])
    }

    /// The ordinal of the parent of the part with this ordinal, and the part's index in it.
    pub fn parent_of(&self, part: i64) -> (i64, i64) {
        let (period, sum) = self.round();
        let within = part.rem_euclid(sum);
        let entry = self.totals.partition_point(|&total| total <= within) - 1;
        let before = part.div_euclid(sum).saturating_mul(period);
        (before.saturating_add(entry as i64), within - self.totals[entry])
    }

    /// How many parents and how many parts there are before the list repeats.
    fn round(&self) -> (i64, i64) {
        let period = self.totals.len() - 1;
        (period as i64, self.totals[period])
    }
}
