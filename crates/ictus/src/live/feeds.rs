//! Keeping watchers up to date.

use std::sync::{Arc, Weak};

use crossbeam_channel::{Receiver, Sender, bounded};

use crate::status::{Frame, TransportEvent};

/// Reports that may wait for one watcher. One that would miss an event is dropped instead.
const BACKLOG: usize = 1024;
/// A watcher with this many reports waiting is given no further frames.
const BEHIND: usize = 4;

/// What a watcher is told.
#[derive(Clone)]
pub enum Report {
    Frame(Arc<Frame>),
    Transport(TransportEvent),
}

/// The way to one watcher.
pub struct Feed {
    reports: Sender<Report>,
    reader: Weak<()>,
}

/// A watcher's reports.
pub struct Reports {
    reports: Receiver<Report>,
    /// A channel tells that its reader has gone only when it is sent to, and one that is behind
    /// is not.
    _reading: Arc<()>,
}

/// Both ends of a new feed.
pub fn channel() -> (Feed, Reports) {
    let (sender, reports) = bounded(BACKLOG);
    let reading = Arc::new(());
    (
        Feed { reports: sender, reader: Arc::downgrade(&reading) },
        Reports { reports, _reading: reading },
    )
}

impl Iterator for Reports {
    type Item = Report;

    fn next(&mut self) -> Option<Report> {
        self.reports.recv().ok()
    }
}

impl Feed {
    /// Passes a report on without waiting. False if the feed is of no further use.
    pub fn offer(&self, report: &Report) -> bool {
        if matches!(report, Report::Frame(_)) && self.reports.len() >= BEHIND {
            return self.reader.strong_count() > 0;
        }
        self.reports.try_send(report.clone()).is_ok()
    }
}
