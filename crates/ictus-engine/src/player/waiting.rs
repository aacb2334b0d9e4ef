//! Orders that wait for a beat, a bar, a phrase or a section.
//!
//! They wait for a kind of place and not for an instant, so they stay right through tempo changes
//! and jumps. Nothing waits while the transport stands still.

use std::sync::Arc;

use ictus_time::{Frac, Nanos};

use super::{Audience, Jump, Player, Refusal, Report};
use crate::edition::Order;
use crate::{Timing, Verb};

pub const MOST_WAITING: usize = 256;

impl Player {
    /// Acts on `order` at `now`, or has it wait. A refused order changes nothing.
    ///
    /// `recompiled` replaces waiting changes of the song that now have `order` before them.
    pub fn submit(
        &mut self,
        order: &Arc<Order>,
        recompiled: &[Arc<Order>],
        audience: &mut impl Audience,
    ) -> Result<(), Refusal> {
        self.moment();
        // In a replay, the orders that the loss set free must find it done.
        self.notice_lost_clock(audience);
        let place_of = |player: &Self, new: &Order| {
            player.live.waiting.iter().position(|old| old.ticket == new.ticket)
        };
        if recompiled.iter().any(|new| place_of(self, new).is_none()) {
            return Err(Refusal::SongChanged);
        }
        if self.must_wait(order) {
            self.enqueue(order)?;
        } else {
            self.act(order, audience)?;
            match order.command.verb {
                Verb::Stop => {
                    self.cancel(|verb| matches!(verb, Verb::Start | Verb::Cue(_) | Verb::Seek(_)))
                }
                Verb::Pause => self.cancel(|verb| *verb == Verb::Start),
                _ => {}
            }
        }
        for new in recompiled {
            if let Some(place) = place_of(self, new) {
                self.live.waiting[place] = new.clone();
            }
        }
        if !self.is_playing() {
            self.act_on_waiting(audience);
        }
        Ok(())
    }

    /// Each waiting order, with the instant at which it will act if nothing intervenes.
    pub fn waiting(&self) -> impl Iterator<Item = (&Order, Option<Nanos>)> {
        let position = self.exact_position();
        let wrap = self.run().and_then(|run| run.end_position());
        self.live.waiting.iter().map(move |order| {
            let border = self.border(order.command.waits_for(), position);
            let due = self.instant_of(wrap.map_or(border, |wrap| wrap.min(border)));
            (&**order, (due != Nanos::MAX).then_some(due))
        })
    }

    pub fn next_waiting_due(&self) -> Option<Nanos> {
        self.waiting().next()?.1
    }

    pub(super) fn next_waiting_position(&self) -> Option<Frac> {
        let soonest = self.live.waiting.first()?;
        Some(self.border(soonest.command.waits_for(), self.live.stance.position))
    }

    pub(super) fn act_on_waiting(&mut self, audience: &mut impl Audience) {
        // One order may jump away from the border that the next has been waiting for.
        let mut reached = Timing::Now;
        while let Some(timing) = self.live.waiting.first().map(|order| order.command.waits_for()) {
            reached = reached.max(self.reached());
            if timing > reached {
                return;
            }
            let order = self.live.waiting.remove(0);
            if let Err(refusal) = self.act(&order, audience) {
                audience.report(self.live.now, Report::Failed(order, refusal));
            }
        }
    }

    /// Whether `order` may hold back early notes, which the same order with `now` would not.
    pub(super) fn holds_back(&self, order: &Order) -> bool {
        self.live.has_early_tracks && order.silences() && !order.is_urgent()
    }

    /// A take keeps the timing of an order that [holds back](Self::holds_back). To act in its
    /// turn, it must know of the border that the orders before it have jumped away from.
    fn must_wait(&mut self, order: &Order) -> bool {
        let here = self.reached();
        let moment = self.moment();
        if moment.before.is_playing {
            moment.reached = moment.reached.max(here);
        }
        let (reached, timing) = (moment.reached.max(here), order.command.waits_for());
        let is_due = timing == Timing::Now || (timing <= reached && self.holds_back(order));
        self.is_playing() && !is_due
    }

    /// The longest wait that ends here. A wrap ends all, as a short loop may hold no border.
    fn reached(&mut self) -> Timing {
        if !self.is_playing() || self.moment().jump == Some(Jump::Wrap) {
            return Timing::Section;
        }
        let position = self.live.stance.position;
        let longest_first = [Timing::Section, Timing::Phrase, Timing::Bar, Timing::Beat];
        let is_here = |&timing: &Timing| self.border(timing, position) == position;
        longest_first.into_iter().find(is_here).unwrap_or(Timing::Now)
    }

    /// Keeps the orders in the sequence in which they will act.
    fn enqueue(&mut self, order: &Arc<Order>) -> Result<(), Refusal> {
        if self.live.waiting.is_full() {
            return Err(Refusal::TooManyWaiting);
        }
        self.check(order)?;
        if matches!(order.command.verb, Verb::Cue(_)) {
            self.cancel(|verb| matches!(verb, Verb::Cue(_)));
        }
        let timing = order.command.waits_for();
        let place = self.live.waiting.partition_point(|other| other.command.waits_for() <= timing);
        self.live.waiting.insert(place, order.clone());
        Ok(())
    }

    /// Refuses at once what is bound to be refused later.
    fn check(&self, order: &Order) -> Result<(), Refusal> {
        let song_will_change = self.live.waiting.iter().any(|other| other.edition.is_some());
        match &order.command.verb {
            _ if song_will_change => Ok(()),
            Verb::Seek(place) => self.seek_target(place).map(drop),
            Verb::Loop(start, end) => self.loop_span(start, end).map(drop),
            _ => Ok(()),
        }
    }

    fn cancel(&mut self, chosen: impl Fn(&Verb) -> bool) {
        self.live.waiting.retain(|order| !chosen(&order.command.verb));
    }
}
