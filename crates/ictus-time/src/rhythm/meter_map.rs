//! Meters laid out as bars: from a position to its bar and beat, and back.

use std::collections::BTreeMap;

use super::series::{BarSeries, RunBar, fits};
use super::tally::Tally;
use super::{Accent, MAX_BARS, Meter, MeterCycle, RhythmError};
use crate::{Frac, Span};

/// A meter that takes over at a bar.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MeterChange {
    /// The bar, from 1.
    pub bar: u64,
    /// The meter there.
    pub meter: Meter,
    /// Whether it holds for that bar only.
    pub once: bool,
}

/// One bar of a [`MeterMap`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Bar<'a> {
    /// How many bars come before it.
    pub index: i64,
    /// Where it begins.
    pub start: Frac,
    /// How long it is played, which is less than its meter's length if it is cut.
    pub length: Frac,
    /// Its meter.
    pub meter: &'a Meter,
    /// How many beats come before it.
    pub(super) first_beat: i64,
    /// How many groups of beats do.
    pub(super) first_group: i64,
}

impl Bar<'_> {
    /// From its bar line to the next.
    #[inline]
    pub fn span(&self) -> Span {
        Span::new(self.start, self.start + self.length)
    }
}

/// A position as a musician counts it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct BarBeat {
    /// The bar, from 1.
    pub bar: i64,
    /// The beat, from 1, plus the share of its unit that has passed.
    pub beat: Frac,
}

/// The bars of a song or of one of its layers. The last meter goes on for ever, and whatever is
/// before the top counts as in the first bar.
#[derive(Clone, Debug)]
pub struct MeterMap {
    /// Never empty, and in order of position.
    series: Vec<BarSeries>,
    pub(super) pickup: Option<Frac>,
}

impl MeterMap {
    /// One meter throughout.
    pub fn steady(meter: Meter) -> Self {
        let period = meter.length();
        Self {
            series: vec![BarSeries::new(Frac::ZERO, meter.into(), period, Tally::default())],
            pickup: None,
        }
    }

    /// A map that opens in `first`. The changes may come in any order; of two on one bar the
    /// later holds, except that one for that bar only goes before a lasting one.
    pub fn new(
        first: Meter,
        changes: impl IntoIterator<Item = MeterChange>,
    ) -> Result<Self, RhythmError> {
        let changes = changes.into_iter().map(|it| (it.bar, it.meter.into(), it.once));
        Self::from_cycles(first.into(), changes)
    }

    /// As [`new`](Self::new), for meters that may take turns. Each change is its bar, its meters
    /// and whether it holds for that bar only. Such a bar uses up a turn, unless it is a pickup.
    #[doc(hidden)]
    pub fn from_cycles(
        first: MeterCycle,
        changes: impl IntoIterator<Item = (u64, MeterCycle, bool)>,
    ) -> Result<Self, RhythmError> {
        // For each bar index where something changes: the lasting meters and the passing one.
        let mut by_bar: BTreeMap<i64, [Option<MeterCycle>; 2]> = BTreeMap::new();
        by_bar.insert(0, Default::default());
        for (bar, meters, once) in changes {
            if !(1..=MAX_BARS).contains(&bar) {
                return Err(RhythmError::NoSuchBar { bar });
            }
            by_bar.entry(bar as i64 - 1).or_default()[usize::from(once)] = Some(meters);
            if once {
                by_bar.entry(bar as i64).or_default();
            }
        }
        let mut map = Self::steady(first.first().clone());
        let (mut standing, mut since) = (first, 0);
        for (index, [lasting, passing]) in by_bar {
            if let Some(lasting) = lasting {
                (standing, since) = (lasting, index);
            }
            let meters = passing.map_or_else(|| standing.after(index - since), Ok)?;
            if index == 0 && meters.first().length() < standing.first().length() {
                (map.pickup, since) = (Some(standing.first().length()), 1);
            }
            map.push(map.bar(index).start, &meters, meters.length())?;
        }
        Ok(map)
    }

    /// A map from changes at positions, as a MIDI file has them. It opens in 4/4, and a change
    /// in the middle of a bar cuts that bar short.
    pub fn at_positions(
        changes: impl IntoIterator<Item = (Frac, Meter)>,
    ) -> Result<Self, RhythmError> {
        let mut changes: Vec<_> = changes.into_iter().collect();
        changes.sort_by_key(|&(position, _)| position);
        let mut map = Self::steady(Meter::default());
        for (position, meter) in changes {
            let length = meter.length();
            map.push(position.max(Frac::ZERO), &meter.into(), length)?;
        }
        Ok(map)
    }

    /// If the first bar is a pickup, the length of the full bar whose tail it is.
    pub fn pickup(&self) -> Option<Frac> {
        self.pickup
    }

