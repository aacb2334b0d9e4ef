//! The onsets of one period of a pattern, so that a search need not walk back through its rests.

/// The most onsets that are kept. A pattern with more has no long silences as a rule.
const MAX_ONSETS: usize = 4_096;
/// The most steps in a period that loading walks through.
const MAX_STEPS: u64 = 1 << 22;
/// About how many steps are walked at a time.
const STEPS_AT_ONCE: u64 = 1_024;

/// All in the pattern's own ticks.
#[derive(Clone, Debug)]
pub(super) struct Onsets {
    period: i128,
    /// In rising order.
    ticks: Vec<i128>,
}

impl Onsets {
    /// For a pattern that repeats after so many `cycles`, each of `grain` ticks and `most` events.
    /// `walk` adds the onsets from one tick up to another.
    pub fn new(
        cycles: u64,
        grain: i64,
        most: u64,
        walk: impl Fn(i128, i128, &mut Vec<i128>),
    ) -> Option<Self> {
        cycles.checked_mul(most.max(1)).filter(|&steps| steps <= MAX_STEPS)?;
        let period = i128::from(cycles) * i128::from(grain);
        let width = i128::from(grain) * i128::from((STEPS_AT_ONCE / most.max(1)).max(1));
        let (mut ticks, mut start) = (Vec::new(), 0);
        while start < period && ticks.len() <= MAX_ONSETS {
            walk(start, period.min(start + width), &mut ticks);
            start += width;
        }
        ticks.sort_unstable();
        (ticks.len() <= MAX_ONSETS).then_some(Self { period, ticks })
    }

    /// The last onset before `end`, in any period.
    pub fn last_before(&self, end: i128) -> Option<i128> {
        let offset = end.rem_euclid(self.period);
        let within =
            self.ticks[..self.ticks.partition_point(|&tick| tick < offset)].last().copied();
        Some(end - offset + within.or(self.ticks.last().map(|last| last - self.period))?)
    }
}
