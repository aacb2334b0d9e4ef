//! Between positions in the song and cycles of a pattern.

use ictus_time::rhythm::{Grid, Level, MeterMap};
use ictus_time::{Frac, Span};

use super::Pace;

/// Lays a pattern's cycles along one section. A count is a number of cycles since its start.
#[derive(Clone, Copy)]
pub struct CycleMap<'a> {
    grid: Grid<'a>,
    section: Span,
    pace: Pace,
    /// The count at the section's start. It is above zero where a pickup plays a pattern's tail.
    head_start: Frac,
}

/// A segment of a [`CycleMap`] along which counts pass evenly.
pub struct Segment<'a> {
    map: &'a CycleMap<'a>,
    /// Where its onsets lie.
    span: Span,
    /// The position of count zero, had the pace always been this one.
    origin: Frac,
    /// The length of one cycle.
    cycle: Frac,
}

impl<'a> CycleMap<'a> {
    /// Patterns are asked about spans whose ends are multiples of one over this. So however
    /// awkward the ends of a query are, they never enter a pattern's arithmetic.
    pub const GRAIN: i64 = 1_024;

    /// The nearest such multiple above `value`.
    pub fn grain_after(value: Frac) -> Frac {
        Frac::new((value * Self::GRAIN).floor().saturating_add(1), Self::GRAIN)
    }

    pub fn new(grid: Grid<'a>, section: Span, pace: Pace) -> Self {
        Self { grid: pace.counted(grid), section, pace, head_start: Frac::ZERO }
    }

    /// Lets a pattern that fits evenly into a bar play its tail in a pickup, so that it stays on
    /// the bar lines. The levels from the bar up do so by themselves.
    pub fn after_pickup(mut self, meters: &MeterMap) -> Self {
        let Some(full_bar) = meters.pickup().filter(|_| self.section.start == Frac::ZERO) else {
            return self;
        };
        let unit = match self.pace.level {
            None => Frac::ONE,
            Some(level) if level > Level::Bar => self.grid.unit(level, 0).whole.length(),
            Some(_) => return self,
        };
        let cycle = unit / self.pace.rate;
        if (full_bar / cycle).is_integer() {
            let first_bar_line = self.count_at(meters.bar(0).length);
            self.head_start = (-first_bar_line).rem_floor(Frac::ONE);
        }
        self
    }

    /// The same map with this count at the section's start.
    pub fn starting_at(self, head_start: Frac) -> Self {
        Self { head_start, ..self }
    }

    /// The same map with `factor` counts to each cycle.
    pub fn scaled(self, factor: Frac) -> Self {
        let pace = Pace { rate: self.pace.rate * factor, ..self.pace };
        Self { pace, head_start: self.head_start * factor, ..self }
    }

    /// The count at the section's start.
    pub fn head_start(&self) -> Frac {
        self.head_start
    }

    /// The count at `position`, which lies in the section or at its end.
    pub fn count_at(&self, position: Frac) -> Frac {
        let units = match self.pace.level {
            None => position - self.section.start,
            Some(level) => self.grid.unit_at(level, position).count_at(position),
        };
        units * self.pace.rate + self.head_start
    }

    /// No step of up to `longest` cycles that lasts until `position` begins before this. `None` is
    /// the section's start.
    pub fn earliest_onset(&self, position: Frac, longest: Frac) -> Option<Frac> {
        // Rounding down keeps an awkward position out of the arithmetic.
        let grains = ((self.count_at(position) - longest) * Self::GRAIN).floor();
        let count = Frac::new(grains.saturating_sub(1), Self::GRAIN);
        (count > self.head_start).then(|| self.position_of(count))
    }

    pub fn position_of(&self, count: Frac) -> Frac {
        let units = (count - self.head_start) / self.pace.rate;
        match self.pace.level {
            None => self.section.start + units,
            Some(level) => self.grid.position_of(level, units),
        }
    }

    /// Visits the segments that `span` touches, each with counts that cover its share of the span
    /// and a little more.
    #[inline]
    pub fn each_segment(&self, span: Span, mut visit: impl FnMut(&Segment<'_>, Span)) {
        let span = span.intersect(self.section);
        if span.is_empty() {
            return;
        }
        let mut visit = |segment: Segment<'_>| {
            visit(&segment, segment.counts_around(span.intersect(segment.span)));
        };
        let Some(level) = self.pace.level else {
            let cycle = self.pace.rate.recip();
            let origin = self.section.start - self.head_start * cycle;
            return visit(Segment { map: self, span: self.section, origin, cycle });
        };
        for unit in self.grid.units(level, span) {
            let cycle = unit.whole.length() / self.pace.rate;
            let origin =
                unit.whole.start - (self.pace.rate * unit.ordinal + self.head_start) * cycle;
            visit(Segment { map: self, span: unit.span, origin, cycle });
        }
    }
}

impl Segment<'_> {
    /// Where its onsets lie.
    pub fn span(&self) -> Span {
        self.span
    }

    /// The length of one cycle.
    pub fn cycle(&self) -> Frac {
        self.cycle
    }

    pub fn count_at(&self, position: Frac) -> Frac {
        (position - self.origin) / self.cycle
    }

    pub fn position_of(&self, count: Frac) -> Frac {
        self.origin + count * self.cycle
    }

    fn counts_around(&self, window: Span) -> Span {
        let grains =
            |position: Frac| ((position - self.origin) * CycleMap::GRAIN).div_floor(self.cycle);
        let end = grains(window.end).saturating_add(1);
        Span::new(Frac::new(grains(window.start), CycleMap::GRAIN), Frac::new(end, CycleMap::GRAIN))
    }

    /// The positions of these counts, if they begin in this segment.
    #[inline]
    pub fn place(&self, counts: Span) -> Option<Span> {
        let start = self.origin.add_product(counts.start, self.cycle);
        if !self.span.contains(start) {
            return None;
        }
        let end = self.origin.add_product(counts.end, self.cycle);
        let is_even = end <= self.span.end || self.map.pace.level.is_none();
        Some(Span::new(start, if is_even { end } else { self.map.position_of(counts.end) }))
    }
}
