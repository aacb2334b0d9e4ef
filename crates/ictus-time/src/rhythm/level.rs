//! The levels of the hierarchy, and one unit of a level.

use std::fmt;
use std::ops::Range;
use std::str::FromStr;

use crate::{Frac, Nanos, Span, TempoMap};

/// A level of the hierarchy. Each is the parent of the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Level {
    /// A part of the song, as played.
    Section,
    /// A number of the song's bars, counted from the section's start.
    Phrase,
    /// One pass of a meter.
    Bar,
    /// The meter's unit.
    Beat,
    /// An equal part of a beat.
    Division,
    /// An equal part of a division.
    Subdivision,
    /// An equal part of a subdivision.
    Subsubdivision,
}

impl Level {
    /// Every level, from the largest down.
    pub const ALL: [Self; 7] = [
        Self::Section,
        Self::Phrase,
        Self::Bar,
        Self::Beat,
        Self::Division,
        Self::Subdivision,
        Self::Subsubdivision,
    ];

    /// Its name in lower case.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Section => "section",
            Self::Phrase => "phrase",
            Self::Bar => "bar",
            Self::Beat => "beat",
            Self::Division => "division",
            Self::Subdivision => "subdivision",
            Self::Subsubdivision => "subsubdivision",
        }
    }

    /// The levels below the beat, down to this one.
    pub(super) fn below_beat(self) -> &'static [Self] {
        Self::ALL.get(Self::Division as usize..=self as usize).unwrap_or_default()
    }
}

impl fmt::Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A text that names no [`Level`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("expected section, phrase, bar, beat, division, subdivision or subsubdivision")]
#[non_exhaustive]
pub struct UnknownLevel;

/// Reads a name in any letter case. `measure` is `bar`.
impl FromStr for Level {
    type Err = UnknownLevel;

    fn from_str(text: &str) -> Result<Self, UnknownLevel> {
        let is = |name: &str| name.eq_ignore_ascii_case(text.trim());
        let named = Self::ALL.into_iter().find(|level| is(level.name()));
        named.or(is("measure").then_some(Self::Bar)).ok_or(UnknownLevel)
    }
}

/// One section, phrase, bar, beat or part of a beat.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Unit {
    /// Which of those it is.
    pub level: Level,
    /// How many of its level come before it in its section.
    pub ordinal: i64,
    /// How many come before it in its parent. A section's parent is the song.
    pub index: i64,
    /// How many its parent has, unless that is endless.
    pub count: Option<i64>,
    /// Where it is played.
    pub span: Span,
    /// Where it would lie if nothing were cut off: a pickup begins before the top, and the last
    /// bar of a layer may end after its section. Patterns are laid over this, so as not to be
    /// squeezed.
    pub whole: Span,
}

impl Unit {
    /// `position` counted in units from the section's start: the ordinal plus a fraction.
    #[inline]
    pub fn count_at(&self, position: Frac) -> Frac {
        (position - self.whole.start) / self.whole.length() + self.ordinal
    }

    /// The inverse of [`count_at`](Self::count_at).
    #[inline]
    pub fn position_of(&self, count: Frac) -> Frac {
        self.whole.start + (count - self.ordinal) * self.whole.length()
    }

    /// When it begins and ends, from the top of the song.
    pub fn times(&self, tempo: &TempoMap) -> Range<Nanos> {
        tempo.time_at(self.span.start)..tempo.time_at(self.span.end)
    }

    /// How many parts of this length begin before the unit is cut.
    pub(super) fn parts_played(&self, length: Frac) -> i64 {
        self.span.length().div_ceil(length)
    }
}
