//! How other threads reach the control thread.

use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crossbeam_channel::{Receiver, Sender, bounded, unbounded};
use ictus_engine::{Arrival, Command, CommandError, Silencer, Wake};
use ictus_io::{ThreadWaker, midi};
use parking_lot::Mutex;

use super::feeds::{self, Feed, Reports};
use super::loader::Outcome;
use super::queue::{Answer, Queued, busy};
use crate::status::Frame;

/// With this many events waiting, further commands are refused. Silence never is.
const MAX_WAITING: usize = 1024;

/// Something for the control thread to deal with.
pub enum Event {
    Command(Queued),
    /// A stop, pause or panic that has gone straight to the scheduler.
    Silenced(Command, Answer),
    Frame(Sender<Frame>),
    Watch(Feed),
    Midi(midi::Event),
    Loaded(Box<Outcome>),
    /// These files were saved.
    Saved(HashSet<PathBuf>),
    Quit,
}

/// The sending end of the control thread's inbox. Not for real-time threads.
#[derive(Clone)]
pub struct Handle {
    events: Sender<Event>,
    /// Real-time threads cannot use the channel, so it is this that the control thread sleeps on.
    pub(super) waker: ThreadWaker,
    /// The way to the scheduler, once there is one.
    silencer: Arc<Mutex<Option<(Silencer, Wake)>>>,
    crashed: Arc<AtomicBool>,
}

impl Handle {
    /// A handle, and the inbox that it leads to.
    pub(super) fn new() -> (Self, Receiver<Event>) {
        let (events, inbox) = unbounded();
        let (waker, silencer, crashed) = (ThreadWaker::new(), Arc::default(), Arc::default());
        (Self { events, waker, silencer, crashed }, inbox)
    }

    /// From here on, `stop`, `pause` and `panic` do not wait for the control thread.
    pub(super) fn connect(&self, silencer: Silencer, wake_scheduler: Wake) {
        *self.silencer.lock() = Some((silencer, wake_scheduler));
    }

    /// Ends the sound at once if `command` asks for that, and gives what is left to do.
    pub(super) fn event_for(&self, command: Command, answer: Answer) -> Event {
        let arrival = match &*self.silencer.lock() {
            Some((silencer, wake_scheduler)) if silencer.take(&command) => {
                wake_scheduler();
                return Event::Silenced(command, answer);
            }
            Some((silencer, _)) => silencer.arrival(),
            None => Arrival::default(),
        };
        Event::Command(Queued { command, arrival, answer })
    }

    pub(super) fn post(&self, event: Event) {
        // Once the session has ended there is nobody left to tell.
        let _ = self.events.send(event);
        self.waker.wake();
    }

    /// Passes a command on without waiting. `answer` must not block.
    pub fn submit(
        &self,
        command: Command,
        answer: impl FnOnce(Result<(), CommandError>) + Send + 'static,
    ) {
        let is_full = self.events.len() >= MAX_WAITING;
        match self.event_for(command, Box::new(answer)) {
            Event::Command(queued) if is_full => (queued.answer)(Err(busy())),
            Event::Silenced(_, answer) if is_full => answer(Ok(())),
            event => self.post(event),
        }
    }

    /// Passes a command on, and waits until it is accepted or refused.
    pub fn execute(&self, command: Command) -> Result<(), CommandError> {
        let (answer, result) = bounded(1);
        self.submit(command, move |result| drop(answer.send(result)));
        result.recv().map_err(|_| closing())?
    }

    /// How things stand.
    pub fn frame(&self) -> Result<Frame, CommandError> {
        let (answer, frame) = bounded(1);
        self.post(Event::Frame(answer));
        frame.recv().map_err(|_| closing())
    }

    /// Reports from now until the session ends, or until the reader falls far behind.
    pub fn watch(&self) -> Reports {
        let (feed, reports) = feeds::channel();
        self.post(Event::Watch(feed));
        reports
    }

    /// Ends the session.
    pub fn quit(&self) {
        self.post(Event::Quit);
    }

    /// Ends the session because a thread that the music depends on has panicked.
    pub(super) fn crash(&self) {
        self.crashed.store(true, Ordering::Relaxed);
        self.quit();
    }

    pub(super) fn has_crashed(&self) -> bool {
        self.crashed.load(Ordering::Relaxed)
    }
}

fn closing() -> CommandError {
    CommandError::new("closing", "ictus is shutting down")
}

/// The answer for a sender that cannot be answered: a refusal is logged.
pub fn logged(sender: &'static str) -> impl FnOnce(Result<(), CommandError>) + Send {
    move |result| {
        if let Err(error) = result {
            tracing::warn!("{sender}: {error}");
        }
    }
}
