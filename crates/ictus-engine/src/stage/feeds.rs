//! All outputs, as the scheduler sees them.

use ictus_song::TrackKey;
use ictus_time::Nanos;

use super::Cut;
use crate::edition::OutputId;
use crate::output::{Action, Feed, Item, Serial};

pub const MOST_OUTPUTS: usize = 256;

/// The way of one track's message.
#[derive(Clone, Copy, Debug)]
pub struct Route {
    pub output: OutputId,
    pub track: TrackKey,
    pub track_index: usize,
    pub delay: Nanos,
}

pub struct Feeds {
    feeds: Vec<Feed>,
    serial: Serial,
    /// The last cut spared whatever is heard before this instant, so it must not be sent again.
    pub spared_before: Nanos,
    /// While set, nothing is sent, and each note is counted as dropped.
    pub is_discarding: bool,
}

impl Feeds {
    pub fn new() -> Self {
        let feeds = Vec::with_capacity(MOST_OUTPUTS);
        Self { feeds, serial: 0, spared_before: Nanos::MIN, is_discarding: false }
    }

    /// The controller sees to it that there is room.
    pub fn add(&mut self, feed: Feed) {
        self.feeds.push(feed);
    }

    pub fn iter(&self) -> impl Iterator<Item = &Feed> {
        self.feeds.iter()
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut Feed> {
        self.feeds.iter_mut()
    }

    pub fn revoke(&mut self, cut: Cut) {
        self.spared_before = cut.spares_before();
        for feed in &mut self.feeds {
            let due = self.spared_before - feed.latency;
            let action = Action::Revoke;
            feed.push(Item { due, anchor: cut.at, precedence: 0, serial: 0, owner: None, action });
        }
    }

    /// Sends one of the song's own events, unless the last cut has left it in place.
    pub fn play(&mut self, route: Route, anchor: Nanos, action: Action) -> Option<Serial> {
        (anchor + route.delay >= self.spared_before).then(|| self.send(route, anchor, action))?
    }

    /// Returns the item's serial if the output had room for it.
    pub fn send(&mut self, route: Route, anchor: Nanos, action: Action) -> Option<Serial> {
        if self.is_discarding {
            if matches!(action, Action::NoteOn { .. }) {
                self.count_dropped(route);
            }
            return None;
        }
        let feed = self.feeds.get_mut(usize::from(route.output))?;
        self.serial += 1;
        let item = Item {
            due: (anchor + route.delay).max(self.spared_before) - feed.latency,
            anchor,
            precedence: action.precedence(route.track_index),
            serial: self.serial,
            owner: Some(route.track),
            action,
        };
        feed.push(item).then_some(self.serial)
    }

    pub fn count_dropped(&self, route: Route) {
        if let Some(feed) = self.feeds.get(usize::from(route.output)) {
            feed.stats.count_dropped();
        }
    }

    /// Sends each output the action, if any, that `action_for` has for it.
    pub fn broadcast(&mut self, anchor: Nanos, action_for: impl Fn(&Feed) -> Option<Action>) {
        self.broadcast_as(None, anchor, Nanos::ZERO, action_for);
    }

    /// As [`broadcast`](Self::broadcast), on behalf of a track and `early` by so much.
    pub fn broadcast_as(
        &mut self,
        owner: Option<TrackKey>,
        anchor: Nanos,
        early: Nanos,
        action_for: impl Fn(&Feed) -> Option<Action>,
    ) {
        for feed in self.feeds.iter_mut().filter(|_| !self.is_discarding) {
            if let Some(action) = action_for(feed) {
                self.serial += 1;
                let due = (anchor - early).max(self.spared_before) - feed.latency;
                let (precedence, serial) = (action.precedence(0), self.serial);
                feed.push(Item { due, anchor, precedence, serial, owner, action });
            }
        }
    }
}
