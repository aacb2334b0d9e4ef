//! A chain once it is parsed.

use std::ops::Range;

use ictus_time::Frac;

use super::function::Function;
use crate::notation::mini::build::Selector;

pub type Chain = Vec<Call>;

#[derive(Clone, Debug)]
pub struct Call {
    pub function: Function,
    /// From its name to its closing bracket.
    pub range: Range<usize>,
    pub arguments: Vec<Argument>,
    /// The function that it is given, if it takes one. `superimpose` may have several.
    pub chains: Vec<Chain>,
    /// Keeps its chance independent of all other.
    pub salt: u32,
}

/// A pattern of numbers. A plain number is one that never changes.
#[derive(Clone, Debug)]
pub struct Argument {
    /// The numbers that occur, each once.
    pub values: Vec<Frac>,
    pub selector: Selector,
}
