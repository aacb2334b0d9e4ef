//! All outputs, as the scheduler sees them.

use ictus_song::TrackKey;
use ictus_time::Nanos;

use crate::early::Cut;
use crate::memory::Room;
use crate::output::{Action, Feed, Item, Origin, Serial, Turn};
use crate::player::PlayState;
use crate::routed_song::OutputId;

pub const MOST_OUTPUTS: usize = 256;

/// The way of one track's message.
#[derive(Clone, Copy, Debug)]
pub struct Route {
    pub output: OutputId,
    pub track: TrackKey,
    pub track_index: usize,
    pub delay: Nanos,
}

impl Route {
    /// For the output with the index `out` in the song that `state` plays.
    pub fn of(state: &PlayState, track_index: usize, out: u16, delay: Nanos) -> Self {
        let track = state.song.compiled.tracks()[track_index].key();
        Self { output: state.song.output(out), track, track_index, delay }
    }
}

pub struct Feeds {
    feeds: Vec<Feed>,
    serial: Serial,
    /// How many cuts there have been.
    pub cuts: u64,
    /// The last cut has kept whatever is heard before this instant, so nothing new can be.
    earliest: Nanos,
    /// While set, nothing is sent, and each note is counted as dropped.
    pub is_discarding: bool,
}

impl Feeds {
    pub fn new(room: Room) -> Self {
        let feeds = room.list(MOST_OUTPUTS);
        Self { feeds, serial: 0, cuts: 0, earliest: Nanos::MIN, is_discarding: false }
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
        (self.cuts, self.earliest) = (self.cuts + 1, cut.keeps_before);
        let origin = Origin { track: None, cuts: self.cuts, anchor: cut.at, serial: 0 };
        for feed in &mut self.feeds {
            let due = cut.keeps_before - feed.latency;
            feed.push(Item { due, precedence: 0, origin, action: Action::Revoke });
        }
    }

    /// When a message for the instant `anchor` will be heard.
    pub fn heard(&self, anchor: Nanos, delay: Nanos) -> Nanos {
        (anchor + delay).max(self.earliest)
    }

    /// Returns the item's origin if the output had room for it.
    pub fn send(&mut self, route: Route, anchor: Nanos, action: Action) -> Option<Origin> {
        self.send_in_turn(route, anchor, Turn::Usual, action)
    }

    pub fn send_in_turn(
        &mut self,
        route: Route,
        anchor: Nanos,
        turn: Turn,
        action: Action,
    ) -> Option<Origin> {
        if self.is_discarding {
            if matches!(action, Action::NoteOn { .. }) {
                self.count_dropped(route.output, 1);
            }
            return None;
        }
        let heard = self.heard(anchor, route.delay);
        let feed = self.feeds.get_mut(usize::from(route.output))?;
        self.serial += 1;
        let origin =
            Origin { track: Some(route.track), cuts: self.cuts, anchor, serial: self.serial };
        let (due, precedence) = (heard - feed.latency, action.precedence(route.track_index, turn));
        feed.push(Item { due, precedence, origin, action }).then_some(origin)
    }

    /// Sends one output something that belongs to no track.
    pub fn send_to(&mut self, output: OutputId, anchor: Nanos, delay: Nanos, action: Action) {
        let heard = self.heard(anchor, delay);
        if let Some(feed) = self.feeds.get_mut(usize::from(output)).filter(|_| !self.is_discarding)
        {
            self.serial += 1;
            let origin = Origin { track: None, cuts: self.cuts, anchor, serial: self.serial };
            let (due, precedence) = (heard - feed.latency, action.precedence(0, Turn::Usual));
            feed.push(Item { due, precedence, origin, action });
        }
    }

    pub fn count_dropped(&self, output: OutputId, count: usize) {
        if let Some(feed) = self.feeds.get(usize::from(output)) {
            (0..count).for_each(|_| feed.stats.count_dropped());
        }
    }

    /// Sends each output the action, if any, that `action_for` has for it.
    pub fn broadcast(&mut self, anchor: Nanos, action_for: impl Fn(&Feed) -> Option<Action>) {
        self.broadcast_as(None, anchor, Nanos::ZERO, action_for);
    }

    /// As [`broadcast`](Self::broadcast), on behalf of a track and with a delay.
    pub fn broadcast_as(
        &mut self,
        track: Option<TrackKey>,
        anchor: Nanos,
        delay: Nanos,
        action_for: impl Fn(&Feed) -> Option<Action>,
    ) {
        let heard = self.heard(anchor, delay);
        for feed in self.feeds.iter_mut().filter(|_| !self.is_discarding) {
            if let Some(action) = action_for(feed) {
                self.serial += 1;
                let origin = Origin { track, cuts: self.cuts, anchor, serial: self.serial };
                let (due, precedence) = (heard - feed.latency, action.precedence(0, Turn::Usual));
                feed.push(Item { due, precedence, origin, action });
            }
        }
    }
}
