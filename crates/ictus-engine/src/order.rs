//! A command in the form in which it crosses to the scheduler.

use crate::command::{Command, Effect, Timing};
use crate::routed_song::RoutedSong;

/// A command that is ready to act: its names are checked, and any song is compiled.
///
/// It is shared through an `Arc`, of which the controller drops the last reference.
#[derive(Debug)]
pub struct Order {
    /// Rises from order to order. One that is compiled anew while it waits keeps its ticket.
    pub ticket: u64,
    pub command: Command,
    pub song: Option<RoutedSong>,
}

impl Order {
    /// Whether all that it does is to end sound.
    pub fn silences(&self) -> bool {
        self.command.verb.effect() == Effect::Silences
    }

    /// Whether it ends sound at once.
    pub fn is_urgent(&self) -> bool {
        self.silences() && self.command.waits_for() == Timing::Now
    }
}
