//! The mini-notation.
//!
//! `parse` reads the text and `build` makes a `tree` of it, working out its `bounds` on the way.
//! One of these is a denominator common to all its times, so `walk` answers queries in integers.

mod bounds;
mod build;
mod euclid;
mod parse;
mod scan;
mod suffix;
#[cfg(test)]
mod tests;
mod tree;
mod walk;

use std::ops::Range;

use ictus_time::{Frac, Span};

use super::{AtomError, NotationError};
use bounds::Bounds;
use tree::Node;
use walk::{Frame, Hit, Select, Ticks, Walk};

/// How many steps [`Pattern::last_before`] may look at before it gives up.
const LOOKBACK_STEPS: u64 = 1 << 16;

/// Values in time, written in the mini-notation. Time is counted in cycles.
///
/// A pattern has no cursor: any span can be asked for at any moment. Queries do not allocate, and
/// cost the logarithm of the pattern's size plus the events that they find.
///
/// `dice` decides `?` and `|`. The same dice give the same events.
///
/// ```
/// use ictus_song::notation::{Pattern, pitches};
/// use ictus_time::{Frac, Span};
///
/// let pattern = Pattern::parse("c4 [e4 <g4 a4>]", pitches).unwrap();
/// let mut notes = Vec::new();
/// pattern.query(Span::new(Frac::int(1), Frac::int(2)), 0, |whole, pitch| {
///     notes.push(format!("{} at {}", pitch.key, whole.start));
/// });
/// assert_eq!(notes, ["60 at 1", "64 at 3/2", "69 at 7/4"]);
/// ```
#[derive(Clone, Debug)]
pub struct Pattern<T> {
    root: Node,
    values: Vec<T>,
    bounds: Bounds,
    steps: Frac,
    first_comma: Option<usize>,
}

impl<T: Copy> Pattern<T> {
    /// Reads a pattern. `atom` gives the values of each word: one, or several for a chord.
    pub fn parse<V: IntoIterator<Item = T>>(
        text: &str,
        mut atom: impl FnMut(&str) -> Result<V, AtomError>,
    ) -> Result<Self, NotationError> {
        let mut values = Vec::new();
        let parsed = parse::parse(text, &mut |word| {
            let first = values.len() as u32;
            values.extend(atom(word)?);
            Ok(first..values.len() as u32)
        })?;
        let parse::Parsed { part, steps, first_comma } = parsed;
        Ok(Self { root: part.node, values, bounds: part.bounds, steps, first_comma })
    }

    /// One value that fills every cycle.
    pub(crate) fn constant(value: T) -> Self {
        let build::Part { node, bounds } = build::Part::atom(0..1);
        Self { root: node, values: vec![value], bounds, steps: Frac::ONE, first_comma: None }
    }

    /// Gives each event whose onset is in `span`, with the whole of its step.
    ///
    /// Events on one instant come in the order written, however the span is cut.
    pub fn query(&self, span: Span, dice: u64, mut emit: impl FnMut(Span, T)) {
        self.walk(Select::Onsets, self.ticks(span), dice, &mut |hit| {
            let whole = Span::new(self.position(hit.whole.start), self.position(hit.whole.end));
            emit(whole, self.value(hit));
        });
    }

    /// The value whose step covers `position`: none in a rest, the first of several in a stack.
    pub fn value_at(&self, position: Frac, dice: u64) -> Option<T> {
        let mut first = None;
        let instant = Ticks::at(self.tick_at(position));
        self.walk(Select::Sounding, instant, dice, &mut |hit| {
            first.get_or_insert(self.value(hit));
        });
        first
    }

    /// The latest onset in `span`, and its value.
    ///
    /// The search goes back from the end, and gives up after some 65,000 silent steps.
    pub(crate) fn last_before(&self, span: Span, dice: u64) -> Option<(Frac, T)> {
        let Ticks { start, mut end } = self.ticks(span);
        let (cycle, most) = (i128::from(self.bounds.grain), self.bounds.most.max(1));
        let limit = start.max(end - cycle * i128::from((LOOKBACK_STEPS / most).max(2)));
        let mut width = cycle / i128::from(most) + 1;
        let mut last: Option<Hit> = None;
        while last.is_none() && end > limit {
            let window = Ticks { start: limit.max(end - width), end };
            self.walk(Select::Onsets, window, dice, &mut |hit| {
                if last.is_none_or(|last| last.whole.start <= hit.whole.start) {
                    last = Some(*hit);
                }
            });
            (end, width) = (window.start, width * 2);
        }
        last.map(|hit| (self.position(hit.whole.start), self.value(&hit)))
    }

    /// The value, if the pattern is one atom and nothing else.
    pub(crate) fn as_constant(&self) -> Option<T> {
        self.root.only_value().map(|index| self.values[index])
    }

    /// Every value that is written, in the order of the text.
    pub(crate) fn values(&self) -> &[T] {
        &self.values
    }

    /// The total weight of the steps at the top level; in a stack, of the first layer's.
    pub(crate) fn steps(&self) -> Frac {
        self.steps
    }

    /// The bytes of the first comma that stacks layers.
    pub(crate) fn stacked_at(&self) -> Option<Range<usize>> {
        self.first_comma.map(|offset| offset..offset + 1)
    }

    /// A number of cycles after which it repeats, unless chance has a say or there are too many.
    pub(crate) fn period(&self) -> Option<u64> {
        self.bounds.period.map(i64::unsigned_abs)
    }

    /// No cycle has more events than this.
    pub(crate) fn most_events(&self) -> u64 {
        self.bounds.most
    }

    /// Every onset and end is a multiple of one over this.
    pub(crate) fn denominator(&self) -> i64 {
        self.bounds.grain
    }

    /// No event lasts more cycles than this.
    pub(crate) fn longest(&self) -> Frac {
        self.bounds.longest.into()
    }

    fn walk(&self, select: Select, window: Ticks, dice: u64, found: &mut dyn FnMut(&Hit)) {
        let frame = Frame { origin: 0, cycle: self.bounds.grain.into() };
        Walk { select, dice }.visit(&self.root, frame, window, found);
    }

    fn value(&self, hit: &Hit) -> T {
        self.values[hit.value as usize]
    }

    /// The last tick that is not after `position`.
    fn tick_at(&self, position: Frac) -> i128 {
        let scaled = i128::from(position.numer()) * i128::from(self.bounds.grain);
        walk::div_floor(scaled, position.denom().into())
    }

    /// The ticks that lie in `span`.
    fn ticks(&self, span: Span) -> Ticks {
        Ticks { start: -self.tick_at(-span.start), end: -self.tick_at(-span.end) }
    }

    fn position(&self, tick: i128) -> Frac {
        walk::ratio(tick, self.bounds.grain.into())
    }
}
