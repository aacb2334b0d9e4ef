//! Chains of Strudel's functions: `every(4, rev).off(1/8, add(12))`.
//!
//! `parse` reads a chain into the `call`s of its `function`s, and `apply` wraps a pattern's tree in
//! nodes that do what they say. The result is a pattern like any other, with bounds of its own.

mod apply;
mod call;
mod function;
mod parse;

pub(super) use apply::apply;
pub use parse::Transform;
