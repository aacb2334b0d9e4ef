//! What the marks on a pattern's notes ask for.

use std::ops::{Range, RangeInclusive};

use ictus_time::{Frac, Nanos};

use super::Condition;
use super::blend::GateValue;
use super::target::Target;

/// The most different controllers that the locks of one pattern may set.
pub const MAX_LOCKED: usize = 64;

/// The marks that hold for one note, its brackets' included. Each replaces a lane's value.
#[derive(Clone, Debug, Default)]
pub struct Marks {
    pub velocity: Option<MarkedVelocity>,
    pub gate: Option<GateValue>,
    pub transpose: Option<i16>,
    pub chance: Option<Frac>,
    pub when: Option<Condition>,
    pub delay: Option<Nanos>,
    pub slides: bool,
    /// Which of a drum's samples it plays.
    pub variant: u16,
    pub locks: Vec<Lock>,
}

#[derive(Clone, Copy, Debug)]
pub enum MarkedVelocity {
    Exactly(u8),
    /// The track's `accent`.
    Accent,
}

/// A controller's value for one note.
#[derive(Clone, Copy, Debug)]
pub struct Lock {
    /// An index into [`MarkTable::locked`].
    pub target: u8,
    pub value: i16,
}

/// All the marks of one pattern.
#[derive(Debug, Default)]
pub struct MarkTable {
    /// One for each step or bracket that has marks.
    pub marks: Vec<Marks>,
    /// For each of the pattern's atoms, an index into `marks`.
    pub of_atoms: Vec<Option<u32>>,
    /// What any of the locks set, in the order in which they are sent.
    pub locked: Vec<Target>,
    /// The bytes of a mark that locks each.
    pub lock_places: Vec<Range<usize>>,
    pub has_slides: bool,
    pub transposes: bool,
    /// The lowest and the highest of the marked delays.
    pub delays: Option<RangeInclusive<Nanos>>,
    /// Of the marked gates that are shares, the one with the largest denominator and the longest.
    pub extreme_gates: Vec<Frac>,
    /// The most messages that the locks of one note take.
    pub most_messages: u64,
}

impl Marks {
    pub const NONE: &Self = &Self {
        velocity: None,
        gate: None,
        transpose: None,
        chance: None,
        when: None,
        delay: None,
        slides: false,
        variant: 0,
        locks: Vec::new(),
    };
}

impl MarkTable {
    /// The most events of one note: itself, its locks, and the returns from those before.
    pub fn events_a_note(&self) -> u64 {
        1 + 2 * self.most_messages
    }

    /// Whether what one note does may depend on the notes around it.
    pub fn concerns_neighbours(&self) -> bool {
        self.has_slides || !self.locked.is_empty()
    }

    #[inline]
    pub fn of(&self, atom: u32) -> &Marks {
        let index = self.of_atoms.get(atom as usize).copied().flatten();
        index.map_or(Marks::NONE, |index| &self.marks[index as usize])
    }
}
