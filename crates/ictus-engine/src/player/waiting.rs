//! Orders that wait: for a beat, a bar, a phrase or a section, or for their pre-roll to pass.
//!
//! They wait for a kind of place and not for an instant, so they stay right through tempo changes
//! and jumps. Only a start waits while the transport stands still.

use std::sync::Arc;

use arrayvec::ArrayVec;
use ictus_time::{Frac, Nanos};

use super::moment::Jump;
use super::places::border;
use super::playhead::Playhead;
use super::refusal::{MOST_WAITING, Refusal};
use super::report::{Report, Reporter};
use crate::command::{Timing, Verb};
use crate::order::Order;

#[derive(Clone, Debug, Default)]
pub struct Waiting {
    /// In the sequence in which they will act.
    for_borders: ArrayVec<Arc<Order>, MOST_WAITING>,
    /// A start or a jump, with the instant at which its pre-roll ends.
    pre_rolling: Option<(Nanos, Arc<Order>)>,
}

impl Waiting {
    pub fn orders(&self) -> impl Iterator<Item = &Arc<Order>> {
        self.pre_rolling.iter().map(|(_, order)| order).chain(&self.for_borders)
    }

    /// Each order, with the instant at which it will act if nothing intervenes.
    pub fn with_instants<'a>(
        &'a self,
        head: &'a Playhead,
    ) -> impl Iterator<Item = (&'a Order, Option<Nanos>)> {
        let position = head.exact_position();
        let wrap = head.run().and_then(|run| run.end_position());
        let for_borders = self.for_borders.iter().map(move |order| {
            let border = border(head.song(), order.command.waits_for(), position);
            let due = head.instant_of(wrap.map_or(border, |wrap| wrap.min(border)));
            (&**order, (due != Nanos::MAX).then_some(due))
        });
        self.pre_rolling.iter().map(|(due, order)| (&**order, Some(*due))).chain(for_borders)
    }

    pub fn next_border(&self, head: &Playhead) -> Option<Frac> {
        Some(border(head.song(), self.for_borders.first()?.command.waits_for(), head.position()))
    }

    pub fn next_timer(&self) -> Option<Nanos> {
        self.pre_rolling.as_ref().map(|(due, _)| *due)
    }

    /// Whether a start is in its pre-roll.
    pub fn is_starting(&self) -> bool {
        self.pre_rolling.iter().any(|(_, order)| order.command.verb == Verb::Start)
    }

    /// Has `order` wait for its border. A newer cue, or a knob's newer value, replaces the older.
    pub fn add(
        &mut self,
        order: &Arc<Order>,
        now: Nanos,
        reporter: &mut impl Reporter,
    ) -> Result<(), Refusal> {
        let is_cue = |order: &Order| matches!(order.command.verb, Verb::Cue(_));
        let is_replaced = |old: &Arc<Order>| {
            order.command.replaces(&old.command) || (is_cue(order) && is_cue(old))
        };
        if let Some(index) = self.for_borders.iter().position(is_replaced) {
            reporter.report(now, Report::Replaced(self.for_borders.remove(index)));
        }
        let timing = order.command.waits_for();
        let place = self.for_borders.partition_point(|other| other.command.waits_for() <= timing);
        self.for_borders.try_insert(place, order.clone()).map_err(|_| Refusal::TooManyWaiting)
    }

    /// Has `order` wait until `due`. A jump replaces another, and a second start changes nothing.
    pub fn pre_roll(&mut self, order: &Arc<Order>, due: Nanos) {
        if !self.is_starting() {
            self.pre_rolling = Some((due, order.clone()));
        }
    }

    /// Drops a jump that is in its pre-roll, since a later command has led elsewhere.
    pub fn cancel_jump(&mut self) {
        self.pre_rolling.take_if(|(_, order)| order.command.verb != Verb::Start);
    }

    /// Whether an order with this ticket still waits for its border.
    pub fn has(&self, ticket: u64) -> bool {
        self.for_borders.iter().any(|order| order.ticket == ticket)
    }

    /// Puts `new` in the place of the order with its ticket.
    pub fn renew(&mut self, new: &Arc<Order>) {
        for old in self.for_borders.iter_mut().filter(|old| old.ticket == new.ticket) {
            *old = new.clone();
        }
    }

    /// Drops the orders that `verb` cancels.
    pub fn cancel_for(&mut self, verb: &Verb) {
        self.for_borders.retain(|order| !verb.cancels(&order.command.verb));
        self.pre_rolling.take_if(|(_, order)| verb.cancels(&order.command.verb));
    }

    /// The next order whose wait is over. `reached` keeps the longest wait that has ended so far,
    /// as one order may jump away from the border that the next has been waiting for.
    pub fn pop_due(&mut self, head: &mut Playhead, reached: &mut Timing) -> Option<Arc<Order>> {
        let is_over = |(due, order): &mut (Nanos, Arc<Order>)| {
            *due <= head.now || (!head.is_playing() && order.command.verb != Verb::Start)
        };
        if let Some((_, order)) = self.pre_rolling.take_if(is_over) {
            return Some(order);
        }
        let timing = self.for_borders.first()?.command.waits_for();
        *reached = (*reached).max(longest_wait_ending(head));
        (timing <= *reached).then(|| self.for_borders.remove(0))
    }
}

/// The longest wait that ends here. A wrap ends all, as a short loop may hold no border.
pub fn longest_wait_ending(head: &mut Playhead) -> Timing {
    if !head.is_playing() || head.moment().jump == Some(Jump::Wrap) {
        return Timing::Section;
    }
    let position = head.position();
    let longest_first = [Timing::Section, Timing::Phrase, Timing::Bar, Timing::Beat];
    let is_here = |&timing: &Timing| border(head.song(), timing, position) == position;
    longest_first.into_iter().find(is_here).unwrap_or(Timing::Now)
}
