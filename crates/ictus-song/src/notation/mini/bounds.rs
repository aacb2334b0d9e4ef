//! What is known of a node without playing it, and the limits on that.

use std::ops::Range;

use ictus_time::Frac;

use crate::notation::error::NotationError;
use crate::notation::limits::common_denominator;

/// The most events that one cycle of a pattern may hold.
const MAX_EVENTS_PER_CYCLE: u64 = 1 << 16;
/// The most cycles that a step may be stretched over.
const MAX_STRETCH: i64 = 1 << 24;
/// How deep brackets and suffixes together may nest, which bounds a query's use of the stack.
const MAX_DEPTH: u32 = 256;

/// A limit that a pattern goes past.
#[derive(Clone, Copy, Debug)]
pub(super) enum Excess {
    Dense,
    Fine,
    Slow,
    Deep,
    Branched,
}

impl Excess {
    pub fn at(self, range: Range<usize>) -> NotationError {
        let (message, hint) = match self {
            Self::Fine => return NotationError::too_fine(range),
            Self::Dense => (
                format!("this can make more than {MAX_EVENTS_PER_CYCLE} events in a cycle"),
                "use smaller numbers; `*`, `!` and `( )` multiply each other",
            ),
            Self::Slow => {
                (format!("this lasts more than {MAX_STRETCH} cycles"), "use smaller numbers")
            }
            Self::Deep => (
                format!("this has more than {MAX_DEPTH} brackets and suffixes around one step"),
                "merge some of them: `*2*3` is `*6`",
            ),
            Self::Branched => (
                "the patterned arguments here and around it make too many combinations".into(),
                "use fewer different numbers in functions that lie inside each other",
            ),
        };
        NotationError::new(range, message, hint)
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Bounds {
    /// Into how many ticks a cycle must be cut for every time in it to fall on one.
    pub grain: i64,
    /// The most events that a query looks at in one cycle.
    pub most: u64,
    /// How many pieces an event has on average, at most. A pulse of `[c4 e4 g4](2,8)` is struck with
    /// one value, but a transform that reads it midway finds the value that lies there.
    pub pieces: u64,
    /// The most events that sound at once.
    pub voices: u64,
    /// The most cycles that a cycle of anything inside lasts, rounded up.
    pub stretch: i64,
    /// The most cycles that an event lasts.
    pub longest: Frac,
    /// The cycles after which it repeats.
    pub period: Option<i64>,
    pub depth: u32,
    /// For a sequence, a closer bound on the part of a cycle that shows when it is slowed.
    pub slots: Option<Slots>,
}

/// The steps of a sequence, each copy counted by itself.
#[derive(Clone, Copy, Debug)]
pub(super) struct Slots {
    /// Every border is a multiple of one over this.
    pub units: i64,
    pub shortest: Frac,
    /// The most events in any of them.
    pub most: u64,
}

impl Bounds {
    pub const SILENT: Self = Self {
        grain: 1,
        most: 0,
        pieces: 1,
        voices: 0,
        stretch: 1,
        longest: Frac::ZERO,
        period: Some(1),
        depth: 0,
        slots: None,
    };

    /// Bounds that hold for either node, whichever plays.
    pub fn or(self, other: Self) -> Result<Self, Excess> {
        let periods = self.period.zip(other.period);
        Ok(Self {
            grain: common_denominator(self.grain, other.grain).ok_or(Excess::Fine)?,
            most: self.most.max(other.most),
            pieces: self.pieces.max(other.pieces),
            voices: self.voices.max(other.voices),
            stretch: self.stretch.max(other.stretch),
            longest: self.longest.max(other.longest),
            period: periods.and_then(|(left, right)| common_denominator(left, right)),
            depth: self.depth.max(other.depth),
            slots: None,
        })
    }

    /// The bounds of both nodes at once.
    pub fn and(self, other: Self) -> Result<Self, Excess> {
        let most = self.most.saturating_add(other.most);
        Ok(Self { most, voices: self.voices.saturating_add(other.voices), ..self.or(other)? })
    }

    /// The bounds of playing this anew for each event of `argument`.
    pub fn for_each(self, argument: Self) -> Result<Self, Excess> {
        Ok(Self {
            most: self.most.saturating_mul(argument.most),
            voices: self.voices.saturating_mul(argument.voices),
            // The node is visited from inside the argument, so their depths add up.
            depth: self.depth + argument.depth,
            longest: self.longest,
            ..self.or(argument)?
        })
    }

    /// The bounds of this in its own time, cut wherever an event of `other` begins.
    pub fn cut_by(self, other: Self) -> Result<Self, Excess> {
        let (own, cuts) =
            (self.most.saturating_mul(other.voices), other.most.saturating_mul(self.voices));
        let each = self.for_each(other)?;
        Ok(Self { most: each.most.min(own.saturating_add(cuts)), ..each })
    }

    /// The same, with each piece of an event counted as one.
    pub fn in_pieces(self) -> Self {
        Self { most: self.most.saturating_mul(self.pieces), pieces: 1, slots: None, ..self }
    }

    /// The same, with a tick on every multiple of one over `parts`.
    pub fn cut_in(self, parts: i64) -> Result<Self, Excess> {
        Ok(Self { grain: common_denominator(self.grain, parts).ok_or(Excess::Fine)?, ..self })
    }

    /// The same, moved by a multiple of one over `parts`, so that a cycle shows parts of two.
    pub fn shifted(self, parts: i64) -> Result<Self, Excess> {
        let more = if self.period == Some(1) { self.voices } else { self.most };
        Ok(Self { most: self.most.saturating_add(more), ..self.cut_in(parts)? })
    }

    /// The same, with each cycle made to last `length` cycles of its parent.
    pub fn lasting(self, length: Frac) -> Result<Self, Excess> {
        let tick = length.checked_div(self.grain.into()).ok_or(Excess::Fine)?;
        let stretch = (length * self.stretch).ceil().max(1);
        if stretch > MAX_STRETCH {
            return Err(Excess::Slow);
        }
        Ok(Self {
            grain: tick.denom(),
            stretch,
            longest: self.longest * length,
            slots: None,
            ..self
        })
    }

    /// The same, `factor` times as fast. The factor is positive.
    pub fn faster(self, factor: Frac) -> Result<Self, Excess> {
        let period = self.period.and_then(|period| Frac::int(period).checked_div(factor));
        let (most, period) = (self.most_in(factor), period.map(Frac::numer));
        Ok(Self { most, period, ..self.lasting(factor.recip())? })
    }

    /// The most events in a window of `width` cycles that begins at a multiple of that width.
    fn most_in(self, width: Frac) -> u64 {
        let overlapped = |length: Frac, is_aligned: bool| {
            width.div_ceil(length).unsigned_abs() + u64::from(!is_aligned)
        };
        let is_aligned = width.is_integer() || width.numer() == 1;
        let by_cycles = overlapped(Frac::ONE, is_aligned).saturating_mul(self.most);
        self.slots.map_or(by_cycles, |slots| {
            let is_aligned = (width * slots.units).numer() == 1;
            by_cycles.min(overlapped(slots.shortest, is_aligned).saturating_mul(slots.most))
        })
    }

    /// The same, as part of one more node.
    pub fn nested(self) -> Result<Self, Excess> {
        let depth = self.depth + 1;
        if depth > MAX_DEPTH { Err(Excess::Deep) } else { Ok(Self { depth, ..self }) }
    }

    /// Refuses more events than a cycle may hold. A sequence is checked only once it is known
    /// how fast it goes, since a long one between `<` and `>` is no burden.
    pub fn check_density(self) -> Result<Self, Excess> {
        if self.most > MAX_EVENTS_PER_CYCLE { Err(Excess::Dense) } else { Ok(self) }
    }
}
