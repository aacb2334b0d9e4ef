//! The handle on all MIDI, and the thread that watches over it.

use std::io;
use std::os::fd::AsFd;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::{Acquire, Release};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use ictus_engine::{Output, Wake};
use parking_lot::Mutex;

use super::connection::{Connection, Thread};
use super::connections::Connections;
use super::endpoint::{Endpoint, Pacing};
use super::event::{Event, Health};
use super::input::{InputRoutes, InputThread, Router, Thru};
use super::output::{MAX_THRU, OutputThread};
use super::poll_waker::PollWaker;
use super::sequencer::Sequencer;
use super::system::System;
use crate::now;

/// How long a new output may take to silence its device before the music may start anyway.
const SILENCING_TIMEOUT: Duration = Duration::from_millis(200);

/// Keeps named outputs and inputs connected to their ports as devices come and go.
///
/// Dropping it releases every sounding note, lets the cables drain and closes the ports. Its
/// methods lock, so they are not for real-time threads.
pub struct Midi {
    shared: Arc<Shared>,
    device_thread: Option<JoinHandle<()>>,
}

struct Shared {
    connections: Mutex<Connections>,
    waker: PollWaker,
    is_ending: AtomicBool,
}

impl Midi {
    /// Starts with no outputs or inputs, which succeeds even on a system with no MIDI.
    ///
    /// `on_event` is called on an ordinary thread that also handles hot-plug, so it must not block.
    pub fn start(on_event: impl Fn(Event) + Send + 'static) -> io::Result<Self> {
        Self::start_on(Box::new(Sequencer::default()), on_event)
    }

    pub(super) fn start_on(
        system: Box<dyn System>,
        on_event: impl Fn(Event) + Send + 'static,
    ) -> io::Result<Self> {
        let (connections, waker) = (Mutex::new(Connections::new(system)), PollWaker::new()?);
        let shared = Arc::new(Shared { connections, waker, is_ending: AtomicBool::new(false) });
        let theirs = Arc::clone(&shared);
        let builder = thread::Builder::new().name("ictus-devices".into());
        Ok(Self { shared, device_thread: Some(builder.spawn(move || watch(&theirs, on_event))?) })
    }

    /// Gives one of the engine's outputs a real-time thread, and returns what wakes that thread.
    ///
    /// If its port is there, it is connected and silenced on return; if not, whenever it comes.
    pub fn add_output(
        &self,
        name: &str,
        endpoint: Endpoint,
        pacing: Pacing,
        output: Output,
    ) -> io::Result<Wake> {
        let thread = OutputThread::spawn(output, self.shared.waker.clone())?;
        let wake = thread.waker().boxed();
        self.add(Connection::new(name, endpoint, Thread::Output(thread, pacing)));
        let began = Instant::now();
        let is_sending =
            || self.shared.connections.lock().output(name).is_some_and(|it| it.is_sending());
        while is_sending() && began.elapsed() < SILENCING_TIMEOUT {
            thread::sleep(Duration::from_millis(1));
        }
        Ok(wake)
    }

    /// Listens to a port, now or whenever it comes. It fails if `routes` names no added output.
    pub fn add_input(&self, name: &str, endpoint: Endpoint, routes: InputRoutes) -> io::Result<()> {
        let thru = routes.thru.map(|output| self.thru_to(&output)).transpose()?;
        let (router, received) =
            Router::new(routes.clock, thru, routes.mapped, self.shared.waker.clone());
        let thread = Box::new(InputThread::new(router, received));
        self.add(Connection::new(name, endpoint, Thread::Input(thread)));
        Ok(())
    }

    /// Sends one whole message that is no part of the music, such as a pad's light: nothing will
    /// release it. Returns false if the message is malformed, or the output unknown or swamped.
    pub fn send(&self, output: &str, message: &[u8]) -> bool {
        ictus_midi::is_whole(message)
            && self
                .shared
                .connections
                .lock()
                .output(output)
                .is_some_and(|output| output.send(message))
    }

    /// Whether messages that were due still wait for a cable, as behind a long SysEx.
    pub fn is_sending(&self) -> bool {
        self.shared.connections.lock().outputs().any(OutputThread::is_sending)
    }

    /// How each output and input is doing, in the order they were added.
    pub fn health(&self) -> Vec<Health> {
        self.shared.connections.lock().health()
    }

    fn add(&self, connection: Connection) {
        self.shared.connections.lock().add(connection, now());
        self.shared.waker.wake();
    }

    fn thru_to(&self, name: &str) -> io::Result<Thru> {
        let mut connections = self.shared.connections.lock();
        let missing = || io::Error::other(format!("there is no MIDI output {name:?} to pass to"));
        let crowded = || io::Error::other(format!("over {MAX_THRU} inputs pass to {name:?}"));
        let (sender, waker) =
            connections.output(name).ok_or_else(missing)?.add_thru().ok_or_else(crowded)?;
        Ok(Thru::new(sender, waker))
    }
}

impl Drop for Midi {
    fn drop(&mut self) {
        self.shared.is_ending.store(true, Release);
        self.shared.waker.wake();
        // With that thread gone, the connections are dropped with `self`.
        drop(self.device_thread.take().map(JoinHandle::join));
    }
}

/// Sleeps until a device comes or goes, an input receives something, or a retry is due.
fn watch(shared: &Shared, on_event: impl Fn(Event)) {
    let mut announcer = None;
    while !shared.is_ending.load(Acquire) {
        let mut connections = shared.connections.lock();
        let update = connections.update(now());
        announcer = announcer.or_else(|| connections.announcer());
        drop(connections);
        for event in update.events {
            // The panic hook has reported a panic, which must not end hot-plug for good.
            let _ = catch_unwind(AssertUnwindSafe(|| on_event(event)));
        }
        shared.waker.wait(announcer.as_ref().map(AsFd::as_fd), update.next);
    }
}
