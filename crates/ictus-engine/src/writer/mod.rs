//! From what a player does to the items in the outputs' rings.

mod arrival;
mod changes;
mod feeds;
mod held;
mod plan;
mod span;
mod step;
mod sync;
mod tracks;

use std::ops::Range;

use changes::Changes;
use feeds::Feeds;
pub use feeds::MOST_OUTPUTS;
use held::Held;
use ictus_time::Nanos;
use plan::Plan;
use tracks::Tracks;

use crate::early::{Cut, Early};
use crate::memory::Room;
use crate::output::Action;
use crate::player::{Moment, Player, PlayerObserver, Playhead, Reporter};

/// Fills the rings, by watching a player that runs ahead of the present.
pub struct Writer {
    /// Everything that belongs before this player's present is in the rings.
    player: Box<Player>,
    /// A copy that runs further still, for what plays early.
    scout: Box<Player>,
    tracks: Tracks,
}

impl Writer {
    pub fn new([player, scout]: [Box<Player>; 2], room: Room, format_1: bool) -> Self {
        let (feeds, held, early) = (Feeds::new(room), Held::new(room), Early::new(room));
        Self {
            player,
            scout,
            tracks: Tracks { feeds, held, early, plan: Plan::new(room), format_1 },
        }
    }

    pub fn player(&self) -> &Player {
        &self.player
    }

    pub fn feeds(&self) -> &Feeds {
        &self.tracks.feeds
    }

    pub fn feeds_mut(&mut self) -> &mut Feeds {
        &mut self.tracks.feeds
    }

    pub fn last_cut(&self) -> Cut {
        self.tracks.early.cut
    }

    /// How early any sounding note plays.
    pub fn held_lead(&self) -> Nanos {
        self.tracks.held.lead()
    }

    /// Writes all that belongs before `until`, and all that plays early enough to be heard by then.
    pub fn write_until(&mut self, until: Nanos) {
        if !self.tracks.early.write_until(until) {
            return;
        }
        let lead = self.player.lead().max(self.held_lead());
        if lead == Nanos::ZERO {
            self.player.advance(until, &mut self.tracks);
        } else {
            self.scout.copy(&self.player);
            self.scout.advance(until + lead, &mut self.tracks);
            self.player.advance(until, &mut ());
        }
    }

    /// Takes back what `cut` does, and begins again from `player`, which is at its instant.
    pub fn rewind(&mut self, cut: Cut, player: &Player) {
        let lead = self.player.lead().max(player.lead());
        self.tracks.feeds.revoke(cut);
        self.tracks.held.rewind(cut);
        self.tracks.early.rewind(cut);
        self.tracks.early.review(player, &mut self.scout, lead);
        self.player.copy(player);
        // Left alone, it would keep the last song that played early from being freed.
        self.scout.copy(player);
    }

    /// Forgets what no cut can reach, as none will come before `committed`.
    pub fn retire(&mut self, committed: &Playhead) {
        self.tracks.held.retire(committed.now);
        let written = self.player.head();
        self.tracks.early.retire(if written.now < committed.now { written } else { committed });
    }
}

impl Reporter for Tracks {}

impl PlayerObserver for Tracks {
    fn moment(&mut self, player: &Player, moment: &Moment) {
        if self.early.window.holds(player.now(), Nanos::ZERO) {
            sync::relocate_followers(&mut self.feeds, player.head(), moment);
        }
        Changes { tracks: self, head: player.head(), moment }.write();
    }

    fn stretch(&mut self, player: &Player, stretch: Range<Nanos>) {
        let (head, run) = (player.head(), player.head().run());
        if let Some(run) = &run {
            self.play(head, player.playback.pace.rate(), run, &stretch);
            let on_time = stretch.start..stretch.end.min(self.early.window.until);
            if !on_time.is_empty() {
                sync::send_pulses(&mut self.feeds, head, &player.clock_out, run, &on_time);
                sync::send_time_code(&mut self.feeds, &player.clock_out, &on_time);
            }
        } else if let Some(count_in) = &player.playback.count_in {
            self.count_in(head, count_in, &stretch);
        }
        self.release_ended(head, run.as_ref(), &stretch);
    }

    fn idle_pulse(&mut self, at: Nanos) {
        if self.early.window.holds(at, Nanos::ZERO) {
            self.feeds.broadcast(at, |feed| feed.clock.then_some(Action::IdlePulse));
        }
    }
}
