//! A MIDI input's thread, which lasts as long as its connection.

mod held;
mod loop_guard;
mod router;
mod routes;
mod thru;

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::thread::JoinHandle;

pub use self::router::Router;
use self::router::RouterStats;
pub use self::routes::{InputRoutes, Mapped};
pub use self::thru::Thru;
use super::parser::Parser;
use super::poll_waker::PollWaker;
use super::queue::Receiver;
use super::system::Source;
use crate::now;
use crate::realtime::{self, Priority};

/// What a thread hands back when it ends, to be reused or closed.
type Returned = (Box<Router>, Box<dyn Source>);

/// An input as ordinary threads see it. Dropping it disconnects it.
pub struct InputThread {
    /// The router is here between connections, and with the thread during one.
    router: Option<Box<Router>>,
    running: Option<(PollWaker, JoinHandle<Returned>)>,
    stats: Arc<RouterStats>,
    pub received: Receiver,
}

impl InputThread {
    pub fn new(router: Router, received: Receiver) -> Self {
        let stats = Arc::clone(&router.stats);
        Self { router: Some(Box::new(router)), running: None, stats, received }
    }

    pub fn connect(&mut self, mut source: Box<dyn Source>) -> io::Result<()> {
        let stop = PollWaker::new()?;
        let mut router = self.router.take().ok_or(io::Error::other("its thread has failed"))?;
        let (stopped, mut parser) = (stop.clone(), Parser::new());
        let thread = realtime::spawn("ictus-midi-in", Priority::Input, move |_| {
            let mut deadline = None;
            while !stopped.wait(Some(source.descriptor()), deadline) {
                let read =
                    catch_unwind(AssertUnwindSafe(|| router.read(&mut *source, &mut parser)));
                // The panic hook has reported a panic, which may have cost a note-off.
                deadline = read.unwrap_or_else(|_| {
                    parser = Parser::new();
                    router.release(now());
                    None
                });
            }
            router.disconnect(now());
            (router, source)
        })?;
        self.running = Some((stop, thread));
        Ok(())
    }

    pub fn disconnect(&mut self) {
        if let Some((stop, thread)) = self.running.take() {
            stop.wake();
            self.router = thread.join().ok().map(|(router, _closed_here)| router);
        }
    }

    pub fn dropped(&self) -> u64 {
        self.stats.dropped.load(Relaxed)
    }

    /// Whether its `thru` is broken off because it leads back here.
    pub fn is_looped(&self) -> bool {
        self.stats.is_looped.load(Relaxed)
    }
}

impl Drop for InputThread {
    fn drop(&mut self) {
        self.disconnect();
    }
}
