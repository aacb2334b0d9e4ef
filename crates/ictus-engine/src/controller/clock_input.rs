//! The way in for a followed clock, which bypasses the control thread.

use ictus_time::Nanos;
use ringbuf::HeapProd;
use ringbuf::traits::Producer;

use crate::messages::{Heard, When};
use crate::player::ClockMessage;

/// Carries the followed input's clock straight to the scheduler.
pub struct ClockInput(pub(super) HeapProd<Heard>);

impl ClockInput {
    /// Passes on a whole message that arrived at `at`, if it is one of the clock's. If so, wake the
    /// scheduler. Never allocates or locks.
    pub fn push(&mut self, at: Nanos, message: &[u8]) -> bool {
        self.push_when(at, When::Earliest(at), message)
    }

    pub(crate) fn push_when(&mut self, arrived: Nanos, when: When, message: &[u8]) -> bool {
        ClockMessage::parse(message)
            .is_some_and(|message| self.0.try_push(Heard { message, arrived, when }).is_ok())
    }
}
