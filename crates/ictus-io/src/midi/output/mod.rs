//! A MIDI output's thread, as ordinary threads see it.

mod paced_port;
pub mod worker;

use std::io;
use std::sync::Arc;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use ictus_engine::{Output, OutputStats};
use ringbuf::traits::{Consumer, Producer};

pub use self::paced_port::PacedPort;
pub use self::worker::MAX_THRU;
use self::worker::{Change, Worker, WorkerHandle};
use super::cable::Cable;
use super::poll_waker::PollWaker;
use super::queue::{self, Sender};
use super::system::Sink;
use crate::realtime::{self, Priority};
use crate::{ThreadWaker, now};

const POLL: Duration = Duration::from_micros(100);

/// The thread outlives its connections, so that the engine's queue is emptied while a device is
/// away. Dropping this releases what sounds, closes the port and ends the thread.
pub struct OutputThread {
    worker: WorkerHandle,
    stats: Arc<OutputStats>,
    thru_count: usize,
    thread: Option<JoinHandle<()>>,
}

impl OutputThread {
    pub fn spawn(output: Output, device_waker: PollWaker) -> io::Result<Self> {
        let stats = output.stats();
        let (worker, handle) = Worker::new(output, device_waker);
        let thread = realtime::spawn("ictus-midi-out", Priority::Output, |rt| worker.run(rt))?;
        Ok(Self { worker: handle, stats, thru_count: 0, thread: Some(thread) })
    }

    /// Silences the device behind `sink`, brings it up to date, and plays on it from now.
    pub fn connect(&mut self, sink: Box<dyn Sink>, cable: Cable) {
        self.apply(Change::Connect(sink, cable));
    }

    pub fn disconnect(&mut self) {
        self.apply(Change::Disconnect);
    }

    /// A way for one more input to send here, unless there are too many.
    pub fn add_thru(&mut self) -> Option<(Sender, ThreadWaker)> {
        (self.thru_count < MAX_THRU).then(|| {
            self.thru_count += 1;
            let (sender, receiver) = queue::message_queue();
            self.apply(Change::PassThrough(receiver));
            (sender, self.waker().clone())
        })
    }

    /// Sends a message that is no part of the music. Returns false if there is no room for it.
    pub fn send(&mut self, message: &[u8]) -> bool {
        let is_queued = self.worker.direct.push(now(), message);
        self.waker().wake();
        is_queued
    }

    pub fn waker(&self) -> &ThreadWaker {
        &self.worker.shared.waker
    }

    pub fn stats(&self) -> Arc<OutputStats> {
        Arc::clone(&self.stats)
    }

    pub fn is_sending(&self) -> bool {
        self.worker.shared.is_sending.load(Acquire)
    }

    pub fn dropped(&self) -> u64 {
        self.worker.shared.dropped.load(Relaxed)
    }

    /// Begins the ending without waiting for it, so that all outputs can end together.
    pub fn begin_ending(&self) {
        self.worker.shared.is_ending.store(true, Release);
        self.waker().wake();
    }

    /// Waits until the change is made, and closes the connection that it replaces.
    fn apply(&mut self, change: Change) {
        // The ring is full only if the thread has died.
        let _ = self.worker.changes.try_push(change);
        self.waker().wake();
        let is_alive = || self.thread.as_ref().is_some_and(|thread| !thread.is_finished());
        while self.worker.replies.try_pop().is_none() && is_alive() {
            thread::sleep(POLL);
        }
    }
}

impl Drop for OutputThread {
    fn drop(&mut self) {
        self.begin_ending();
        // A panic has already been reported by its hook.
        drop(self.thread.take().map(JoinHandle::join));
    }
}
