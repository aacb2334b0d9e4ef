//! A stretch of bars in one meter, which is what a meter map is made of.

use super::{Meter, RhythmError};
use crate::{Frac, Span};

/// How many bars and beats there are before some point.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Tally {
    pub bars: i64,
    pub beats: i64,
}

impl Tally {
    /// The bars and beats that begin within `length` of a bar line.
    fn of(meter: &Meter, length: Frac) -> Self {
        let whole_bars = length.div_floor(meter.length());
        let rest = length - meter.length() * whole_bars;
        let begun = Self { bars: rest.is_positive().into(), beats: meter.beats_before(rest) };
        begun.plus(whole_bars, Self::bar(meter))
    }

    fn bar(meter: &Meter) -> Self {
        Self { bars: 1, beats: meter.beat_count() }
    }

    fn plus(self, times: i64, each: Self) -> Self {
        Self {
            bars: self.bars.saturating_add(each.bars.saturating_mul(times)),
            beats: self.beats.saturating_add(each.beats.saturating_mul(times)),
        }
    }
}

/// Bars of one meter from `start` until the next run.
#[derive(Clone, Debug)]
pub(super) struct Run {
    pub start: Frac,
    pub meter: Meter,
    /// The bars begin afresh after each stretch of this length, which cuts the last of them.
    /// It is a phrase in a layer that meets the others there, and otherwise one bar.
    pub period: Frac,
    pub before: Tally,
    per_period: Tally,
}

impl Run {
    pub fn new(start: Frac, meter: Meter, period: Frac, before: Tally) -> Self {
        Self { start, per_period: Tally::of(&meter, period), meter, period, before }
    }

    /// The bars and beats of the whole map that begin before `position`.
    pub fn tally(&self, position: Frac) -> Tally {
        let (periods, rest) = self.split(position);
        self.before.plus(periods, self.per_period).plus(1, Tally::of(&self.meter, rest))
    }

    /// The bar at `position`: what comes before it, and its span.
    #[inline]
    pub fn bar_at(&self, position: Frac) -> (Tally, Span) {
        let periods = (position - self.start).div_floor(self.period);
        if self.per_period.bars == 1 {
            return self.bar_in(periods, 0);
        }
        self.bar_in(periods, self.split(position).1.div_floor(self.meter.length()))
    }

    /// The bar with this index in the whole map.
    #[inline]
    pub fn bar(&self, index: i64) -> (Tally, Span) {
        let within = index.saturating_sub(self.before.bars);
        self.bar_in(within / self.per_period.bars, within % self.per_period.bars)
    }

    /// The bar that holds the beat with this index in the whole map.
    pub fn bar_of_beat(&self, index: i64) -> (Tally, Span) {
        let within = index.saturating_sub(self.before.beats);
        let beats = self.per_period.beats;
        self.bar_in(within / beats, within % beats / self.meter.beat_count())
    }

    /// Where a period next cuts a bar after `position`, if periods cut bars at all.
    pub fn next_cut(&self, position: Frac) -> Option<Frac> {
        let cuts = !(self.period / self.meter.length()).is_integer();
        cuts.then(|| position - self.split(position).1 + self.period)
    }

    /// A common denominator of every bar line and beat in the run, if one fits. The beats are
    /// taken as divided in `parts`.
    pub fn grain(&self, parts: i64) -> Option<i64> {
        let within_bar = Frac::int(self.meter.grain().checked_mul(parts)?);
        let with_period = within_bar.checked_lcm(self.period.denom().into())?;
        with_period.checked_lcm(self.start.denom().into()).map(Frac::numer)
    }

    /// The error that names the first bar of the run in which `grain` no longer fits.
    pub fn inexact(&self, grain: Option<i64>) -> RhythmError {
        let reach = grain.map_or(Frac::ZERO, |grain| Frac::int(i64::MAX / grain - 1));
        RhythmError::inexact(self.bar_at(reach.max(self.start)).0.bars)
    }

    #[inline]
    fn bar_in(&self, periods: i64, bars: i64) -> (Tally, Span) {
        let before = self.before.plus(periods, self.per_period).plus(bars, Tally::bar(&self.meter));
        let period_start = self.start + self.period * periods;
        let length = self.meter.length();
        let start = if bars == 0 { period_start } else { period_start + length * bars };
        let is_last = bars + 1 == self.per_period.bars;
        let end = if is_last { period_start + self.period } else { start + length };
        (before, Span::new(start, end))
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
