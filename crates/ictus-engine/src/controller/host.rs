//! What the engine needs from the program around it.

use crate::error::CommandError;
use crate::output::Output;
use crate::settings::{OutputSettings, Wake};

/// What the engine needs from the program around it.
pub trait Host {
    /// The output that a song means by `out`. Those with the same name are one.
    fn describe(&mut self, out: &str) -> Result<OutputSettings, CommandError>;

    /// Takes a new output to the thread that will drain it, and says how to wake that.
    fn open(&mut self, settings: &OutputSettings, output: Output) -> Wake;

    /// Has [`Scheduler::run`](crate::Scheduler::run) called soon, and waits a little. Repeated until it has answered.
    fn run_scheduler(&mut self);
}
