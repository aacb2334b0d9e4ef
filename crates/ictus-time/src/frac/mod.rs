//! Exact fractions.

mod text;
mod value;
mod wide;

pub use text::ParseFracError;
pub use value::Frac;
