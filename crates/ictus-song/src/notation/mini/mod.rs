//! The mini-notation.
//!
//! `parse` reads the text and `build` makes a `tree` of it, working out its `bounds` on the way.
//! One of these is a denominator common to all its times, so `walk` answers queries in integers.
//! `atoms` keeps the place in the text of every value, and `pattern` is what the others come to.
//! A `transform` wraps the tree in further nodes, which `change` builds and `rearrange` walks.

mod atoms;
mod bounds;
mod build;
mod change;
mod euclid;
mod names;
mod onsets;
mod parse;
mod pattern;
mod range;
mod rearrange;
mod role;
mod scan;
mod suffix;
mod syntax;
#[cfg(test)]
mod tests;
mod transform;
mod tree;
mod walk;

pub use atoms::{MarkGroup, Origin, WrittenMark};
pub(crate) use names::Sizes;
pub use pattern::{Pattern, PatternEvent};
pub use scan::ends_word;
pub use syntax::Syntax;
pub use transform::Transform;
