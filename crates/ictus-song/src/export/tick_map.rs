//! From the song's positions to a file's ticks.

use ictus_time::rhythm::MeterMap;
use ictus_time::{Frac, Span};

use super::ExportError;
use super::limits::{MAX_FILE_BYTES, MAX_PPQ, Tick};
use super::passes::Passes;
use super::signature::Signature;

/// The default resolution is this, doubled as often as it takes.
const USUAL_PPQ: u16 = 960;
/// The longest tick at the default resolution, in seconds. Half of it, plus the drift that the
/// tempo list allows, stays under a millisecond.
const LONGEST_TICK: f64 = 0.001_25;
/// The 24 bits of a tempo event reach down to 3.58 quarter notes a minute.
const SLOWEST_BPM: f64 = 3.6;
/// Laying out more segments than this would take more memory than the largest file.
const MAX_SEGMENTS: usize = MAX_FILE_BYTES / size_of::<MeterSegment>();

/// Bars with one signature, up to the next segment.
#[derive(Clone, Copy, Debug)]
pub(super) struct MeterSegment {
    pub start: Frac,
    pub signature: Signature,
    /// Where it begins in the file, before rounding.
    pub first_tick: Frac,
    ticks_per_whole: Frac,
    /// The tick that the top would have if the segment reached back to it.
    origin: Frac,
}

impl MeterSegment {
    /// One whose ticks are not yet known.
    fn new(start: Frac, signature: Signature) -> Self {
        let zero = Frac::ZERO;
        Self { start, signature, first_tick: zero, ticks_per_whole: zero, origin: zero }
    }

    fn exact_tick_at(&self, position: Frac) -> Frac {
        self.first_tick + (position - self.start) * self.ticks_per_whole
    }

    /// The same, rounded, where that can be had without reducing a fraction: every note needs two.
    #[inline]
    fn quick_tick_at(&self, position: Frac) -> Option<i64> {
        let numer = position.numer().checked_mul(self.ticks_per_whole.numer())?;
        let denom = position.denom().checked_mul(self.ticks_per_whole.denom())?;
        let shift = self.origin.numer().checked_mul(denom)?;
        let numer = numer.checked_mul(self.origin.denom())?.checked_add(shift)?;
        let denom = denom.checked_mul(self.origin.denom())?;
        Some(numer.checked_add(denom / 2)?.div_euclid(denom))
    }
}

/// The ticks of a file, laid along an export.
#[derive(Debug)]
pub(super) struct TickMap {
    ppq: u16,
    /// Never empty.
    segments: Vec<MeterSegment>,
    end: Tick,
}

impl TickMap {
    /// With no `ppq` it takes one at which bar lines are on ticks and notes within a millisecond.
    pub fn new(
        meters: &MeterMap,
        passes: &Passes<'_>,
        ppq: Option<u16>,
    ) -> Result<Self, ExportError> {
        let mut segments = lay_out(meters, passes)?;
        while slowest_bpm(&segments, passes) < SLOWEST_BPM {
            segments.iter_mut().for_each(|each| each.signature = each.signature.doubled());
        }
        let ppq = ppq.unwrap_or_else(|| default_ppq(&segments, passes));
        if !(1..=MAX_PPQ).contains(&ppq) {
            return Err(ExportError::Ppq);
        }
        let mut before: Option<MeterSegment> = None;
        for segment in &mut segments {
            segment.ticks_per_whole = segment.signature.factor * (4 * i64::from(ppq));
            segment.first_tick = before.map_or(Frac::ZERO, |it| it.exact_tick_at(segment.start));
            segment.origin = segment.exact_tick_at(Frac::ZERO);
            before = Some(*segment);
        }
        let end = before.map_or(0, |last| last.exact_tick_at(passes.length).round());
        let end = end.try_into().map_err(|_| ExportError::TooManyTicks)?;
        Ok(Self { ppq, segments, end })
    }

    pub fn ppq(&self) -> u16 {
        self.ppq
    }

    /// The tick on which the file ends.
    pub fn end(&self) -> Tick {
        self.end
    }

    pub fn segments(&self) -> &[MeterSegment] {
        &self.segments
    }

