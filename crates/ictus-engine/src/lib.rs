//! The sequencer's engine.

mod command;
mod error;

pub use command::{Command, Place, Timing, Verb};
pub use error::CommandError;
