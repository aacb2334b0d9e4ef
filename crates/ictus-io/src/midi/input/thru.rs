//! Passing an input through to an output.

use ictus_time::Nanos;

use super::held::Held;
use super::loop_guard::LoopGuard;
use crate::ThreadWaker;
use crate::midi::queue::Sender;

/// Forwards messages, unless they come back. Real-time safe.
pub struct Thru {
    output: Sender,
    output_waker: ThreadWaker,
    /// What has been passed on and not yet released.
    held: Held,
    guard: LoopGuard,
}

impl Thru {
    pub fn new(output: Sender, output_waker: ThreadWaker) -> Self {
        Self { output, output_waker, held: Held::default(), guard: LoopGuard::new() }
    }

    /// Whether the output leads back to the input, so that nothing is passed on.
    pub fn is_looped(&self) -> bool {
        self.guard.is_looped()
    }

    /// Returns false if the output has no room.
    pub fn forward(&mut self, at: Nanos, message: &[u8]) -> bool {
        let verdict = self.guard.judge(at, message);
        if self.is_looped() && self.held.is_engaged() {
            self.release(at);
        }
        if let Some(probe) = verdict.probe {
            self.send(at, &probe);
        }
        !verdict.is_passed_on || self.send(at, message)
    }

    /// Lets go of all that the input holds down, when it can no longer do so itself.
    pub fn release(&mut self, at: Nanos) {
        for message in self.held.releases() {
            self.send(at, &message);
        }
    }

    /// For a new connection, which may be wired differently.
    pub fn forget_loop(&mut self) {
        self.guard = LoopGuard::new();
    }

    fn send(&mut self, at: Nanos, message: &[u8]) -> bool {
        let is_queued = self.output.push(at, message);
        self.output_waker.wake();
        if is_queued {
            self.held.follow(message);
        }
        is_queued
    }
}
