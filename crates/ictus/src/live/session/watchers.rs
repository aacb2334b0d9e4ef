//! Keeping the pads' lights and the clients that watch up to date.

use std::sync::Arc;

use ictus_engine::Change;
use ictus_io::midi::Midi;
use ictus_time::{Frac, Nanos, State};

use crate::live::feeds::{Feed, Report};
use crate::live::lights::Lights;
use crate::print::Seconds;
use crate::status::place::quarters;
use crate::status::{Frame, TransportEvent};

/// Between reports while anything moves.
const BUSY_INTERVAL: Nanos = Nanos::from_millis(50);
/// Between reports to watchers otherwise, which also finds out those that have gone.
const IDLE_INTERVAL: Nanos = Nanos::from_secs(1);
/// How long after a command its effect may take to be heard.
const SETTLING: Nanos = Nanos::from_millis(200);

pub struct Watchers {
    pub lights: Lights,
    feeds: Vec<Feed>,
    next_report: Option<Nanos>,
    /// Until when a command may yet change what they show.
    changing_until: Nanos,
}

impl Watchers {
    pub fn new(lights: Lights) -> Self {
        let (feeds, next_report) = (Vec::new(), Some(Nanos::ZERO));
        Self { lights, feeds, next_report, changing_until: Nanos::ZERO }
    }

    pub fn add(&mut self, feed: Feed) {
        self.feeds.push(feed);
        self.next_report = Some(Nanos::ZERO);
    }

    /// Something changes at `at`, which they should soon show.
    pub fn expect_change(&mut self, at: Nanos) {
        self.changing_until = self.changing_until.max(at + SETTLING);
        let soon = ictus_io::now() + BUSY_INTERVAL;
        self.next_report = Some(self.next_report.map_or(soon, |next| next.min(soon)));
    }

    /// With nobody to tell, the control thread sleeps.
    pub fn due(&self) -> Option<Nanos> {
        self.next_report.filter(|_| !self.feeds.is_empty() || !self.lights.is_empty())
    }

    pub fn show(&mut self, frame: Frame, midi: &Midi, now: Nanos) {
        self.lights.show(&frame.snapshot, midi);
        let is_busy = frame.snapshot.state == State::Started || now < self.changing_until;
        self.next_report = match is_busy {
            true => Some(now + BUSY_INTERVAL),
            false => (!self.feeds.is_empty()).then_some(now + IDLE_INTERVAL),
        };
        self.publish(&Report::Frame(Arc::new(frame)));
    }

    pub fn show_transport(&mut self, at: Nanos, change: Change, position: Frac) {
        let (event, quarters) = (change.name().into(), quarters(position));
        self.publish(&Report::Transport(TransportEvent { event, at: Seconds(at), quarters }));
        self.expect_change(at);
    }

    fn publish(&mut self, report: &Report) {
        self.feeds.retain(|feed| feed.offer(report));
    }
}
