//! What the view sees of a running ictus, in this process or in another.

use std::borrow::Cow;

use crossbeam_channel::Receiver;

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
}

/// Takes commands, and gives updates.
pub struct Client {
    updates: Receiver<Update>,
    send: Box<dyn Fn(&str) + Send>,
}

impl Client {
    /// A client whose commands go to `send`.
    pub fn new(updates: Receiver<Update>, send: impl Fn(&str) + Send + 'static) -> Self {
        Self { updates, send: Box::new(send) }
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
