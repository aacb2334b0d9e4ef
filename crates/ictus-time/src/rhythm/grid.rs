//! The hierarchy inside one section: from a position or an ordinal to a unit of any level.

use super::divisions::STANDARD;
use super::series::fits;
use super::tally::Tally;
use super::{Bar, Beat, Divisions, Form, Level, Meter, MeterMap, RhythmError, Section, Unit};
use crate::{Frac, Span};

/// Every level of one section, as one track sees it. It only borrows, so it is free to make.
///
/// Sections and phrases are the song's; bars, beats and their parts are the track's.
///
/// ```
/// use ictus_time::Frac;
/// use ictus_time::rhythm::{Divisions, Form, Grid, Level};
///
/// let form = Form::default();
/// let divisions = Divisions::new([vec![4, 3], vec![1], vec![1]]).unwrap();
/// let grid = Grid::new(&form, 0, form.meters(), &divisions);
/// let triplet = grid.unit(Level::Division, 5);
/// assert_eq!((triplet.index, triplet.count), (1, Some(3)));
/// assert_eq!(triplet.span.start, Frac::new(1, 3));
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Grid<'a> {
    form: &'a Form,
    section_index: usize,
    meters: &'a MeterMap,
    divisions: &'a Divisions,
    /// Whether a group of beats counts as one beat.
    by_groups: bool,
}

impl Form {
    /// The unit at `position` in the song's own meter, with the default divisions. Outside the
    /// song it is the nearest unit inside.
    pub fn unit_at(&self, level: Level, position: Frac) -> Unit {
        let section = self.section_near(position);
        Grid::new(self, section, self.meters(), &STANDARD).unit_at(level, position)
    }
}

impl<'a> Grid<'a> {
    /// The grid of the section with this index, or of the last if there are fewer. `meters` is
    /// the form's own map or one of its [layers](Form::layer).
    pub fn new(
        form: &'a Form,
        section: usize,
        meters: &'a MeterMap,
        divisions: &'a Divisions,
    ) -> Self {
        Self {
            form,
            section_index: section.min(form.sections().len() - 1),
            meters,
            divisions,
            by_groups: false,
        }
    }

    /// The same grid, in which [`Level::Beat`] stands for a group of beats: 2+2+3/8 has three, and
    /// 6/8 two. In a meter without groups each beat is one.
    #[doc(hidden)]
    #[must_use]
    pub fn by_groups(self) -> Self {
        Self { by_groups: true, ..self }
    }

