//! All the outputs and inputs, kept connected as devices come and go.

use std::os::fd::OwnedFd;

use ictus_time::Nanos;

use super::connection::{Connection, Thread};
use super::event::{Event, Health};
use super::output::OutputThread;
use super::sequencer::virtual_client;
use super::system::System;

/// The most messages taken from one input before other threads get the lock.
const MESSAGES_PER_UPDATE: usize = 256;

pub struct Connections {
    system: Box<dyn System>,
    all: Vec<Connection>,
    events: Vec<Event>,
}

/// What a call of [`Connections::update`] found.
pub struct Update {
    pub events: Vec<Event>,
    /// When to call it again, if nothing happens before.
    pub next: Option<Nanos>,
}

impl Connections {
    pub fn new(system: Box<dyn System>) -> Self {
        Self { system, all: Vec::new(), events: Vec::new() }
    }

    /// Adds an output or input, and connects it if its port is there.
    pub fn add(&mut self, connection: Connection, now: Nanos) {
        self.all.push(connection);
        self.reconnect(now, true);
    }

    /// Acts on announcements and retries, and collects what the inputs have received.
    pub fn update(&mut self, now: Nanos) -> Update {
        self.reconnect(now, self.next_retry().is_some_and(|retry| retry <= now));
        let mut has_more = false;
        for connection in &mut self.all {
            connection.report_losses(now);
            connection.report_loop();
            if let Thread::Input(input) = &mut connection.thread {
                has_more |= input.received.take_some(MESSAGES_PER_UPDATE, |at, bytes| {
                    let (input, bytes) = (connection.name.clone(), bytes.to_vec());
                    self.events.push(Event::Message { input, at, bytes });
                });
            }
        }
        let next = if has_more { Some(now) } else { self.next_retry() };
        Update { events: std::mem::take(&mut self.events), next }
    }

    pub fn announcer(&self) -> Option<OwnedFd> {
        self.system.announcer()
    }

    pub fn output(&mut self, name: &str) -> Option<&mut OutputThread> {
        self.all.iter_mut().find_map(|connection| match &mut connection.thread {
            Thread::Output(output, _) if connection.name == name => Some(output),
            _ => None,
        })
    }

    pub fn outputs(&self) -> impl Iterator<Item = &OutputThread> {
        self.all.iter().filter_map(Connection::output)
    }

    pub fn health(&self) -> Vec<Health> {
        self.all.iter().map(Connection::health).collect()
    }

    fn next_retry(&self) -> Option<Nanos> {
        self.all.iter().filter_map(|connection| connection.retry_at).min()
    }

    fn reconnect(&mut self, now: Nanos, must_scan: bool) {
        let Some(gone) = self.system.changes().or(must_scan.then(Vec::new)) else { return };
        let mut ports = self.system.ports();
        if let Ok(ports) = &mut ports {
            // Listening to one of our own outputs, or playing to one of our inputs, is never meant.
            for connection in self.all.iter().filter(|connection| connection.is_virtual()) {
                ports.retain(|port| port.client != virtual_client(&connection.name));
            }
        }
        for connection in &mut self.all {
            self.events.extend(connection.notice_loss(&gone, ports.as_deref().unwrap_or_default()));
            self.events.extend(connection.try_connect(&mut *self.system, ports.as_deref(), now));
        }
    }
}

impl Drop for Connections {
    fn drop(&mut self) {
        self.outputs().for_each(OutputThread::begin_ending);
    }
}