    /// The bar that holds `position`.
    #[inline]
    pub fn bar_at(&self, position: Frac) -> Bar<'_> {
        let position = position.max(Frac::ZERO);
        self.find(|series| series.start <= position, |series| series.bar_at(position))
    }

    /// The bar with this index.
    #[inline]
    pub fn bar(&self, index: i64) -> Bar<'_> {
        let index = index.max(0);
        self.find(|series| series.before.bars <= index, |series| series.bar(index))
    }

    /// The bar and beat at `position`.
    pub fn locate(&self, position: Frac) -> BarBeat {
        let bar = self.bar_at(position);
        let offset = position.max(Frac::ZERO) - bar.start;
        let beat = bar.meter.beat_at(offset);
        let passed = (offset - beat.start) / beat.unit;
        BarBeat { bar: bar.index.saturating_add(1), beat: passed + (beat.index + 1) }
    }

    /// The inverse of [`locate`](Self::locate), if the bar has such a beat and the position can
    /// be held exactly.
    pub fn position_of(&self, bar: i64, beat: Frac) -> Option<Frac> {
        let index = bar.checked_sub(1).filter(|&index| index >= 0)?;
        let found = self.bar(index);
        let whole_beat = found.meter.beat(beat.floor().checked_sub(1)?);
        let passed = beat.checked_sub((whole_beat.index + 1).into())?;
        let into_beat = passed.checked_mul(whole_beat.unit)?;
        let offset = whole_beat.start.checked_add(into_beat)?;
        let is_there = Span::new(Frac::ZERO, whole_beat.length).contains(into_beat)
            && offset < found.length
            && fits(self.series[self.run_index_at(found.start)].grain(1), found.span().end);
        found.start.checked_add(offset).filter(|_| is_there)
    }

    /// How strong the beat that holds `position` is. A pickup has no downbeat.
    pub fn accent_at(&self, position: Frac) -> Accent {
        let bar = self.bar_at(position);
        match bar.meter.beat_at(position - bar.start).accent {
            Accent::Bar if bar.index == 0 && self.pickup.is_some() => Accent::Beat,
            accent => accent,
        }
    }

    /// How many bars in a row, from the one with this index on, have its meter and its length.
    /// It may count too few, never too many; `None` is for ever.
    #[doc(hidden)]
    pub fn like_bars(&self, index: i64) -> Option<i64> {
        let bar = self.bar(index);
        let found = self.run_index_at(bar.start);
        if self.series[found].meters.bars() > 1 {
            return Some(1);
        }
        let next_run = self.series.get(found + 1).map(|next| next.start);
        let end = [self.series[found].next_cut(bar.start), next_run].into_iter().flatten().min()?;
        Some((end - bar.start).div_floor(bar.meter.length()).max(1))
    }

    /// The meters that take turns at the bar with this index, and for how many bars from that one
    /// they go on, unless that is for ever.
    pub(super) fn cycle_at(&self, index: i64) -> (&MeterCycle, Option<i64>) {
        let found = self.run_index_at(self.bar(index).start);
        let meters = &self.series[found].meters;
        if meters.bars() == 1 {
            return (meters, self.like_bars(index));
        }
        (meters, self.series.get(found + 1).map(|next| next.before.bars - index))
    }

    /// The bar that holds the beat or group with this index from the top. `count` says which.
    pub(super) fn bar_holding(&self, index: i64, count: fn(Tally) -> i64) -> Bar<'_> {
        let index = index.max(0);
        self.find(|series| count(series.before) <= index, |series| series.bar_holding(index, count))
    }

    /// The bars and beats that begin before `position`.
    pub(super) fn tally(&self, position: Frac) -> Tally {
        let series = &self.series[self.run_index_at(position)];
        if series.start == position { series.before } else { series.tally(position) }
    }

    /// The series that overlap `span`, each with the part that it covers.
    pub(super) fn series_in(&self, span: Span) -> impl Iterator<Item = (&BarSeries, Span)> {
        (self.run_index_at(span.start)..self.series.len())
            .map(move |index| {
                let end = self.series.get(index + 1).map_or(span.end, |next| next.start);
                (&self.series[index], span.intersect(Span::new(self.series[index].start, end)))
            })
            .take_while(|(_, covered)| !covered.is_empty())
    }

    /// Begins bars of `meters` at `start`, which is not before any earlier one, and afresh after
    /// each `period`.
    pub(super) fn push(
        &mut self,
        start: Frac,
        meters: &MeterCycle,
        period: Frac,
    ) -> Result<(), RhythmError> {
        self.check(start)?;
        let before = self.tally(start);
        self.series.pop_if(|last| last.start == start);
        self.series.push(BarSeries::new(start, meters.clone(), period, before));
        self.check(start + period)
    }

    /// Shows that the series at `end` is exact as far as that.
    pub(super) fn check(&self, end: Frac) -> Result<(), RhythmError> {
        let series = &self.series[self.run_index_at(end)];
        if fits(series.grain(1), end) { Ok(()) } else { Err(series.inexact(series.grain(1))) }
    }

    fn run_index_at(&self, position: Frac) -> usize {
        self.series.partition_point(|series| series.start <= position).saturating_sub(1)
    }

    #[inline]
    fn find(
        &self,
        has_begun: impl FnMut(&BarSeries) -> bool,
        bar_in: impl FnOnce(&BarSeries) -> RunBar<'_>,
    ) -> Bar<'_> {
        let after = self.series.partition_point(has_begun).max(1);
        let series = &self.series[after - 1];
        let (before, span, meter) = bar_in(series);
        let end = self.series.get(after).map_or(span.end, |next| next.start.min(span.end));
        Bar {
            index: before.bars,
            start: span.start,
            length: end - span.start,
            meter,
            first_beat: before.beats,
            first_group: before.groups,
        }
    }
}
