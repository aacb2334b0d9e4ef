//! A key whose value changes as the song goes by.

use std::sync::Arc;

use ictus_time::{Frac, Span};

use super::{Blend, Pace, PatternLength, Shape};
use crate::notation::Pattern;

/// How many cycles ahead a glide looks for its next step. With none in sight it holds its value.
const LONGEST_GLIDE: i64 = 256;

/// The values of one key. Time is counted in the lane's cycles.
#[derive(Clone, Debug)]
pub struct Lane<T> {
    pub source: Source<T>,
    /// Its own `cycle` or `step`, if it does not share that of the notes.
    pub length: Option<PatternLength>,
    /// Worked out from `length`.
    pub pace: Option<Pace>,
    /// The count at which it begins.
    pub phase: Frac,
}

#[derive(Clone, Debug)]
pub enum Source<T> {
    Steps(Arc<Pattern<T>>),
    /// Straight lines from each step to the next.
    Glide(Arc<Pattern<T>>),
    /// With its `from` and `to`.
    Shape(Shape, [T; 2]),
}

impl<T: Blend> Lane<T> {
    /// A pattern that shares the cycle of the notes.
    pub fn plain(pattern: Arc<Pattern<T>>) -> Self {
        Self { source: Source::Steps(pattern), length: None, pace: None, phase: Frac::ZERO }
    }

    /// Its pattern, unless it is a curve.
    #[inline]
    pub fn stepped(&self) -> Option<&Pattern<T>> {
        match &self.source {
            Source::Steps(pattern) => Some(pattern),
            Source::Glide(_) | Source::Shape(..) => None,
        }
    }

    /// The value, if it is a lone number.
    #[inline]
    pub fn as_constant(&self) -> Option<T> {
        self.stepped()?.as_constant()
    }

    /// Every value that is written. A curve stays between them.
    pub fn values(&self) -> &[T] {
        match &self.source {
            Source::Steps(pattern) | Source::Glide(pattern) => pattern.values(),
            Source::Shape(_, ends) => ends,
        }
    }

    /// How many steps a cycle has, as `step` counts them.
    pub fn steps(&self) -> Frac {
        match &self.source {
            Source::Steps(pattern) | Source::Glide(pattern) => pattern.steps(),
            Source::Shape(..) => Frac::ONE,
        }
    }

    /// Its steps and turns lie on multiples of one over this.
    pub fn corners(&self) -> i64 {
        match &self.source {
            Source::Steps(pattern) | Source::Glide(pattern) => pattern.denominator(),
            Source::Shape(shape, _) => shape.corners(),
        }
    }

    /// A number of cycles after which it repeats, unless chance has a say.
    pub fn period(&self) -> Option<u64> {
        match &self.source {
            Source::Steps(pattern) | Source::Glide(pattern) => pattern.period(),
            Source::Shape(shape, _) => (!shape.is_left_to_chance()).then_some(1),
        }
    }

    /// The value at `count`. There is none in a rest, or before a glide's first step.
    #[inline]
    pub fn value_at(&self, count: Frac, dice: u64) -> Option<T> {
        match &self.source {
            Source::Steps(pattern) => pattern.value_at(count, dice),
            Source::Glide(pattern) => glide(pattern, count, dice),
            Source::Shape(shape, ends) => Some(shaped(*shape, *ends, count.floor(), count, dice)),
        }
    }

    /// The value that it comes to as `count` nears, before any jump there.
    pub fn value_before(&self, count: Frac, dice: u64) -> Option<T> {
        let Source::Shape(shape, ends) = self.source else { return self.value_at(count, dice) };
        let corner = Frac::new((count * shape.corners()).ceil() - 1, shape.corners());
        Some(shaped(shape, ends, corner.floor(), if shape.holds() { corner } else { count }, dice))
    }

    /// Whether it ends each cycle on a value that the next does not begin with.
    pub fn falls_back(&self) -> bool {
        matches!(self.source, Source::Shape(Shape::Ramp, _))
    }
}

fn shaped<T: Blend>(shape: Shape, [from, to]: [T; 2], cycle: i64, count: Frac, dice: u64) -> T {
    from.blend(to, shape.level(cycle, (count - cycle).to_f64(), dice))
}

fn glide<T: Blend>(pattern: &Pattern<T>, count: Frac, dice: u64) -> Option<T> {
    let parts = pattern.denominator();
    let after = Frac::new((count * parts).floor().saturating_add(1), parts);
    let (start, from) = pattern.last_before(Span::new(Frac::ZERO, after), dice)?;
    let Some((end, to)) = first_from(pattern, after, start + LONGEST_GLIDE, dice) else {
        return Some(from);
    };
    let (start, end) = (start.to_f64(), end.to_f64());
    Some(from.blend(to, ((count.to_f64() - start) / (end - start)).clamp(0.0, 1.0)))
}

/// The first onset from `start` on, and its value. The search widens as it finds nothing.
fn first_from<T: Copy>(
    pattern: &Pattern<T>,
    mut start: Frac,
    limit: Frac,
    dice: u64,
) -> Option<(Frac, T)> {
    let parts = pattern.denominator();
    let mut width = Frac::new(parts / pattern.most_events().max(1) as i64 + 1, parts);
    let mut first: Option<(Frac, T)> = None;
    while first.is_none() && start <= limit {
        pattern.query(Span::new(start, start + width), dice, |whole, value| {
            if whole.start <= limit && first.is_none_or(|(first, _)| whole.start < first) {
                first = Some((whole.start, value));
            }
        });
        (start, width) = (start + width, width * 2);
    }
    first
}
