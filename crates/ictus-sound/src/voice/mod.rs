//! Sounding notes, whatever makes them.

mod glide;
mod pool;
mod sounding;
mod strike;

pub use pool::Pool;
pub use sounding::{Key, Source, Voice};
