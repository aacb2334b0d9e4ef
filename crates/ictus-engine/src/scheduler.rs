//! The scheduler: it takes orders, and keeps the outputs filled some way ahead.
//!
//! Its committed [`Player`] is at the present and takes orders. The [`Writer`] has a copy that runs
//! ahead and fills the rings. An order makes a [`Cut`]: what was queued from its instant on is
//! taken back, and the copy starts again from the committed player. So what is heard depends on the
//! orders and their instants alone, and not on the lookahead or on when the scheduler ran.

use std::sync::Arc;

use ictus_time::Nanos;
use ringbuf::traits::{Consumer, Producer};

use crate::command::Verb;
use crate::early::{self, Cut, NoteLead};
use crate::memory::Room;
use crate::messages::{Heard, Reply, Request, Rings, When};
use crate::notice::Warning;
use crate::order::Order;
use crate::output::{Feed, STALE};
use crate::player::{Player, Refusal, Report, Reporter};
use crate::routed_song::RoutedSong;
use crate::settings::{Settings, Wake};
use crate::writer::Writer;

/// The time left between taking an order and its cut, for the refill.
const MARGIN: Nanos = Nanos::from_millis(2);
const SHORTEST_LOOKAHEAD: Nanos = Nanos::from_millis(5);
/// A dense song shortens the lookahead so that about this many events are queued at most.
const MOST_EVENTS_AHEAD: f64 = 1_500.0;
/// How much of a stall is gone through to count the notes that it cost.
const COUNTED_STALL: Nanos = Nanos::from_secs(10);
const AT_ONCE: When = When::Earliest(Nanos::MIN);

/// The real-time half of the engine. It is handed the time, and does no input or output.
pub struct Scheduler {
    committed: Box<Player>,
    writer: Writer,
    rings: Rings,
    wake_controller: Wake,
    lookahead: Nanos,
    /// The furthest ahead of the present that an output has been seen to take its messages.
    buffering: Nanos,
    wait_for_early: Nanos,
    /// Whether orders have ceased to wait for what plays early.
    as_given: bool,
    /// How early notes played, in this song and those that waited, when the last order came.
    note_lead: Nanos,
}

impl Scheduler {
    pub(crate) fn new(
        song: &RoutedSong,
        settings: &Settings,
        room: Room,
        rings: Rings,
        wake_controller: Wake,
    ) -> Self {
        let player = || Box::new(Player::new(song.clone(), settings));
        Self {
            committed: player(),
            writer: Writer::new([player(), player()], room, settings.format_1),
            rings,
            wake_controller,
            lookahead: settings.lookahead,
            buffering: Nanos::ZERO,
            wait_for_early: settings.wait_for_early,
            as_given: false,
            note_lead: Nanos::ZERO,
        }
    }

    /// Takes any orders and fills the outputs. Never allocates, frees, locks or waits.
    ///
    /// Returns when to run next, unless woken sooner; `None` means only when woken.
    pub fn run(&mut self, now: Nanos) -> Option<Nanos> {
        let written = self.writer.player();
        if !written.is_idle() && now - written.now() > STALE {
            self.recover(now);
        }
        self.take_silences(now);
        while let Some(heard) = self.rings.clock.try_pop() {
            self.hear(now, heard);
        }
        while let Some(request) = self.rings.requests.try_pop() {
            // One that came before the request must act before it.
            self.take_silences(now);
            let reply = self.serve(now, request);
            // The controller asks one thing at a time, so there is room.
            let _ = self.rings.replies.try_push(reply);
        }

        let lookahead = self.lookahead.min(self.room()).max(SHORTEST_LOOKAHEAD);
        let taken = self.writer.feeds().iter().map(|feed| feed.heard_until() - feed.latency - now);
        self.buffering = taken.fold(self.buffering, Nanos::max);
        self.writer.write_until(now + self.buffering + self.latency() + lookahead);
        self.writer.feeds_mut().iter_mut().for_each(Feed::wake_if_news);

        self.commit_until(now);
        self.committed.playback.head.forget_before(now);
        self.writer.retire(self.committed.head());
        if std::mem::take(&mut self.rings.reports.has_news) {
            (self.wake_controller)();
        }
        let is_idle = self.committed.is_idle() && self.writer.player().is_idle();
        (!is_idle).then(|| now + Nanos(lookahead.0 / 3))
    }

    /// How far before its instant a message may have to leave.
    pub(crate) fn lead(&self) -> Nanos {
        self.latency() + self.earliness()
    }

    /// Has the orders that are due before `instant` act. No order can come before it any more.
    pub(crate) fn commit_until(&mut self, instant: Nanos) {
        self.committed.advance(instant, &mut self.rings.reports);
    }

    /// For a replay: orders cease to wait for what plays early.
    pub(crate) fn take_orders_as_given(&mut self) {
        self.as_given = true;
    }

