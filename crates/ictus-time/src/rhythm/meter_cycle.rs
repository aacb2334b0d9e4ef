//! Meters that take turns, a bar each.

use std::sync::Arc;

use super::limits::MAX_TURNS;
use super::tally::Tally;
use super::{Meter, RhythmError, UnitForm};
use crate::Frac;

/// One meter, or several that take turns. Clones share their content.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MeterCycle {
    /// Never empty.
    turns: Arc<[Turn]>,
    length: Frac,
    total: Tally,
    /// A common denominator of all the beats.
    grain: i64,
}

/// One bar of a cycle.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Turn {
    meter: Meter,
    start: Frac,
    before: Tally,
}

impl MeterCycle {
    /// These meters in turn.
    pub fn new(meters: impl IntoIterator<Item = Meter>) -> Result<Self, RhythmError> {
        let mut turns = Vec::new();
        let (mut length, mut total, mut grain) = (Frac::ZERO, Tally::default(), Frac::ONE);
        for meter in meters {
            let inexact = RhythmError::inexact(total.bars);
            turns.push(Turn { meter: meter.clone(), start: length, before: total });
            length = length.checked_add(meter.length()).ok_or(inexact)?;
            grain = grain.checked_lcm(meter.grain().into()).ok_or(inexact)?;
            length.checked_mul(grain).ok_or(inexact)?;
            total = total.plus(1, Tally::bar(&meter));
        }
        if !(1..=MAX_TURNS).contains(&turns.len()) {
            return Err(RhythmError::TurnCount);
        }
        Ok(Self { turns: turns.into(), length, total, grain: grain.numer() })
    }

    /// The meters, in their order.
    pub fn meters(&self) -> impl ExactSizeIterator<Item = &Meter> {
        self.turns.iter().map(|turn| &turn.meter)
    }

    /// The length of one bar of each.
    pub fn length(&self) -> Frac {
        self.length
    }

    /// The same meters, with their units shown another way.
    #[must_use]
    pub fn with_unit_form(self, form: UnitForm) -> Self {
        let restyle =
            |turn: &Turn| Turn { meter: turn.meter.clone().with_unit_form(form), ..*turn };
        Self { turns: self.turns.iter().map(restyle).collect(), ..self }
    }

    /// How many meters there are.
    pub(super) fn bars(&self) -> i64 {
        self.total.bars
    }

    pub(super) fn grain(&self) -> i64 {
        self.grain
    }

    pub(super) fn first(&self) -> &Meter {
        &self.turns[0].meter
    }

    /// The same cycle as it goes on after this many bars.
    pub(super) fn after(&self, bars: i64) -> Result<Self, RhythmError> {
        match bars.rem_euclid(self.bars()) as usize {
            0 => Ok(self.clone()),
            past => Self::new(self.meters().skip(past).chain(self.meters().take(past)).cloned()),
        }
    }

    /// The bar with this index, in cycles that repeat: what comes before it, its start and its meter.
    #[inline]
    pub(super) fn bar(&self, index: i64) -> (Tally, Frac, &Meter) {
        if index <= 0 {
            return (Tally::default(), Frac::ZERO, self.first());
        }
        let (cycles, turn) = (index / self.bars(), &self.turns[(index % self.bars()) as usize]);
        (turn.before.plus(cycles, self.total), self.length * cycles + turn.start, &turn.meter)
    }

    /// The index of the bar at this distance from the start.
    pub(super) fn index_at(&self, offset: Frac) -> i64 {
        let cycles = offset.div_floor(self.length);
        let rest = offset - self.length * cycles;
        self.index(cycles, |turn| turn.start <= rest)
    }

    /// The index of the bar that holds the beat or group with this index. `count` says which.
    pub(super) fn index_holding(&self, index: i64, count: fn(Tally) -> i64) -> i64 {
        let rest = index % count(self.total);
        self.index(index / count(self.total), |turn| count(turn.before) <= rest)
    }

    /// What begins within `length` of the start.
    pub(super) fn tally(&self, length: Frac) -> Tally {
        let (before, start, meter) = self.bar(self.index_at(length));
        before.plus(1, Tally::within_bar(meter, length - start))
    }

    fn index(&self, cycles: i64, has_begun: impl FnMut(&Turn) -> bool) -> i64 {
        let turn = self.turns.partition_point(has_begun).saturating_sub(1);
        cycles.saturating_mul(self.bars()).saturating_add(turn as i64)
    }
}

impl From<Meter> for MeterCycle {
    fn from(meter: Meter) -> Self {
        let (length, total, grain) = (meter.length(), Tally::bar(&meter), meter.grain());
        let turns = Arc::new([Turn { meter, start: Frac::ZERO, before: Tally::default() }]);
        Self { turns, length, total, grain }
    }
}
