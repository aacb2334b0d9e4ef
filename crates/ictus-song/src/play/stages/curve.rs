//! From a shape or a glide to the values that are sent for it.
//!
//! A curve is cut into pieces at its corners and at the units of its level. Each piece is sampled
//! evenly from its start, so a peak or a step's value is sent exactly and on time. A sample is sent
//! if it differs from the one before. All of this depends on positions alone.

use ictus_time::{Frac, Span};

use crate::play::cycle_map::Segment;
use crate::play::{CycleMap, Lane, SectionPart};

/// The most samples a second of one curve.
pub const MAX_SAMPLE_RATE: f64 = 100.0;
/// Samples are a multiple of one over this many whole notes apart.
pub const SAMPLE_PARTS: i64 = 1_536;
/// How often the search for the last sample doubles its reach.
const MAX_WIDENINGS: u32 = 6;

/// A controller's lane that moves between its values.
pub struct Curve<'a> {
    here: &'a SectionPart<'a>,
    lane: &'a Lane<i16>,
    dice: u64,
    cycles: CycleMap<'a>,
    /// How far samples are apart at the song's fastest tempo.
    widest: Frac,
}

#[derive(Clone, Copy)]
pub struct Sample {
    pub at: Frac,
    /// The distance to the next.
    pub length: Frac,
    pub value: i16,
}

impl<'a> Curve<'a> {
    pub fn new(here: &'a SectionPart<'a>, lane: &'a Lane<i16>, dice: u64) -> Self {
        let widest = spacing(here, here.layout.fastest_tempo);
        Self { here, lane, dice, cycles: here.cycles_of(lane), widest }
    }

    /// Gives the samples in `span` at which the value changes, in order.
    pub fn changes(&self, span: Span, mut emit: impl FnMut(Sample)) {
        let mut last: Option<i16> = None;
        self.samples(span, |sample| {
            let before = last.or_else(|| Some(self.last_before(sample.at)?.value));
            if before != Some(sample.value) {
                emit(sample);
            }
            last = Some(sample.value);
        });
    }

    /// The last sample of the section before `end`.
    pub fn last_before(&self, end: Frac) -> Option<Sample> {
        let start = self.here.span.start.max(self.here.query.origin.unwrap_or_default());
        let (mut last, mut end, mut reach) = (None, end.min(self.here.span.end), self.widest);
        for _ in 0..MAX_WIDENINGS {
            self.samples(Span::new(start.max(end - reach), end), |sample| last = Some(sample));
            (end, reach) = (end - reach, reach * 2);
            if last.is_some() || end <= start {
                break;
            }
        }
        last
    }

    fn samples(&self, span: Span, mut emit: impl FnMut(Sample)) {
        self.cycles.each_segment(span, |segment, _| {
            let (whole, span) = (segment.span(), span.intersect(segment.span()));
            if whole.length() < self.widest {
                return self.sample_short_unit(segment, span, &mut emit);
            }
            let between_corners = segment.cycle() / self.lane.corners();
            if between_corners < self.widest * 2 {
                return self.sample_piece(segment, whole, span, &mut emit);
            }
            let top = segment.position_of(Frac::ZERO);
            let mut start = top + between_corners * (span.start - top).div_floor(between_corners);
            while start < span.end {
                let end = start + between_corners;
                self.sample_piece(segment, Span::new(start, end).intersect(whole), span, &mut emit);
                start = end;
            }
        });
    }

    /// Gives the samples of `piece` that are in `span`. The last is a full spacing before its end.
    fn sample_piece(
        &self,
        segment: &Segment<'_>,
        piece: Span,
        span: Span,
        emit: &mut impl FnMut(Sample),
    ) {
        let length = spacing(self.here, self.here.layout.fastest_tempo_in(piece));
        let count = piece.length().div_floor(length);
        let first = (span.start - piece.start).div_ceil(length).max(0);
        for index in first..(span.end - piece.start).div_ceil(length).min(count) {
            let at = piece.start + length * index;
            // Where the curve breaks off, the value that it was heading for is sent in good time.
            let end = (index + 1 == count).then(|| segment.count_at(piece.end)).filter(|end| {
                piece.end == self.here.span.end || (end.is_integer() && self.lane.falls_back())
            });
            let value = match end {
                Some(end) => self.lane.value_before(end, self.dice),
                None => self.lane.value_at(segment.count_at(at), self.dice),
            };
            value.into_iter().for_each(|value| emit(Sample { at, length, value }));
        }
    }

    /// Units that are too short for a sample each share those of an even grid.
    fn sample_short_unit(&self, segment: &Segment<'_>, span: Span, emit: &mut impl FnMut(Sample)) {
        let (top, length) = (self.here.span.start, self.widest);
        let at = top + length * (span.start - top).div_ceil(length);
        let value = span.contains(at).then(|| self.lane.value_at(segment.count_at(at), self.dice));
        value.flatten().into_iter().for_each(|value| emit(Sample { at, length, value }));
    }
}

/// The shortest plain or triplet note length that is long enough between samples at this tempo.
fn spacing(here: &SectionPart<'_>, bpm: f64) -> Frac {
    let rate = 1.0 + f64::from(here.query.percent_faster) / 100.0;
    let allowed = MAX_SAMPLE_RATE * 240.0 / (bpm * rate);
    if allowed <= 3.0 {
        return Frac::int((1.0 / allowed) as i64 + 1);
    }
    // Strictly fewer, so that rounding to nanoseconds cannot bring two too close.
    let most = (allowed.ceil() as i64 - 1).min(SAMPLE_PARTS);
    let plain = 1 << most.ilog2().min(SAMPLE_PARTS.trailing_zeros());
    let triplets = 3 << (most / 3).ilog2();
    Frac::new(1, i64::max(plain, triplets))
}
