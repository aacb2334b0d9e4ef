//! A MIDI output's thread, as ordinary threads see it.

pub mod worker;

use std::io;
use std::sync::Arc;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use ictus_engine::{Output, OutputStats};
use ringbuf::traits::{Consumer, Producer};

use self::worker::{MAX_THRU, Order, Remote, Worker};
use super::knocker::Knocker;
use super::mailbox::{self, Sender};
use super::pacer::Cable;
use super::system::Sink;
use crate::realtime::{self, Priority};
use crate::{Doorbell, now};

const POLL: Duration = Duration::from_micros(100);

/// The thread outlives its connections, so that the engine's queue is emptied while a device is
/// away. Dropping this releases what sounds, closes the port and ends the thread.
pub struct OutputThread {
    remote: Remote,
    stats: Arc<OutputStats>,
    thru_count: usize,
    thread: Option<JoinHandle<()>>,
}

impl OutputThread {
    pub fn spawn(output: Output, watcher: Knocker) -> io::Result<Self> {
        let stats = output.stats();
        let (worker, remote) = Worker::new(output, watcher);
        let thread = realtime::spawn("ictus-midi-out", Priority::Output, |rt| worker.run(rt))?;
        Ok(Self { remote, stats, thru_count: 0, thread: Some(thread) })
    }

    /// Silences the device behind `sink`, brings it up to date, and plays on it from now.
    pub fn connect(&mut self, sink: Box<dyn Sink>, cable: Cable) {
        self.order(Order::Connect(sink, cable));
    }

    pub fn disconnect(&mut self) {
        self.order(Order::Disconnect);
    }

    /// A way for one more input to send here, unless there are too many.
    pub fn add_thru(&mut self) -> Option<(Sender, Doorbell)> {
        (self.thru_count < MAX_THRU).then(|| {
            self.thru_count += 1;
            let (sender, receiver) = mailbox::mailbox();
            self.order(Order::PassThrough(receiver));
            (sender, self.bell().clone())
        })
    }

    /// Sends a message that is no part of the music. Returns false if there is no room for it.
    pub fn send(&mut self, message: &[u8]) -> bool {
        let is_posted = self.remote.loose.post(now(), message);
        self.bell().ring();
        is_posted
    }

    pub fn bell(&self) -> &Doorbell {
        &self.remote.shared.bell
    }

    pub fn stats(&self) -> Arc<OutputStats> {
        Arc::clone(&self.stats)
    }

    pub fn is_sending(&self) -> bool {
        self.remote.shared.is_sending.load(Acquire)
    }

    pub fn dropped(&self) -> u64 {
        self.remote.shared.dropped.load(Relaxed)
    }

    /// Begins the ending without waiting for it, so that all outputs can end together.
    pub fn begin_ending(&self) {
        self.remote.shared.is_ending.store(true, Release);
        self.bell().ring();
    }

    /// Waits until the order is carried out, and closes the connection that it replaces.
    fn order(&mut self, order: Order) {
        // The ring is full only if the thread has died.
        let _ = self.remote.orders.try_push(order);
        self.bell().ring();
        let is_alive = || self.thread.as_ref().is_some_and(|thread| !thread.is_finished());
        while self.remote.replies.try_pop().is_none() && is_alive() {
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
