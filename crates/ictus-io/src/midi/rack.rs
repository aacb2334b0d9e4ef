//! All the outputs and inputs, kept connected as devices come and go.

use std::os::fd::OwnedFd;

use ictus_time::Nanos;

use super::line::{Line, Thread};
use super::output::OutputThread;
use super::sequencer::virtual_client;
use super::system::System;
use super::{Event, Health};

/// The most messages taken from one input before the rack is unlocked again.
const MESSAGES_PER_TURN: usize = 256;

pub struct Rack {
    system: Box<dyn System>,
    lines: Vec<Line>,
    events: Vec<Event>,
}

/// What a turn of [`Rack::tend`] found.
pub struct Turn {
    pub events: Vec<Event>,
    /// When to take the next one, if nothing happens before.
    pub next: Option<Nanos>,
}

impl Rack {
    pub fn new(system: Box<dyn System>) -> Self {
        Self { system, lines: Vec::new(), events: Vec::new() }
    }

    /// Adds a line, and connects it if its port is there.
    pub fn add(&mut self, line: Line, now: Nanos) {
        self.lines.push(line);
        self.reconnect(now, true);
    }

    /// Acts on announcements and retries, and collects what the inputs have heard.
    pub fn tend(&mut self, now: Nanos) -> Turn {
        self.reconnect(now, self.next_retry().is_some_and(|retry| retry <= now));
        let mut has_more = false;
        for line in &mut self.lines {
            line.report_losses(now);
            if let Thread::Input(input) = &mut line.thread {
                has_more |= input.heard.take_some(MESSAGES_PER_TURN, |at, bytes| {
                    let (input, bytes) = (line.name.clone(), bytes.to_vec());
                    self.events.push(Event::Message { input, at, bytes });
                });
            }
        }
        let next = if has_more { Some(now) } else { self.next_retry() };
        Turn { events: std::mem::take(&mut self.events), next }
    }

    pub fn announcer(&self) -> Option<OwnedFd> {
        self.system.announcer()
    }

    pub fn output(&mut self, name: &str) -> Option<&mut OutputThread> {
        self.lines.iter_mut().find_map(|line| match &mut line.thread {
            Thread::Output(output, _) if line.name == name => Some(output),
            _ => None,
        })
    }

    pub fn outputs(&self) -> impl Iterator<Item = &OutputThread> {
        self.lines.iter().filter_map(Line::output)
    }

    pub fn health(&self) -> Vec<Health> {
        self.lines.iter().map(Line::health).collect()
    }

    fn next_retry(&self) -> Option<Nanos> {
        self.lines.iter().filter_map(|line| line.retry_at).min()
    }

    fn reconnect(&mut self, now: Nanos, must_scan: bool) {
        let Some(gone) = self.system.changes().or(must_scan.then(Vec::new)) else { return };
        let mut ports = self.system.ports();
        if let Ok(ports) = &mut ports {
            // Listening to one of our own outputs, or playing to one of our inputs, is never meant.
            for line in self.lines.iter().filter(|line| line.is_virtual()) {
                ports.retain(|port| port.client != virtual_client(&line.name));
            }
        }
        for line in &mut self.lines {
            self.events.extend(line.notice_loss(&gone, ports.as_deref().unwrap_or_default()));
            self.events.extend(line.seek(&mut *self.system, ports.as_deref(), now));
        }
    }
}

impl Drop for Rack {
    fn drop(&mut self) {
        self.outputs().for_each(OutputThread::begin_ending);
    }
}
