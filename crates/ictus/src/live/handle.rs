//! How other threads reach the control thread.

use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crossbeam_channel::{Receiver, Sender, bounded, unbounded};
use ictus_engine::{Command, CommandError};
use ictus_io::{Doorbell, midi};

use super::feeds::{self, Feed, Reports};
use super::loader::Outcome;
use crate::status::Frame;

/// With this many events waiting, further commands are refused.
const MAX_WAITING: usize = 1024;

/// Takes the result of a command.
pub type Answer = Box<dyn FnOnce(Result<(), CommandError>) + Send>;

/// Something for the control thread to deal with.
pub enum Event {
    Command(Command, Answer),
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
    pub(super) doorbell: Doorbell,
    crashed: Arc<AtomicBool>,
}

impl Handle {
    /// A handle, and the inbox that it leads to.
    pub(super) fn new() -> (Self, Receiver<Event>) {
        let (events, inbox) = unbounded();
        (Self { events, doorbell: Doorbell::new(), crashed: Arc::default() }, inbox)
    }

    pub(super) fn post(&self, event: Event) {
        // Once the session has ended there is nobody left to tell.
        let _ = self.events.send(event);
        self.doorbell.ring();
    }

    /// Passes a command on without waiting. `answer` must not block.
    pub fn submit(
        &self,
        command: Command,
        answer: impl FnOnce(Result<(), CommandError>) + Send + 'static,
    ) {
        if self.events.len() >= MAX_WAITING {
            return answer(Err(busy()));
        }
        self.post(Event::Command(command, Box::new(answer)));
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

/// The refusal of a command for which there is no room.
pub fn busy() -> CommandError {
    CommandError::new("busy", "too many commands are waiting")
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
