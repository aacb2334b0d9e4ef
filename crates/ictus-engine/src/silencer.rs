//! The way of `stop`, `pause` and `panic` to the scheduler, past every queue.
//!
//! It is three counters, so it is never full, and a sender waits for no other thread.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::SeqCst;

use crate::command::{Command, Timing, Verb};
use crate::order::Order;

/// In the order in which they act if they come together.
const VERBS: [Verb; 3] = [Verb::Pause, Verb::Stop, Verb::Panic];

/// Ends the sound from any thread.
#[derive(Clone, Debug, Default)]
pub struct Silencer(Arc<[AtomicU64; VERBS.len()]>);

/// When a command arrived, counted in the stops and pauses before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Arrival([u64; VERBS.len()]);

impl Silencer {
    /// Takes `command` if it is one of the three and waits for nothing. If so, wake the scheduler.
    pub fn take(&self, command: &Command) -> bool {
        let index = VERBS.iter().position(|verb| *verb == command.verb);
        let index = index.filter(|_| command.waits_for() == Timing::Now);
        index.map(|index| self.0[index].fetch_add(1, SeqCst)).is_some()
    }

    /// The mark for a command that arrives now, and will go through a queue.
    pub fn arrival(&self) -> Arrival {
        Arrival(self.0.each_ref().map(|count| count.load(SeqCst)))
    }

    /// Whether a later stop or pause has gone ahead of `command`, which then must not undo it.
    pub fn has_cancelled(&self, command: &Command, arrival: Arrival) -> bool {
        let counts = self.arrival().0.into_iter().zip(arrival.0);
        VERBS
            .iter()
            .zip(counts)
            .any(|(verb, (now, then))| now > then && verb.cancels(&command.verb))
    }
}

/// The scheduler's end.
pub struct Silences {
    pub silencer: Silencer,
    served: Arrival,
    /// Made beforehand, as the scheduler cannot allocate.
    orders: [Arc<Order>; VERBS.len()],
}

impl Silences {
    pub fn new(silencer: Silencer) -> Self {
        let order = |verb: Verb| Arc::new(Order { ticket: 0, command: verb.into(), song: None });
        Self { silencer, served: Arrival::default(), orders: VERBS.map(order) }
    }

    /// An order that has come since the last call. Several of one kind count as one.
    pub fn pop(&mut self) -> Option<Arc<Order>> {
        let counts = self.silencer.arrival().0;
        let index = (0..VERBS.len()).find(|&index| counts[index] > self.served.0[index])?;
        self.served.0[index] = counts[index];
        Some(self.orders[index].clone())
    }
}
