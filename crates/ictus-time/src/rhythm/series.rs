//! A stretch of bars in one meter or cycle of meters, which is what a meter map is made of.

use super::tally::Tally;
use super::{Meter, MeterCycle, RhythmError};
use crate::{Frac, Span};

/// A bar of a series: what comes before it in the whole map, its span and its meter.
pub(super) type RunBar<'a> = (Tally, Span, &'a Meter);

/// Bars of the same meters from `start` until the next series.
#[derive(Clone, Debug)]
pub(super) struct BarSeries {
    pub start: Frac,
    pub meters: MeterCycle,
    /// The bars begin afresh after each stretch of this length, which cuts the last of them.
    /// It is a phrase in a layer that meets the others there, and otherwise a bar of each meter.
    pub period: Frac,
    pub before: Tally,
    per_period: Tally,
}

impl BarSeries {
    pub fn new(start: Frac, meters: MeterCycle, period: Frac, before: Tally) -> Self {
        Self { start, per_period: meters.tally(period), meters, period, before }
    }

    /// The bars and beats of the whole map that begin before `position`.
    pub fn tally(&self, position: Frac) -> Tally {
        let (periods, rest) = self.split(position);
        self.before.plus(periods, self.per_period).plus(1, self.meters.tally(rest))
    }

    /// The bar at `position`.
    #[inline]
    pub fn bar_at(&self, position: Frac) -> RunBar<'_> {
        let periods = (position - self.start).div_floor(self.period);
        if self.per_period.bars == 1 {
            return self.bar_in(periods, 0);
        }
        self.bar_in(periods, self.meters.index_at(self.split(position).1))
    }

    /// The bar with this index in the whole map.
    #[inline]
    pub fn bar(&self, index: i64) -> RunBar<'_> {
        let within = index.saturating_sub(self.before.bars);
        self.bar_in(within / self.per_period.bars, within % self.per_period.bars)
    }

    /// The bar that holds the beat or group with this index in the whole map. `count` says which.
    pub fn bar_holding(&self, index: i64, count: fn(Tally) -> i64) -> RunBar<'_> {
        let (within, each) = (index.saturating_sub(count(self.before)), count(self.per_period));
        self.bar_in(within / each, self.meters.index_holding(within % each, count))
    }

    /// Where a period next cuts a bar after `position`, if periods cut bars at all.
    pub fn next_cut(&self, position: Frac) -> Option<Frac> {
        let cuts = !(self.period / self.meters.length()).is_integer();
        cuts.then(|| position - self.split(position).1 + self.period)
    }

    /// A common denominator of every bar line and beat in the series, if one fits. The beats are
    /// taken as divided in `parts`.
    pub fn grain(&self, parts: i64) -> Option<i64> {
        let within_bar = Frac::int(self.meters.grain().checked_mul(parts)?);
        let with_period = within_bar.checked_lcm(self.period.denom().into())?;
        with_period.checked_lcm(self.start.denom().into()).map(Frac::numer)
    }

    /// The error that names the first bar of the series in which `grain` no longer fits.
    pub fn inexact(&self, grain: Option<i64>) -> RhythmError {
        let reach = grain.map_or(Frac::ZERO, |grain| Frac::int(i64::MAX / grain - 1));
        RhythmError::inexact(self.bar_at(reach.max(self.start)).0.bars)
    }

    #[inline]
    fn bar_in(&self, periods: i64, bars: i64) -> RunBar<'_> {
        let (mut before, period_start) =
            (self.before.plus(periods, self.per_period), self.start + self.period * periods);
        let (in_period, offset, meter) = self.meters.bar(bars);
        let mut start = period_start;
        if bars > 0 {
            (before, start) = (before.plus(1, in_period), start + offset);
        }
        let is_last = bars + 1 == self.per_period.bars;
        let end = if is_last { period_start + self.period } else { start + meter.length() };
        (before, Span::new(start, end), meter)
    }

    /// The whole periods before `position`, and the distance into the next.
    fn split(&self, position: Frac) -> (i64, Frac) {
        let offset = position - self.start;
        let periods = offset.div_floor(self.period);
        (periods, offset - self.period * periods)
    }
}

/// Whether every multiple of one over `grain` up to `end` can be held exactly.
pub(super) fn fits(grain: Option<i64>, end: Frac) -> bool {
    grain.and_then(|grain| grain.checked_mul(end.ceil().checked_add(1)?)).is_some()
}