    /// How much of the song the outputs can comfortably hold.
    pub(crate) fn room(&self) -> Nanos {
        let rate = |player: &Player| player.head().song().peak_rate() * player.playback.pace.rate();
        let rate = rate(&self.committed).max(rate(self.writer.player()));
        Nanos::from_secs_f64(MOST_EVENTS_AHEAD / rate)
    }

    fn take_silences(&mut self, now: Nanos) {
        while let Some(order) = self.rings.silences.pop() {
            // Nothing refuses a stop, a pause or a panic.
            let _ = self.submit(now, &order, &[], AT_ONCE);
        }
    }

    fn serve(&mut self, now: Nanos, request: Request) -> Reply {
        match request {
            Request::Submit { order, recompiled, when, arrival } => {
                let silencer = &self.rings.silences.silencer;
                if arrival.is_some_and(|arrival| silencer.has_cancelled(&order.command, arrival)) {
                    return Reply::Done(Ok(()));
                }
                Reply::Done(self.submit(now, &order, &recompiled, when))
            }
            Request::Attach(feed) => {
                self.attach(now, feed);
                Reply::Done(Ok(()))
            }
            Request::Copy(mut player) => {
                self.commit_until(now);
                player.copy(&self.committed);
                let lead = self.earliness();
                let waits = !self.as_given && lead <= self.wait_for_early;
                let wait = if waits { lead } else { self.pre_roll(&Verb::Start) };
                Reply::Copy { player, now, lead: MARGIN + self.buffering + self.latency() + wait }
            }
        }
    }

    fn submit(
        &mut self,
        now: Nanos,
        order: &Arc<Order>,
        recompiled: &[Arc<Order>],
        when: When,
    ) -> Result<(), Refusal> {
        let incoming = order.song.as_ref().filter(|_| self.committed.has_started());
        let lead = incoming.map_or(Nanos::ZERO, |song| song.compiled.lead()).max(self.earliness());
        let was_as_given = self.notice_lead(lead, when);
        if !self.as_given {
            let cut = self.cut_after_lead(now + MARGIN, when, lead, order.is_urgent());
            let outcome =
                self.committed.submit(order, recompiled, Nanos::ZERO, &mut self.rings.reports);
            self.refill_after_order(cut);
            return outcome;
        }

        let when = match when {
            When::Earliest(at) => When::Earliest(at - self.pre_roll(&order.command.verb)),
            When::Exactly(_) => when,
        };
        let cut = self.cut_at_once(now + MARGIN, when, Nanos::ZERO, was_as_given);
        let pre_roll = self.pre_roll(&order.command.verb);
        let outcome = self.committed.submit(order, recompiled, pre_roll, &mut self.rings.reports);
        if outcome.is_ok() {
            self.rings.reports.report(cut.at, Report::Given { order: order.clone(), pre_roll });
            self.refill_after_order(cut);
        } else {
            // A take does not hold it, so it must not move even an early note.
            self.lower_fences();
        }
        outcome
    }

    /// A pulse leaves no margin, since the downbeat that it starts is due at once. It does wait
    /// for early notes: only the pulses themselves say when those are due.
    fn hear(&mut self, now: Nanos, Heard { message, arrived, when }: Heard) {
        let was_as_given = self.notice_lead(self.earliness(), when);
        let cut = if self.as_given {
            self.cut_at_once(now, when, self.note_lead, was_as_given)
        } else {
            self.cut_after_lead(now, when, self.earliness(), false)
        };
        self.committed.hear(message, arrived, &mut self.rings.reports);
        self.refill(cut);
    }

    /// A refill gives a newcomer that takes clock or time code its share of the lookahead.
    fn attach(&mut self, now: Nanos, feed: Feed) {
        let (takes_clock, takes_time_code) = (feed.clock, feed.mtc.is_some());
        self.writer.feeds_mut().add(feed);
        if takes_clock || takes_time_code {
            let cut = self.cut_for_no_order(now, AT_ONCE);
            self.committed.clock_out.is_on |= takes_clock;
            self.committed.playback.head.moment();
            self.refill(cut);
        }
    }

    /// After a stall, what was missed is dropped and counted, and not sent in a clump.
    fn recover(&mut self, now: Nanos) {
        let written = self.writer.player().now();
        self.writer.feeds_mut().is_discarding = true;
        self.writer.write_until(now.min(written + COUNTED_STALL));
        self.writer.feeds_mut().is_discarding = false;

        let wait = if self.as_given { Nanos::ZERO } else { self.earliness() };
        let at = self.raise_fences(now + MARGIN, When::Earliest(now), wait);
        self.committed.recover(at, &mut self.rings.reports);
        self.rings.reports.report(at, Report::Warning(Warning::Stalled(now - written)));
        let at_once = Cut { at, keeps_before: at, catches_up: true };
        self.refill(if self.as_given { at_once } else { Cut::whole(at) });
    }

