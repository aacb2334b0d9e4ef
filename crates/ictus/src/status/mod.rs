//! What a running ictus says about itself.

mod fields;
mod frame;
pub mod place;
mod text;

pub use self::fields::*;
pub use self::frame::{Detail, Frame};
