//! A parsed pattern, and the questions that it answers.

use std::ops::Range;

use ictus_time::{Frac, Span};

use super::atoms::{Atoms, MarkGroup, Origin};
use super::bounds::Bounds;
use super::build::Part;
use super::onsets::Onsets;
use super::parse::{Parsed, parse};
use super::syntax::Syntax;
use super::transform::{Transform, apply};
use super::tree::Node;
use super::walk::{self, Frame, Hit, Select, Ticks, Walk};
use crate::notation::error::{AtomError, NotationError};
use crate::text::PlacedText;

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
    atoms: Atoms,
    bounds: Bounds,
    steps: Frac,
    first_comma: Option<usize>,
    onsets: Option<Onsets>,
    /// How a transform adds a number to a value, if there is a transform.
    add: Option<fn(T, i16) -> T>,
}

/// One value of a pattern, for the length of its step.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct PatternEvent<T> {
    /// In cycles.
    pub whole: Span,
    pub value: T,
    pub origin: Origin,
}

impl<T: Copy> Pattern<T> {
    /// Reads a pattern. `atom` gives the values of each word: one, or several for a chord.
    pub fn parse<V: IntoIterator<Item = T>>(
        text: &str,
        atom: impl FnMut(&str) -> Result<V, AtomError>,
    ) -> Result<Self, NotationError> {
        Self::read(text, Syntax::default(), atom)
    }

    /// As [`parse`](Self::parse), with names, marks or longer words. Ranges of bytes may then lie
    /// in a named pattern: see `NamedPatterns::locate`.
    #[doc(hidden)]
    pub fn read<'a, V: IntoIterator<Item = T>>(
        text: impl Into<PlacedText<'a>>,
        syntax: Syntax<'a>,
        mut atom: impl FnMut(&str) -> Result<V, AtomError>,
    ) -> Result<Self, NotationError> {
        let mut values = Vec::new();
        let parsed = parse(text.into(), syntax, 0, &mut |word| {
            let first = values.len();
            values.extend(atom(word)?);
            Ok(values.len() - first)
        })?;
        let Parsed { part: Part { node: root, bounds }, atoms, steps, first_comma, .. } = parsed;
        Ok(Self { root, values, atoms, bounds, steps, first_comma, onsets: None, add: None })
    }

    /// One value that fills every cycle.
    pub(crate) fn constant(value: T) -> Self {
        let (mut atoms, values) = (Atoms::default(), vec![value]);
        let Part { node: root, bounds } = Part::atom(atoms.push(1, 0..0));
        Self {
            root,
            values,
            atoms,
            bounds,
            steps: Frac::ONE,
            first_comma: None,
            onsets: None,
            add: None,
        }
    }

    /// This pattern after a chain of functions, with the same atoms and steps. `add` does the work
    /// of the functions `add` and `sub`. An error lies in the text of the chain.
    #[doc(hidden)]
    pub fn transformed(
        &self,
        transform: &Transform,
        add: fn(T, i16) -> T,
    ) -> Result<Self, NotationError> {
        let own = self.clone();
        let part = apply(&transform.chain, Part { node: own.root, bounds: own.bounds })?;
        Ok(Self { root: part.node, bounds: part.bounds, onsets: None, add: Some(add), ..own })
    }

    /// Gives each event whose onset is in `span`, with the whole of its step.
    ///
    /// Events on one instant come in the order written, however the span is cut.
    pub fn query(&self, span: Span, dice: u64, mut emit: impl FnMut(Span, T)) {
        self.events(span, dice, |event| emit(event.whole, event.value));
    }

    /// As [`query`](Self::query), and each event says which atom it came from.
    #[doc(hidden)]
    #[inline]
    pub fn events(&self, span: Span, dice: u64, mut emit: impl FnMut(PatternEvent<T>)) {
        self.walk(Select::Onsets, self.ticks(span), dice, &mut |hit| {
            let whole = Span::new(self.position(hit.whole.start), self.position(hit.whole.end));
            let origin = Origin { atom: hit.value, gain: hit.gain };
            emit(PatternEvent { whole, value: self.value(hit), origin });
        });
    }

    /// The bytes of the word that gave the value with this index.
    #[doc(hidden)]
    pub fn place(&self, atom: u32) -> Range<usize> {
        self.atoms.place(atom)
    }

    /// The marks of each step and bracket that has some, inner ones first.
    #[doc(hidden)]
    pub fn mark_groups(&self) -> &[MarkGroup] {
        self.atoms.groups()
    }

    /// The index of the innermost group of marks around the value with this index.
    #[doc(hidden)]
    pub fn mark_group_of(&self, atom: u32) -> Option<u32> {
        self.atoms.group_of(atom)
    }

    /// No more events than this sound at once.
    #[doc(hidden)]
    pub fn voices(&self) -> u64 {
        self.bounds.voices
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

    /// Lets [`last_before`](Self::last_before) pass over any number of rests at once, unless chance
    /// has a say or the pattern takes very long to repeat.
    pub(crate) fn index_onsets(&mut self) {
        let walk = |start, end, ticks: &mut Vec<i128>| {
            self.walk(Select::Onsets, Ticks { start, end }, 0, &mut |hit| {
                ticks.push(hit.whole.start)
            });
        };
        let Bounds { grain, most, .. } = self.bounds;
        self.onsets = self.period().and_then(|cycles| Onsets::new(cycles, grain, most, walk));
    }

    /// Whether [`last_before`](Self::last_before) has to walk back through its rests.
    pub(crate) fn needs_search(&self) -> bool {
        self.onsets.is_none()
    }

    /// The latest onset in `span`, and its value.
    pub(crate) fn last_before(&self, span: Span, dice: u64) -> Option<(Frac, T)> {
        self.last_before_shared(span, dice, 1)
    }

    /// The same, for one of so many `searches` that must be quick together. They go back from the
    /// end, and give up after some 65,000 silent steps between them.
    pub(crate) fn last_before_shared(
        &self,
        span: Span,
        dice: u64,
        searches: usize,
    ) -> Option<(Frac, T)> {
        let steps = (1 << 16) / searches as u64;
        let Ticks { start, mut end } = self.ticks(span);
        if let Some(onsets) = &self.onsets {
            end = onsets.last_before(end)? + 1;
        }
        let (cycle, most) = (i128::from(self.bounds.grain), self.bounds.most.max(1));
        let limit = start.max(end - cycle * i128::from((steps / most).max(2)));
        let mut width = if self.needs_search() { cycle / i128::from(most) + 1 } else { 1 };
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
        self.bounds.longest
    }

    fn walk(&self, select: Select, window: Ticks, dice: u64, found: &mut dyn FnMut(&Hit)) {
        let frame = Frame { origin: 0, cycle: self.bounds.grain.into() };
        Walk::new(select, dice).visit(&self.root, frame, window, found);
    }

    fn value(&self, hit: &Hit) -> T {
        let written = self.values[hit.value as usize];
        self.add.map_or(written, |add| add(written, hit.added))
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
