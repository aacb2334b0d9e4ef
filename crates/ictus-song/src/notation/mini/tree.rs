//! A pattern once it is parsed.

use std::ops::Range;
use std::sync::Arc;

use ictus_time::Frac;

/// The most slices of a shuffle, whose order is worked out anew for each query.
pub(super) const MAX_SLICES: i64 = 64;

/// Each node has cycles of its own, which its parent lays out in time.
#[derive(Clone, Debug)]
pub(super) enum Node {
    Rest,
    /// Indices into a table of values, all sounding for each whole cycle.
    Atom(Range<u32>),
    /// Each step shows the cycle of its node that has the sequence's own number. Rests are gaps.
    Sequence {
        units: i64,
        steps: Box<[Step]>,
    },
    Stack(Box<[Node]>),
    /// One of these for each cycle.
    Choice {
        salt: u32,
        options: Box<[Node]>,
    },
    Fast(Box<Fast>),
    Euclid(Box<Euclid>),
    Degrade(Box<Degrade>),
    Pick(Box<Pick>),
    Changed(Box<Changed>),
    Struck(Box<Struck>),
    /// A node that has several parents.
    Shared(Arc<Node>),
}

impl Node {
    /// The index of the value, if this is an atom with just one.
    pub fn only_value(&self) -> Option<usize> {
        match self {
            Self::Atom(values) if values.len() == 1 => Some(values.start as usize),
            _ => None,
        }
    }
}

/// Copies of a node, side by side. Times are in the units into which the sequence cuts a cycle.
#[derive(Clone, Debug)]
pub(super) struct Step {
    pub start: i64,
    /// The length of one copy.
    pub length: i64,
    /// Where the last copy ends.
    pub end: i64,
    pub node: Node,
}

/// A number after an operator, which may itself be a pattern.
#[derive(Clone, Debug)]
pub(super) struct Argument {
    pub node: Node,
    pub values: Vec<Frac>,
}

#[derive(Clone, Debug)]
pub(super) struct Fast {
    pub node: Node,
    pub factor: Argument,
}

#[derive(Clone, Debug)]
pub(super) struct Euclid {
    pub node: Node,
    pub pulses: Argument,
    pub steps: Argument,
    pub rotation: Argument,
}

#[derive(Clone, Debug)]
pub(super) struct Degrade {
    pub node: Node,
    /// How likely each event is to be left out.
    pub probability: Frac,
    /// Keeps this `?` independent of the others.
    pub salt: u32,
}

/// Shows one of `options` for as long as each event of `selector` lasts.
#[derive(Clone, Debug)]
pub(super) struct Pick {
    pub selector: Node,
    /// The option for each of the selector's values.
    pub choices: Arc<[u32]>,
    pub options: Box<[Node]>,
}

#[derive(Clone, Debug)]
pub(super) struct Changed {
    pub node: Node,
    pub change: Change,
}

/// What a transform does to one node.
#[derive(Clone, Copy, Debug)]
pub(super) enum Change {
    /// Adds this to every value.
    Add(i16),
    /// Scales every velocity.
    Gain(f32),
    /// Moves it later by so many cycles.
    Late(Frac),
    /// Plays each cycle backward.
    Reverse,
    /// Plays each cycle this many times, beginning a slice further in each time, or further back
    /// if the count is negative.
    Rotate(i64),
    /// Plays each cycle this many times.
    RepeatCycles(i64),
    /// Plays only this share of each cycle, and then goes on to the next.
    Linger(Frac),
    /// Plays the slices of each cycle in an order drawn by chance.
    Shuffle { slices: i64, salt: u32 },
    /// Cuts each event into this many.
    Ply(i64),
    /// Keeps just the events that a [`Degrade`] with the same numbers leaves out.
    Keep { probability: Frac, salt: u32 },
}

/// Strikes what `node` has at each event of `rhythm` that is on.
#[derive(Clone, Debug)]
pub(super) struct Struck {
    pub node: Node,
    pub rhythm: Node,
    /// For each of the rhythm's values, a number that is `on` if it strikes.
    pub choices: Arc<[u32]>,
    pub on: u32,
}
