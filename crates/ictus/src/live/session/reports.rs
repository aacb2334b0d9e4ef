//! From the engine to watchers, lights, the take and the log.

use std::sync::Arc;

use ictus_engine::{Change, Notice, Verb};
use ictus_io::link::LinkSync;
use ictus_time::{Nanos, State};

use super::Session;
use crate::live::feeds::Report;
use crate::log;
use crate::print::Seconds;
use crate::status::place::quarters;
use crate::status::{Frame, TransportEvent};

/// Between reports while anything moves.
const BUSY_INTERVAL: Nanos = Nanos::from_millis(50);
/// Between reports to watchers otherwise, which also finds out those that have gone.
const IDLE_INTERVAL: Nanos = Nanos::from_secs(1);
/// How long after a command its effect may take to be heard.
const SETTLING: Nanos = Nanos::from_millis(200);

impl Session {
    pub(super) fn frame(&mut self) -> Frame {
        let (outputs, inputs) = self.rig.health();
        Frame {
            snapshot: self.controller.snapshot(&mut self.rig),
            outputs,
            inputs,
            error: self.controller.load_error().cloned(),
            warning: log::last_warning(),
            default_out: self.default_out.clone(),
            follow: self.follow.clone(),
            link_peers: self.link.as_ref().map(LinkSync::peers),
        }
    }

    /// Something changes at `at`, which watchers and lights should soon show.
    pub(super) fn unsettle(&mut self, at: Nanos) {
        self.unsettled_until = self.unsettled_until.max(at + SETTLING);
        let soon = ictus_io::now() + BUSY_INTERVAL;
        self.next_report = Some(self.next_report.map_or(soon, |next| next.min(soon)));
    }

    /// With nobody to tell, the control thread sleeps.
    pub(super) fn report_due(&self) -> Option<Nanos> {
        self.next_report.filter(|_| !self.feeds.is_empty() || !self.lights.is_empty())
    }

    pub(super) fn report(&mut self, now: Nanos) {
        let frame = self.frame();
        self.lights.show(&frame.snapshot, &self.rig.midi);
        let busy = frame.snapshot.state == State::Started || now < self.unsettled_until;
        self.next_report = match busy {
            true => Some(now + BUSY_INTERVAL),
            false => (!self.feeds.is_empty()).then_some(now + IDLE_INTERVAL),
        };
        self.publish(&Report::Frame(Arc::new(frame)));
    }

    fn publish(&mut self, report: &Report) {
        self.feeds.retain(|feed| feed.offer(report));
    }

    pub(super) fn take_notices(&mut self) {
        for wiring in self.rig.news.drain(..) {
            self.recorder.iter().for_each(|recorder| recorder.add_wiring(&wiring));
        }
        for notice in self.controller.notices() {
            self.recorder.iter().for_each(|recorder| recorder.note(&notice));
            match notice {
                Notice::Acted { at, command, song } => {
                    if let Some((version, _)) = song {
                        self.bands = self.bands.split_off(&version);
                        self.watch_songs();
                    }
                    if command.verb == Verb::Panic {
                        self.lights.forget();
                    }
                    self.last_acted = self.last_acted.max(at);
                    self.unsettle(at);
                }
                Notice::Transport { at, change, position } => {
                    if let (Change::Seek, Some(link)) = (change, &mut self.link) {
                        link.realign();
                    }
                    let (event, quarters) = (change.name().into(), quarters(position));
                    self.publish(&Report::Transport(TransportEvent {
                        event,
                        at: Seconds(at),
                        quarters,
                    }));
                    self.unsettle(at);
                }
                Notice::Ended { at } if self.options.end_with_song => {
                    self.leave_at = Some(at);
                }
                Notice::Failed { command, error, .. } => {
                    tracing::warn!("{command}: {error}");
                    self.watch_songs();
                }
                Notice::Warning(warning) => tracing::warn!("{warning}"),
                _ => {}
            }
        }
    }
}
