//! A pattern once it is parsed.

use std::ops::Range;
use std::sync::Arc;

use ictus_time::Frac;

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
