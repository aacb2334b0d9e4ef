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
const WOKEN: u32 = 2;

/// Lets any thread wake one sleeper. Clones wake the same one, and all of it is real-time safe.
///
/// A wake-up is never lost: if nobody sleeps, the next [`wait`](Self::wait) returns at once.
#[derive(Clone, Debug, Default)]
pub struct ThreadWaker(Arc<AtomicU32>);

impl ThreadWaker {
    /// A waker with no wake-up waiting.
    pub fn new() -> Self {
        Self::default()
    }

    /// Wakes the sleeper. It costs a system call only when there is one.
    pub fn wake(&self) {
        if self.0.swap(WOKEN, AcqRel) == ASLEEP {
            // Waking fails only for a bad address.
            let _ = futex::wake(&self.0, Flags::PRIVATE, 1);
        }
    }

    /// A function that calls [`wake`](Self::wake).
    pub fn boxed(&self) -> Box<dyn Fn() + Send> {
        let waker = self.clone();
        Box::new(move || waker.wake())
    }

    /// Sleeps until it is woken or [`now`](crate::now) reaches `deadline`, and tells whether it
    /// was woken. One thread at a time may wait.
    pub fn wait(&self, deadline: Option<Nanos>) -> bool {
        let deadline = deadline.map(kernel_instant);
        if self.0.compare_exchange(QUIET, ASLEEP, AcqRel, Acquire).is_ok() {
            // The deadline is absolute, so a signal or a spurious wake-up only repeats the call.
            while self.0.load(Acquire) == ASLEEP && self.sleep(deadline.as_ref()) {}
        }
        self.0.swap(QUIET, AcqRel) == WOKEN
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
        assert!(!ThreadWaker::new().wait(Some(deadline)));
        assert!(now() >= deadline);
    }

    #[test]
    fn keeps_a_wake_up_for_one_wait() {
        let waker = ThreadWaker::new();
        waker.wake();
        assert!(waker.wait(None));
        assert!(!waker.wait(Some(Nanos::MIN)));
    }

    #[test]
    fn loses_no_wake_up_between_two_threads() {
        let (ping, pong) = (ThreadWaker::new(), ThreadWaker::new());
        std::thread::scope(|scope| {
            scope.spawn(|| {
                for _ in 0..500 {
                    assert!(ping.wait(Some(Nanos::MAX)));
                    pong.wake();
                }
            });
            for _ in 0..500 {
                ping.wake();
                assert!(pong.wait(None));
            }
        });
    }
}