    /// The nearest tick inside the file. It is rounded from the top, so that tuplets push nothing
    /// off the beat.
    #[inline]
    pub fn tick_at(&self, position: Frac) -> Tick {
        let segment = self.segment_at(position);
        let tick = segment.quick_tick_at(position).map(Frac::int);
        self.nearest(tick.unwrap_or_else(|| segment.exact_tick_at(position)))
    }

    /// The nearest tick inside the file to one that is not yet rounded.
    #[inline]
    pub fn nearest(&self, tick: Frac) -> Tick {
        let whole = if tick.is_integer() { tick.numer() } else { tick.round() };
        whole.clamp(0, self.end.into()) as Tick
    }

    pub fn position_of(&self, tick: Tick) -> Frac {
        let tick = Frac::int(tick.into());
        let segment = self.last_where(|segment| segment.first_tick <= tick);
        segment.start + (tick - segment.first_tick) / segment.ticks_per_whole
    }

    #[inline]
    pub fn segment_at(&self, position: Frac) -> &MeterSegment {
        self.last_where(|segment| segment.start <= position)
    }

    /// Where the first segment that begins after `position` does.
    pub fn next_change(&self, position: Frac) -> Option<Frac> {
        let after = self.segments.partition_point(|segment| segment.start <= position);
        self.segments.get(after).map(|segment| segment.start)
    }

    #[inline]
    fn last_where(&self, has_begun: impl FnMut(&MeterSegment) -> bool) -> &MeterSegment {
        &self.segments[self.segments.partition_point(has_begun).saturating_sub(1)]
    }
}

/// Finds where the signature changes. Ticks are filled in later.
fn lay_out(meters: &MeterMap, passes: &Passes<'_>) -> Result<Vec<MeterSegment>, ExportError> {
    let mut segments: Vec<MeterSegment> = Vec::new();
    for pass in 0..passes.count() {
        for (start, signature) in signatures(meters, passes.span(pass), pass + 1 == passes.count())
        {
            if segments.last().is_none_or(|last| last.signature != signature) {
                segments.push(MeterSegment::new(passes.start(pass) + start, signature));
            }
            if segments.len() > MAX_SEGMENTS {
                return Err(ExportError::TooLarge);
            }
        }
    }
    Ok(segments)
}

/// The first bar of each series of like ones in `span`, and always at least one.
fn signatures(
    meters: &MeterMap,
    span: Span,
    ends_file: bool,
) -> impl Iterator<Item = (Frac, Signature)> {
    let next = move |&index: &i64| {
        let after = meters.like_bars(index).map_or(i64::MAX, |alike| index + alike);
        // A wrap may cut the last bar, so that one is looked at by itself.
        let last = meters.bar_at(span.end).index;
        let next = if index < last { after.min(last) } else { after };
        (next <= last && meters.bar(next).start < span.end).then_some(next)
    };
    std::iter::successors(Some(0), next).map(move |index| {
        let bar = meters.bar(index);
        // A file may end in the middle of a bar without a signature that says so.
        let length = match bar.span().end >= span.end {
            true if ends_file => bar.meter.length(),
            true => span.end - bar.start,
            false => bar.length,
        };
        (bar.start, Signature::new(bar.meter, length))
    })
}

/// A tempo that the file's never falls below.
fn slowest_bpm(segments: &[MeterSegment], passes: &Passes<'_>) -> f64 {
    let tempos = passes.tempo.marks().iter().map(|mark| mark.tempo.bpm());
    let factors = segments.iter().map(|segment| segment.signature.factor);
    (tempos.min().unwrap_or(Frac::ONE) * factors.min().unwrap_or(Frac::ONE)).to_f64()
}

fn default_ppq(segments: &[MeterSegment], passes: &Passes<'_>) -> u16 {
    let longest_quarter = 60.0 / slowest_bpm(segments, passes);
    let finest_unit = segments.iter().map(|segment| segment.signature.unit()).max().unwrap_or(1);
    let is_enough = |ppq: u16| {
        longest_quarter / f64::from(ppq) <= LONGEST_TICK && 4 * i64::from(ppq) % finest_unit == 0
    };
    let mut ppq = USUAL_PPQ;
    while !is_enough(ppq) && ppq <= MAX_PPQ / 2 {
        ppq *= 2;
    }
    ppq
}
