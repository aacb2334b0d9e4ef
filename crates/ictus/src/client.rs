//! What the view sees of a running ictus, in this process or in another.

use std::borrow::Cow;

use crossbeam_channel::{Receiver, Sender, bounded};

use crate::status::{Failure, Status};

/// News for the view.
#[derive(Debug)]
pub enum Update {
    /// How things stand.
    Status(Box<Status>),
    /// A command that was sent has failed.
    Refused(Failure),
    /// There is nothing more to show.
    Closed,
    /// A fault in ictus has ended the updates.
    Failed,
}

/// Updates that may wait for the view. While it is that far behind, further ones are dropped.
const BACKLOG: usize = 64;

/// Takes commands, and gives updates.
pub struct Client {
    updates: Receiver<Update>,
    send: Box<dyn Fn(&str) + Send>,
}

impl Client {
    /// A client whose commands go to `send`, and the way to give it updates.
    pub fn new(send: impl Fn(&str, &Sender<Update>) + Send + 'static) -> (Self, Sender<Update>) {
        let (sender, updates) = bounded(BACKLOG);
        let for_refusals = sender.clone();
        (Self { updates, send: Box::new(move |line| send(line, &for_refusals)) }, sender)
    }

    /// Statuses and refusals as they come.
    pub fn updates(&self) -> &Receiver<Update> {
        &self.updates
    }

    /// Sends a line of the command language without waiting for the answer.
    pub fn send(&self, line: &str) {
        (self.send)(line);
    }
}

/// A name as one word of the command language.
pub fn quoted(name: &str) -> Cow<'_, str> {
    if !name.is_empty() && name.chars().all(char::is_alphanumeric) {
        return name.into();
    }
    format!("\"{}\"", name.replace('\\', "\\\\").replace('"', "\\\"")).into()
}
