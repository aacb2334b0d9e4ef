//! A MIDI input's thread, which lasts as long as its connection.

use std::io;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::thread::JoinHandle;

use ictus_engine::{ClockInput, Wake};
use ictus_time::Nanos;

use super::knocker::Knocker;
use super::mailbox::{self, Receiver, Sender};
use super::message::{self, ACTIVE_SENSING, PULSE, QUARTER_FRAME};
use super::parser::Parser;
use super::system::Source;
use super::thru::Thru;
use crate::now;
use crate::realtime::{self, Priority};

/// Takes each incoming message where it belongs. Real-time safe.
pub struct Router {
    clock: Option<(ClockInput, Wake)>,
    thru: Option<Thru>,
    heard: Sender,
    watcher: Knocker,
    dropped: Arc<AtomicU64>,
}

impl Router {
    /// What is heard comes out of the receiver, after a knock at `watcher`.
    pub fn new(
        clock: Option<(ClockInput, Wake)>,
        thru: Option<Thru>,
        watcher: Knocker,
    ) -> (Self, Receiver) {
        let (heard, receiver) = mailbox::mailbox();
        (Self { clock, thru, heard, watcher, dropped: Arc::default() }, receiver)
    }

    /// Routes all that has arrived.
    pub fn read(&mut self, source: &mut dyn Source, parser: &mut Parser) {
        let at = now();
        if !source.read(&mut |bytes| parser.push(bytes, |message| self.route(at, message))) {
            // A note-off may be among what was lost.
            self.release();
            self.count_loss();
        }
    }

    fn route(&mut self, at: Nanos, message: &[u8]) {
        let Some(&status) = message.first() else { return };
        let is_clock = message::is_clock(status);
        if is_clock && let Some((follower, wake_scheduler)) = &mut self.clock {
            follower.push(at, message);
            wake_scheduler();
        }
        if matches!(status, PULSE | QUARTER_FRAME | ACTIVE_SENSING) {
            return;
        }
        // An output has one clock, the engine's, so none is passed through.
        let is_forwarded = is_clock || self.thru.as_mut().is_none_or(|it| it.forward(at, message));
        if self.heard.post(at, message) && is_forwarded {
            self.watcher.knock();
        } else {
            self.count_loss();
        }
    }

    fn release(&mut self) {
        if let Some(thru) = &mut self.thru {
            thru.release(now());
        }
    }

    fn count_loss(&self) {
        self.dropped.fetch_add(1, Relaxed);
        self.watcher.knock();
    }
}

/// What a thread hands back when it ends, to be reused or closed.
type Returned = (Router, Box<dyn Source>);

/// An input as ordinary threads see it. Dropping it disconnects it.
pub struct InputThread {
    /// The router is here between connections, and with the thread during one.
    router: Option<Router>,
    running: Option<(Knocker, JoinHandle<Returned>)>,
    dropped: Arc<AtomicU64>,
    pub heard: Receiver,
}

impl InputThread {
    pub fn new(router: Router, heard: Receiver) -> Self {
        Self { dropped: Arc::clone(&router.dropped), router: Some(router), running: None, heard }
    }

    pub fn connect(&mut self, mut source: Box<dyn Source>) -> io::Result<()> {
        let stop = Knocker::new()?;
        let mut router = self.router.take().ok_or(io::Error::other("its thread has failed"))?;
        let (stopped, mut parser) = (stop.clone(), Parser::new());
        let thread = realtime::spawn("ictus-midi-in", Priority::Input, move |_| {
            while !stopped.wait(Some(source.descriptor()), None) {
                router.read(&mut *source, &mut parser);
            }
            router.release();
            (router, source)
        })?;
        self.running = Some((stop, thread));
        Ok(())
    }

    pub fn disconnect(&mut self) {
        if let Some((stop, thread)) = self.running.take() {
            stop.knock();
            self.router = thread.join().ok().map(|(router, _closed_here)| router);
        }
    }

    pub fn dropped(&self) -> u64 {
        self.dropped.load(Relaxed)
    }
}

impl Drop for InputThread {
    fn drop(&mut self) {
        self.disconnect();
    }
}
