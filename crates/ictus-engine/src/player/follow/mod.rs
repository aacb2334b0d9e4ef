//! Following another machine's MIDI clock.

mod filter;
mod follower;

pub use follower::{ClockState, Follower};
