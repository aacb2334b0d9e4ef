//! From a stretch of time to the part of a song that plays in it.

use std::ops::Range;

use ictus_time::{Frac, Nanos, Run, Span};

/// Songs are asked about spans that end on so many parts of a whole note. That keeps the
/// transport's irrational positions out of their arithmetic; each event's own instant then decides.
const SPAN_GRID: i64 = 1_024;

/// A span that holds every position which `run` plays in `stretch`, and a little more.
pub fn span_around(run: &Run<'_>, stretch: &Range<Nanos>) -> Span {
    const ROUNDING: Nanos = Nanos::from_micros(1);
    let parts = |instant: Nanos| run.wholes_at(instant) * SPAN_GRID as f64;
    let start = parts(stretch.start - ROUNDING).floor() as i64;
    let end = parts(stretch.end + ROUNDING).floor() as i64 + 1;
    Span::new(Frac::new(start, SPAN_GRID), Frac::new(end, SPAN_GRID))
}

/// The instant at which `run` plays `position`, if that is in `stretch`.
#[inline]
pub fn anchor_of(position: Frac, run: &Run<'_>, stretch: &Range<Nanos>) -> Option<Nanos> {
    let anchor = run.instant_of(position);
    let is_in_run =
        || position >= run.first_position() && run.end_position().is_none_or(|end| position < end);
    (stretch.contains(&anchor) && is_in_run()).then_some(anchor)
}
