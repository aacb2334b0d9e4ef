//! Waking a thread that sleeps on descriptors.

use std::io;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::sync::Arc;

use arrayvec::ArrayVec;
use ictus_time::Nanos;
use rustix::event::{EventfdFlags, PollFd, PollFlags, eventfd, poll};

use crate::clock::{now, timespec};

/// Like a [`ThreadWaker`](crate::ThreadWaker), for a thread that also waits for input. Real-time safe.
#[derive(Clone)]
pub struct PollWaker(Arc<OwnedFd>);

impl PollWaker {
    pub fn new() -> io::Result<Self> {
        Ok(Self(Arc::new(eventfd(0, EventfdFlags::CLOEXEC | EventfdFlags::NONBLOCK)?)))
    }

    pub fn wake(&self) {
        // It fails only when called so often that the sleeper will wake anyway.
        let _ = rustix::io::write(&self.0, &1_u64.to_ne_bytes());
    }

    /// Sleeps until a wake-up, input or the deadline, and tells whether there was a wake-up.
    pub fn wait(&self, input: Option<BorrowedFd>, deadline: Option<Nanos>) -> bool {
        let descriptors = [Some(self.0.as_fd()), input].into_iter().flatten();
        let mut polled: ArrayVec<_, 2> =
            descriptors.map(|it| PollFd::from_borrowed_fd(it, PollFlags::IN)).collect();
        let timeout = deadline.map(|deadline| timespec(deadline - now()));
        // An interrupted sleep is only an early one.
        let _ = poll(&mut polled, timeout.as_ref());
        !polled[0].revents().is_empty() && rustix::io::read(&self.0, &mut [0; 8]).is_ok()
    }
}
