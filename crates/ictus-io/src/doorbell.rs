//! Sleeping until a deadline or a call, whichever comes first.

use std::num::NonZeroU32;
use std::sync::Arc;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::{AcqRel, Acquire};

use ictus_time::Nanos;
use rustix::io::Errno;
use rustix::thread::futex::{self, Flags};

use crate::clock::kernel_instant;

const QUIET: u32 = 0;
const ASLEEP: u32 = 1;
const RUNG: u32 = 2;

/// Lets any thread wake one sleeper. Clones are the same bell, and all of it is real-time safe.
///
/// A ring is never lost: if nobody sleeps, the next [`wait`](Self::wait) returns at once.
#[derive(Clone, Debug, Default)]
pub struct Doorbell(Arc<AtomicU32>);

impl Doorbell {
    /// A bell that has not been rung.
    pub fn new() -> Self {
        Self::default()
    }

    /// Wakes the sleeper. It costs a system call only when there is one.
    pub fn ring(&self) {
        if self.0.swap(RUNG, AcqRel) == ASLEEP {
            // Waking fails only for a bad address.
            let _ = futex::wake(&self.0, Flags::PRIVATE, 1);
        }
    }

    /// A function that rings this bell.
    pub fn waker(&self) -> Box<dyn Fn() + Send> {
        let bell = self.clone();
        Box::new(move || bell.ring())
    }

    /// Sleeps until the bell rings or [`now`](crate::now) reaches `deadline`, and tells whether it
    /// rang. One thread at a time may wait.
    pub fn wait(&self, deadline: Option<Nanos>) -> bool {
        let deadline = deadline.map(kernel_instant);
        if self.0.compare_exchange(QUIET, ASLEEP, AcqRel, Acquire).is_ok() {
            // The deadline is absolute, so a signal or a spurious wake-up only repeats the call.
            while self.0.load(Acquire) == ASLEEP && self.sleep(deadline.as_ref()) {}
        }
        self.0.swap(QUIET, AcqRel) == RUNG
    }

    /// Returns false once the deadline has passed.
    fn sleep(&self, deadline: Option<&futex::Timespec>) -> bool {
        let woken = futex::wait_bitset(&self.0, Flags::PRIVATE, ASLEEP, deadline, NonZeroU32::MAX);
        matches!(woken, Ok(()) | Err(Errno::INTR | Errno::AGAIN))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::now;

    #[test]
    fn never_wakes_before_the_deadline() {
        let deadline = now() + Nanos::from_millis(5);
        assert!(!Doorbell::new().wait(Some(deadline)));
        assert!(now() >= deadline);
    }

    #[test]
    fn keeps_a_ring_for_one_wait() {
        let bell = Doorbell::new();
        bell.ring();
        assert!(bell.wait(None));
        assert!(!bell.wait(Some(Nanos::MIN)));
    }

    #[test]
    fn loses_no_ring_between_two_threads() {
        let (ping, pong) = (Doorbell::new(), Doorbell::new());
        std::thread::scope(|scope| {
            scope.spawn(|| {
                for _ in 0..500 {
                    assert!(ping.wait(Some(Nanos::MAX)));
                    pong.ring();
                }
            });
            for _ in 0..500 {
                ping.ring();
                assert!(pong.wait(None));
            }
        });
    }
}
