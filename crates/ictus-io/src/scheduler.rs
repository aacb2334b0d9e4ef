//! The thread that runs the engine's scheduler.

use std::io;
use std::sync::Arc;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use ictus_engine::{Scheduler, Wake};

use crate::realtime::{self, Priority};
use crate::{ThreadWaker, now};

const POLL: Duration = Duration::from_micros(50);

/// Runs a [`Scheduler`] at real-time priority, below the outputs, until this is dropped.
pub struct SchedulerThread {
    shared: Arc<Shared>,
    thread: Option<JoinHandle<Box<Scheduler>>>,
}

#[derive(Default)]
struct Shared {
    waker: ThreadWaker,
    /// Rises before and after each run, so it is odd during one.
    heartbeat: AtomicU64,
    is_ending: AtomicBool,
}

impl SchedulerThread {
    /// Starts the thread. If real-time priority is refused, it logs how to allow it and goes on.
    pub fn spawn(scheduler: Scheduler) -> io::Result<Self> {
        if let Err(refusal) = realtime::realtime_permission() {
            tracing::warn!("{refusal}");
        }
        // It is large, and would be copied from frame to frame on its way to the thread.
        let mut scheduler = Box::new(scheduler);
        let shared = Arc::<Shared>::default();
        let theirs = Arc::clone(&shared);
        let thread = realtime::spawn("ictus-scheduler", Priority::Scheduler, move |_| {
            while !theirs.is_ending.load(Relaxed) {
                theirs.heartbeat.fetch_add(1, SeqCst);
                let next = scheduler.run(now());
                theirs.heartbeat.fetch_add(1, SeqCst);
                theirs.waker.wait(next);
            }
            // Its songs are freed by whoever joins this thread.
            scheduler
        })?;
        Ok(Self { shared, thread: Some(thread) })
    }

    /// A real-time safe function that makes the scheduler run now.
    pub fn waker(&self) -> Wake {
        self.shared.waker.boxed()
    }

    /// Makes the scheduler run, and tells whether a whole run passed within `timeout`.
    ///
    /// This is also the sign of life for a watchdog: a stopped scheduler sleeps until asked.
    pub fn wake_and_wait(&self, timeout: Duration) -> bool {
        let began = Instant::now();
        let goal = self.shared.heartbeat.load(SeqCst).next_multiple_of(2) + 2;
        self.shared.waker.wake();
        while self.shared.heartbeat.load(SeqCst) < goal {
            if began.elapsed() >= timeout {
                return false;
            }
            thread::sleep(POLL.max(began.elapsed() / 4));
        }
        true
    }
}

impl Drop for SchedulerThread {
    fn drop(&mut self) {
        self.shared.is_ending.store(true, Relaxed);
        self.shared.waker.wake();
        // A panic has already been reported by its hook.
        drop(self.thread.take().map(JoinHandle::join));
    }
}