    /// The bars that the grid follows.
    pub fn meters(&self) -> &'a MeterMap {
        self.meters
    }

    /// The unit that holds `position`. Outside the section it is the nearest unit inside.
    pub fn unit_at(&self, level: Level, position: Frac) -> Unit {
        let position = position.max(self.section().span().start);
        match level {
            Level::Section => self.section_unit(0),
            Level::Phrase => self.phrase(self.phrase_ordinal_at(position)),
            Level::Bar => self.bar(self.bar_near(self.meters, position)),
            _ => level.below_beat().iter().fold(self.beat_near(position), |parent, &level| {
                let parts = self.divisions.of(level).parts_of(parent.ordinal).1;
                let length = parent.whole.length() / parts;
                let index = (position - parent.whole.start).div_floor(length);
                self.part(&parent, level, index.min(parent.parts_played(length) - 1).max(0))
            }),
        }
    }

    /// The unit with this ordinal. One that is cut away, or past the section, has an empty span.
    pub fn unit(&self, level: Level, ordinal: i64) -> Unit {
        let before = || self.meters.tally(self.section().span().start);
        match level {
            Level::Section => self.section_unit(ordinal),
            Level::Phrase => self.phrase(ordinal),
            Level::Bar => self.bar(self.meters.bar(before().bars.saturating_add(ordinal))),
            Level::Beat => {
                let index = self.beat_count()(before()).saturating_add(ordinal);
                let bar = self.counted(self.meters.bar_holding(index, self.beat_count()));
                self.beat(bar, bar.meter.beat(index.saturating_sub(bar.first_beat)))
            }
            _ => {
                let (parent, index) = self.divisions.of(level).parent_of(ordinal);
                self.part(&self.unit(Level::ALL[level as usize - 1], parent), level, index)
            }
        }
    }

    /// The units of the section that overlap `span`, in order.
    pub fn units(&self, level: Level, span: Span) -> impl Iterator<Item = Unit> + use<'a> {
        let grid = *self;
        let mut left = span.intersect(self.section().span());
        std::iter::from_fn(move || {
            let unit = (!left.is_empty()).then(|| grid.unit_at(level, left.start))?;
            // Only positions too fine to be held exactly could fail to advance.
            left.start = if unit.span.end > left.start { unit.span.end } else { left.end };
            Some(unit)
        })
    }

    /// The position that is `count` units from the section's start. What was cut off a unit
    /// maps to the cut. Past the section's end its last unit repeats, whatever follows it.
    pub fn position_of(&self, level: Level, count: Frac) -> Frac {
        let (unit, end) = (self.unit(level, count.floor()), self.section().span().end);
        if unit.span.end < end {
            unit.position_of(count).min(unit.span.end)
        } else {
            self.unit_at(level, end).position_of(count)
        }
    }

    /// A length that no whole unit of `level` is shorter than. It takes O(n) in the changes.
    #[doc(hidden)]
    pub fn shortest(&self, level: Level) -> Frac {
        let meters = if level < Level::Bar { self.form.meters() } else { self.meters };
        let lengths = meters.series_in(self.section().span()).flat_map(|(series, covered)| {
            series.meters.meters().map(move |meter| match level {
                Level::Section | Level::Phrase => meter.length().min(covered.length()),
                Level::Bar => meter.length(),
                _ => self.counted_meter(meter).shortest_beat(),
            })
        });
        let least = lengths.min().unwrap_or(Frac::ONE);
        match level {
            Level::Section => self.section_unit(0).whole.length().max(least),
            Level::Phrase => least * self.section().phrase_bars(),
            _ => (level.below_beat().iter())
                .fold(least, |length, &level| length / self.divisions.of(level).largest()),
        }
    }

    /// Shows that each unit of `level` can be cut in `parts` exactly, as far as `until` or the
    /// section's end. It takes O(n) in the changes.
    #[doc(hidden)]
    pub fn check(&self, level: Level, parts: i64, until: Frac) -> Result<(), RhythmError> {
        let section = self.section().span();
        let span = Span::new(section.start, section.end.min(until));
        match level {
            Level::Section if self.section().bars().is_none() => Err(RhythmError::EndlessSection),
            Level::Section | Level::Phrase => self.check_long_units(level, parts, span),
            _ => {
                let times_counts =
                    |parts: i64, &level| parts.checked_mul(self.divisions.of(level).multiple()?);
                let parts = level.below_beat().iter().try_fold(parts, times_counts);
                self.meters.series_in(span).try_for_each(|(series, covered)| {
                    let grain = parts.and_then(|parts| series.grain(parts));
                    if fits(grain, covered.end) { Ok(()) } else { Err(series.inexact(grain)) }
                })
            }
        }
    }

    /// Units that span changes are checked one by one, and those within a series all at once.
    fn check_long_units(&self, level: Level, parts: i64, span: Span) -> Result<(), RhythmError> {
        self.form.meters().series_in(span).try_for_each(|(series, covered)| {
            let Span { start, end } = self.unit_at(level, covered.start).whole;
            let cut = (end - start).denom().checked_mul(parts);
            let across = cut.and_then(|cut| Frac::int(cut).checked_lcm(start.denom().into()));
            let within = series.grain(parts);
            if !fits(across.map(Frac::numer), end) {
                return Err(RhythmError::inexact(self.form.meters().bar_at(start).index));
            }
            if fits(within, covered.end) { Ok(()) } else { Err(series.inexact(within)) }
        })
    }

    fn section(&self) -> &'a Section {
        &self.form.sections()[self.section_index]
    }

    /// The bar at `position`, or the section's last if that is past its end.
    fn bar_near(&self, meters: &'a MeterMap, position: Frac) -> Bar<'a> {
        let end = self.section().span().end;
        if position < end {
            meters.bar_at(position)
        } else {
            meters.bar(meters.tally(end).bars - 1)
        }
    }

    /// The meter whose beats this grid counts in a bar of `meter`.
    fn counted_meter<'m>(&self, meter: &'m Meter) -> &'m Meter {
        if self.by_groups { meter.by_groups() } else { meter }
    }

    /// `bar` with the beats that this grid counts.
    fn counted(&self, bar: Bar<'a>) -> Bar<'a> {
        let first_beat = if self.by_groups { bar.first_group } else { bar.first_beat };
        Bar { meter: self.counted_meter(bar.meter), first_beat, ..bar }
    }

    /// Takes from a tally the beats that this grid counts.
    fn beat_count(&self) -> fn(Tally) -> i64 {
        if self.by_groups { |tally| tally.groups } else { |tally| tally.beats }
    }

    fn beat_near(&self, position: Frac) -> Unit {
        let bar = self.counted(self.bar_near(self.meters, position));
        let end = self.section().span().end;
        if position < end {
            return self.beat(bar, bar.meter.beat_at(position - bar.start));
        }
        self.beat(bar, bar.meter.beat(bar.meter.beats_before(end - bar.start) - 1))
    }

    /// Where a unit that begins at `start` would begin if a pickup were a full bar.
    fn whole_start(meters: &MeterMap, start: Frac) -> Frac {
        match meters.pickup() {
            Some(full) if start == Frac::ZERO => meters.bar(0).length - full,
            _ => start,
        }
    }

    /// The part of `span` that is inside the section, or else an empty span at its end.
    fn played(&self, span: Span) -> Span {
        let end = span.end.min(self.section().span().end);
        Span::new(span.start.min(end), end)
    }

    fn section_unit(&self, ordinal: i64) -> Unit {
        let span = self.section().span();
        let start = Self::whole_start(self.form.meters(), span.start);
        let shift = (span.end - start) * ordinal;
        Unit {
            level: Level::Section,
            ordinal,
            index: self.section_index as i64,
            count: Some(self.form.sections().len() as i64),
            span: self.played(Span::new(span.start + shift, span.end + shift)),
            whole: Span::new(start + shift, span.end + shift),
        }
    }

    fn phrase_ordinal_at(&self, position: Frac) -> i64 {
        let section = self.section();
        (self.bar_near(self.form.meters(), position).index - section.first_bar())
            / section.phrase_bars()
    }

    /// The bar line this many of the song's bars into the section. Past its end the last bar
    /// repeats, so that a short phrase does not depend on what follows.
    fn bar_line(&self, bars: i64) -> Frac {
        let (section, meters) = (self.section(), self.form.meters());
        match section.bars() {
            Some(all) if bars > all => {
                let last = meters.bar(section.first_bar() + all - 1);
                last.start + last.length * (bars - all + 1)
            }
            _ => meters.bar(section.first_bar().saturating_add(bars)).start,
        }
    }

    fn phrase_lines(&self, ordinal: i64) -> Span {
        let line =
            |ordinal: i64| self.bar_line(ordinal.saturating_mul(self.section().phrase_bars()));
        Span::new(line(ordinal), line(ordinal.saturating_add(1)))
    }

    fn phrase(&self, ordinal: i64) -> Unit {
        let lines = self.phrase_lines(ordinal);
        let each = self.section().phrase_bars();
        Unit {
            level: Level::Phrase,
            ordinal,
            index: ordinal,
            count: self.section().bars().map(|bars| (bars + each - 1) / each),
            span: self.played(lines),
            whole: Span::new(Self::whole_start(self.form.meters(), lines.start), lines.end),
        }
    }

    fn bar(&self, bar: Bar<'_>) -> Unit {
        let section = self.section();
        let (ordinal, index, count) = if std::ptr::eq(self.meters, self.form.meters()) {
            let ordinal = bar.index - section.first_bar();
            let index = ordinal % section.phrase_bars();
            let left = section.bars().map_or(i64::MAX, |bars| bars - (ordinal - index));
            (ordinal, index, section.phrase_bars().min(left))
        } else {
            // A layer's bar belongs to the phrase in which it begins.
            let phrase = self.played(self.phrase_lines(self.phrase_ordinal_at(bar.start)));
            let [to_section, to_phrase, to_next] = [section.span().start, phrase.start, phrase.end]
                .map(|position| self.meters.tally(position).bars);
            (bar.index - to_section, bar.index - to_phrase, to_next - to_phrase)
        };
        let start = Self::whole_start(self.meters, bar.start);
        let whole = Span::new(start, bar.start + bar.meter.length());
        let span = self.played(bar.span());
        Unit { level: Level::Bar, ordinal, index, count: Some(count), span, whole }
    }

    fn beat(&self, bar: Bar<'_>, beat: Beat) -> Unit {
        let start = bar.start + beat.start;
        let whole = Span::new(start, start + beat.length);
        let played = self.played(bar.span());
        let before = self.beat_count()(self.meters.tally(self.section().span().start));
        Unit {
            level: Level::Beat,
            ordinal: (bar.first_beat - before).saturating_add(beat.index),
            index: beat.index,
            count: Some(bar.meter.beats_before(played.length())),
            span: Span::new(start.min(played.end), whole.end.min(played.end)),
            whole,
        }
    }

    fn part(&self, parent: &Unit, level: Level, index: i64) -> Unit {
        let (first, parts) = self.divisions.of(level).parts_of(parent.ordinal);
        let length = parent.whole.length() / parts;
        let start = parent.whole.start + length * index;
        let whole = Span::new(start, start + length);
        Unit {
            level,
            ordinal: first.saturating_add(index),
            index,
            count: Some(parent.parts_played(length)),
            span: Span::new(start.min(parent.span.end), whole.end.min(parent.span.end)),
            whole,
        }
    }
}