    /// Has live orders cease to wait once `lead` is too long. Returns whether they had already.
    fn notice_lead(&mut self, lead: Nanos, when: When) -> bool {
        let is_too_long = matches!(when, When::Earliest(_)) && lead > self.wait_for_early;
        let as_given = self.as_given || is_too_long;
        std::mem::replace(&mut self.as_given, as_given)
    }

    /// How long `verb` must wait, if it starts the music or makes it jump.
    fn pre_roll(&self, verb: &Verb) -> Nanos {
        let song = self.committed.head().song();
        let destination = self.committed.destination(verb).filter(|_| song.lead() > Nanos::ZERO);
        destination.map_or(Nanos::ZERO, |position| early::pre_roll(song, position))
    }

    fn cut_for_no_order(&mut self, now: Nanos, when: When) -> Cut {
        if self.as_given {
            return self.cut_at_once(now + MARGIN, when, Nanos::ZERO, true);
        }
        let lead = if self.committed.has_started() { self.earliness() } else { Nanos::ZERO };
        self.cut_after_lead(now + MARGIN, when, lead, false)
    }

    /// Brings the committed player to the first instant that the outputs allow, plus `wait`.
    fn cut_at_once(&mut self, soonest: Nanos, when: When, wait: Nanos, is_known: bool) -> Cut {
        let at = self.raise_fences(soonest, when, wait);
        self.write_and_commit_until(at);
        if !is_known {
            // A replay must know from here on of the orders that wait already.
            self.rings.reports.report(at, Report::AsGiven);
            for order in self.committed.waiting.orders().cloned() {
                self.rings.reports.report(at, Report::Given { order, pre_roll: Nanos::ZERO });
            }
        }
        let keeps_before = (at - wait).max(self.writer.last_cut().keeps_before);
        Cut { at, keeps_before, catches_up: true }
    }

    /// Brings it to the first instant for which no early message has left. An urgent order does
    /// not wait for that, and lets those messages stand.
    fn cut_after_lead(&mut self, soonest: Nanos, when: When, lead: Nanos, is_urgent: bool) -> Cut {
        // What an urgent cut has kept stays, or an order that only waits would change the music.
        let kept = self.writer.last_cut().keeps_before;
        let wait = if is_urgent { Nanos::ZERO } else { lead };
        let mut at = self.raise_fences(soonest.max(kept - self.latency()), when, wait);
        self.write_and_commit_until(at);
        // The early notes of a waiting order may have left, so that order must act first.
        let next_due = |player: &Player| player.waiting.with_instants(player.head()).next()?.1;
        while is_urgent && let Some(due) = next_due(&self.committed).filter(|&due| due < at + lead)
        {
            at = due.max(at) + Nanos(1);
            self.write_and_commit_until(at);
        }
        Cut { keeps_before: if is_urgent { at } else { Nanos::MIN }, ..Cut::whole(at) }
    }

    /// Whatever a cut leaves in place must be there, however short the lookahead.
    fn write_and_commit_until(&mut self, instant: Nanos) {
        self.writer.write_until(instant);
        self.commit_until(instant);
    }

    /// Chooses a cut's instant, and has the outputs send nothing that the cut would take back.
    fn raise_fences(&mut self, soonest: Nanos, when: When, wait: Nanos) -> Nanos {
        let not_before = match when {
            When::Exactly(at) => return at.max(self.committed.now()),
            When::Earliest(at) => at.max(self.committed.now()),
        };
        let wanted = (soonest + self.latency() + wait).max(not_before);
        let clear_of = |feed: &mut Feed| {
            feed.set_fence(wanted - wait);
            feed.heard_until() + wait + Nanos(1)
        };
        self.writer.feeds_mut().iter_mut().map(clear_of).fold(wanted, Nanos::max)
    }

    fn lower_fences(&mut self) {
        self.writer.feeds_mut().iter_mut().for_each(|feed| feed.set_fence(Nanos::MAX));
    }

    fn refill_after_order(&mut self, cut: Cut) {
        let leads = self.committed.songs().map(|song| NoteLead::of_song(&song.compiled));
        self.note_lead = leads.max().unwrap_or_default();
        self.refill(cut);
    }

    fn refill(&mut self, mut cut: Cut) {
        // Orders that a stop sets free come one by one in a replay, and are part of the same cut.
        if self.writer.last_cut().keeps_before == cut.at && !self.committed.head().is_playing() {
            cut.keeps_before = cut.at;
        }
        self.writer.rewind(cut, &self.committed);
        self.lower_fences();
    }

    /// How early anything plays that a cut could take back.
    fn earliness(&self) -> Nanos {
        self.committed.lead().max(self.writer.held_lead())
    }

    fn latency(&self) -> Nanos {
        self.writer.feeds().iter().map(|feed| feed.latency).fold(Nanos::ZERO, Nanos::max)
    }
}
