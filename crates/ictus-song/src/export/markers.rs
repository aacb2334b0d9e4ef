//! A marker for each unit of the hierarchy.

use std::fmt::{self, Write};

use ictus_time::rhythm::{Grid, Level, Unit};
use ictus_time::{Nanos, Span};

use super::Excerpt;
use super::conductor::MetaEvent;
use super::tick_map::TickMap;
use crate::smf::meta;

/// The markers of these levels in order of time, with a parent before its first child.
pub(super) fn markers<'a>(
    excerpt: &'a Excerpt<'a>,
    tick_map: &'a TickMap,
    levels: &'a [Level],
) -> impl Iterator<Item = MetaEvent> {
    let passes = if levels.is_empty() { 0 } else { excerpt.passes.count() };
    (0..passes).flat_map(move |pass| {
        let span = excerpt.passes.span(pass);
        let sections = excerpt.song().form().sections().iter().enumerate();
        let begun = sections.take_while(move |(_, section)| section.span().start < span.end);
        begun.flat_map(move |(index, section)| {
            let grid = excerpt.song().grid(excerpt.only(), index);
            let tick = move |position| tick_map.tick_at(excerpt.passes.start(pass) + position);
            // The marker's text has no room for the name, so that goes in a cue point.
            let name = section.name().filter(|_| levels.contains(&Level::Section));
            let cue = name.map(|name| (tick(section.span().start), meta::CUE_POINT, name.into()));
            cue.into_iter().chain(units(grid, levels, span).map(move |unit| {
                (tick(unit.span.start), meta::MARKER, text(excerpt, grid, pass, &unit).into())
            }))
        })
    })
}

fn units<'a>(grid: Grid<'a>, levels: &[Level], span: Span) -> impl Iterator<Item = Unit> + use<'a> {
    let wanted = Level::ALL.into_iter().filter(|level| levels.contains(level));
    let mut series: Vec<_> = wanted.map(|level| grid.units(level, span).peekable()).collect();
    std::iter::from_fn(move || {
        let next = series.iter_mut().filter_map(|units| Some((units.peek()?.span.start, units)));
        next.min_by_key(|&(start, _)| start)?.1.next()
    })
}

/// `Bar 2/4 Length: 0:01.2727 (0:01.2727 - 0:02.5455) 7/11`
fn text(excerpt: &Excerpt<'_>, grid: Grid<'_>, pass: i64, unit: &Unit) -> String {
    let Span { start, end } = unit.span.intersect(excerpt.passes.span(pass));
    let [from, to] = [start, end].map(|position| excerpt.passes.time_in(pass, position));
    let count = unit.count.unwrap_or_else(|| phrases_in(excerpt, grid));
    let mut text = format!(
        "{} {}/{count} Length: {} ({} - {})",
        unit.level,
        unit.index + 1,
        Clock(to - from),
        Clock(from),
        Clock(to)
    );
    text[..1].make_ascii_uppercase();
    if unit.level <= Level::Bar {
        let _ = write!(text, " {}", grid.meters().bar_at(start).meter);
    }
    text
}

/// An endless section has as many phrases as begin in the file.
fn phrases_in(excerpt: &Excerpt<'_>, grid: Grid<'_>) -> i64 {
    let at_end = grid.unit_at(Level::Phrase, excerpt.length());
    at_end.ordinal + i64::from(at_end.span.start < excerpt.length())
}

/// Shows a time as minutes and seconds, to a tenth of a millisecond.
struct Clock(Nanos);

impl fmt::Display for Clock {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rounded = self.0.0.saturating_add(50_000) / 100_000;
        let (seconds, decimals) = (rounded / 10_000, rounded % 10_000);
        write!(f, "{}:{:02}.{decimals:04}", seconds / 60, seconds % 60)
    }
}
