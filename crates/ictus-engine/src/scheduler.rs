//! The scheduler: it takes orders, and keeps the outputs filled some way ahead.
//!
//! It runs two copies of the [`Player`]. The committed one is at the present and takes orders.
//! The other runs ahead and fills the rings. After an order, what was queued from its instant on
//! is revoked, and the second copy starts again from the first. So what is heard depends on the
//! orders and their instants alone, and not on the lookahead or on when the scheduler ran.

use std::sync::Arc;

use ictus_time::Nanos;
use ringbuf::traits::{Consumer, Observer, Producer};
use ringbuf::{HeapCons, HeapProd};

use crate::Wake;
use crate::controller::Warning;
use crate::edition::Order;
use crate::output::{Feed, STALE};
use crate::player::{Audience, ClockMessage, Player, Refusal, Report};
use crate::stage::{Cut, Stage};

/// The time left between taking an order and its cut, for the refill.
const MARGIN: Nanos = Nanos::from_millis(2);
const SHORTEST_LOOKAHEAD: Nanos = Nanos::from_millis(5);
/// A dense song shortens the lookahead so that about this many events are queued at most.
const MOST_EVENTS_AHEAD: f64 = 1_500.0;
/// How much of a stall is gone through to count the notes that it cost.
const COUNTED_STALL: Nanos = Nanos::from_secs(10);
/// The part of the report ring that clock pulses may not fill.
const REPORT_RESERVE: usize = 1_024;

/// The instant from which an order acts.
#[derive(Clone, Copy, Debug)]
pub enum When {
    /// The first that the outputs allow, and no earlier than this.
    Earliest(Nanos),
    /// On a virtual clock, which keeps its outputs far enough behind.
    Exactly(Nanos),
}

pub enum Request {
    Submit {
        order: Arc<Order>,
        recompiled: Arc<[Arc<Order>]>,
        when: When,
    },
    Attach(Feed),
    /// Fill this with the committed player.
    Copy(Box<Player>),
}

pub enum Reply {
    Done(Result<(), Refusal>),
    Copy { player: Box<Player>, now: Nanos, lead: Nanos },
}

/// A message of the followed clock.
#[derive(Clone, Copy, Debug)]
pub struct Heard {
    pub message: ClockMessage,
    pub arrived: Nanos,
    pub when: When,
}

/// The scheduler's ends of the rings that join it to the controller and the followed input.
pub struct Rings {
    pub requests: HeapCons<Request>,
    pub replies: HeapProd<Reply>,
    pub clock: HeapCons<Heard>,
    pub reports: Reports,
}

pub struct Reports {
    pub ring: HeapProd<(Nanos, Report)>,
    pub has_news: bool,
}

impl Audience for Reports {
    fn report(&mut self, at: Nanos, report: Report) {
        let is_routine = matches!(report, Report::Heard { .. });
        if !is_routine || self.ring.vacant_len() > REPORT_RESERVE {
            self.has_news |= self.ring.try_push((at, report)).is_ok();
        }
    }
}

/// The real-time half of the engine. It is handed the time, and does no input or output.
pub struct Scheduler {
    committed: Player,
    ahead: Player,
    stage: Stage,
    rings: Rings,
    wake_controller: Wake,
    lookahead: Nanos,
    /// The furthest ahead of the present that an output has been seen to take its messages.
    buffering: Nanos,
}

impl Scheduler {
    pub(crate) fn new(players: [Player; 2], rings: Rings, lookahead: Nanos, wake: Wake) -> Self {
        let [committed, ahead] = players;
        let (stage, buffering) = (Stage::new(), Nanos::ZERO);
        Self { committed, ahead, stage, rings, wake_controller: wake, lookahead, buffering }
    }

    /// Takes any orders and fills the outputs. Never allocates, frees, locks or waits.
    ///
    /// Returns when to run next, unless woken sooner; `None` means only when woken.
    pub fn run(&mut self, now: Nanos) -> Option<Nanos> {
        if !self.ahead.is_idle() && now - self.ahead.live.now > STALE {
            self.recover(now);
        }
        while let Some(heard) = self.rings.clock.try_pop() {
            self.hear(now, heard);
        }
        while let Some(request) = self.rings.requests.try_pop() {
            let reply = self.serve(now, request);
            // The controller asks one thing at a time, so there is room.
            let _ = self.rings.replies.try_push(reply);
        }

        let lookahead = self.lookahead();
        let taken =
            self.stage.feeds.iter().map(|feed| feed.heard_until() - feed.latency - now).max();
        self.buffering = self.buffering.max(taken.unwrap_or_default());
        let lead = self.latency() + self.ahead.lead().max(self.earliness());
        self.ahead.advance(now + self.buffering + lead + lookahead, &mut self.stage);
        self.stage.feeds.iter_mut().for_each(Feed::wake_if_news);

        self.committed.advance(now, &mut self.rings.reports);
        self.committed.forget_before(now);
        self.stage.retire(self.committed.live.now);
        if std::mem::take(&mut self.rings.reports.has_news) {
            (self.wake_controller)();
        }
        let is_idle = self.committed.is_idle() && self.ahead.is_idle();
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

    /// How much of the song the outputs can comfortably hold.
    pub(crate) fn room(&self) -> Nanos {
        let rate = |player: &Player| player.song().peak_rate() * player.live.pace.rate();
        Nanos::from_secs_f64(MOST_EVENTS_AHEAD / rate(&self.committed).max(rate(&self.ahead)))
    }

    fn serve(&mut self, now: Nanos, request: Request) -> Reply {
        match request {
            Request::Submit { order, recompiled, when } => {
                let incoming = order.edition.as_ref().map(|edition| edition.song.lead());
                let lead = self.earliness().max(incoming.unwrap_or_default());
                let is_urgent = order.is_urgent();
                Reply::Done(self.cut(now + MARGIN, when, lead, is_urgent, |player, reports| {
                    player.submit(&order, &recompiled, reports)
                }))
            }
            Request::Attach(feed) => {
                let leads = feed.clock && !self.committed.live.leads;
                self.stage.feeds.add(feed);
                // A refill gives the newcomer its share of the lookahead.
                let when = When::Earliest(Nanos::MIN);
                self.cut(now + MARGIN, when, self.earliness(), false, |player, _| {
                    player.live.leads |= leads;
                    player.moment();
                });
                Reply::Done(Ok(()))
            }
            Request::Copy(mut player) => {
                self.committed.advance(now, &mut self.rings.reports);
                player.copy(&self.committed);
                Reply::Copy { player, now, lead: MARGIN + self.buffering + self.lead() }
            }
        }
    }

    /// A pulse leaves no margin, since the downbeat that it starts is due at once.
    fn hear(&mut self, now: Nanos, Heard { message, arrived, when }: Heard) {
        self.cut(now, when, self.earliness(), false, |player, reports| {
            player.hear(message, arrived, reports);
        });
    }

    /// After a stall, what was missed is dropped and counted, and not sent in a clump.
    fn recover(&mut self, now: Nanos) {
        let stall = now - self.ahead.live.now;
        self.stage.feeds.is_discarding = true;
        self.ahead.advance(now.min(self.ahead.live.now + COUNTED_STALL), &mut self.stage);
        self.stage.feeds.is_discarding = false;

        let at = self.fence(now + MARGIN, When::Earliest(now), self.earliness());
        self.committed.recover(at, &mut self.rings.reports);
        self.rings.reports.report(at, Report::Warning(Warning::Stalled(stall)));
        self.refill_from(Cut { at, is_urgent: false });
    }

    /// Changes the committed player at the first instant from `soonest` on that the outputs allow.
    /// `lead` is the largest negative delay, which an urgent cut does not wait for.
    fn cut<T>(
        &mut self,
        soonest: Nanos,
        when: When,
        lead: Nanos,
        is_urgent: bool,
        change: impl FnOnce(&mut Player, &mut Reports) -> T,
    ) -> T {
        let mut at = self.fence(soonest, when, if is_urgent { Nanos::ZERO } else { lead });
        self.committed.advance(at, &mut self.rings.reports);
        // The early notes of a waiting order may have left, so that order must act first.
        while is_urgent
            && let Some(due) = self.committed.next_waiting_due().filter(|&due| due < at + lead)
        {
            at = due.max(at) + Nanos(1);
            self.committed.advance(at, &mut self.rings.reports);
        }
        // Whatever the cut leaves in place must be there, however short the lookahead.
        self.ahead.advance(if is_urgent { at + lead } else { at }, &mut self.stage);
        let outcome = change(&mut self.committed, &mut self.rings.reports);
        // Orders that a stop sets free come one by one in a replay, and are part of the same cut.
        let joins_last = self.stage.feeds.spared_before == at && !self.committed.is_playing();
        self.refill_from(Cut { at, is_urgent: is_urgent || joins_last });
        outcome
    }

    /// Chooses a cut's instant, and has the outputs send nothing that the cut would take back.
    fn fence(&mut self, soonest: Nanos, when: When, lead: Nanos) -> Nanos {
        let not_before = match when {
            When::Exactly(at) => return at.max(self.committed.live.now),
            When::Earliest(at) => at.max(self.committed.live.now),
        };
        // What an urgent cut has spared stays, or an order that only waits would change the music.
        let free_from = (soonest + self.latency()).max(self.stage.feeds.spared_before);
        let wanted = (free_from + lead).max(not_before);
        let clear_of = |feed: &mut Feed| {
            feed.set_fence(wanted - lead);
            feed.heard_until() + lead + Nanos(1)
        };
        self.stage.feeds.iter_mut().map(clear_of).fold(wanted, Nanos::max)
    }

    fn refill_from(&mut self, cut: Cut) {
        self.stage.cut(cut);
        self.stage.feeds.iter_mut().for_each(|feed| feed.set_fence(Nanos::MAX));
        self.ahead.copy(&self.committed);
    }

    /// The largest negative delay that a change must allow for.
    fn earliness(&self) -> Nanos {
        self.committed.lead().max(self.stage.lead())
    }

    fn latency(&self) -> Nanos {
        self.stage.feeds.iter().map(|feed| feed.latency).fold(Nanos::ZERO, Nanos::max)
    }

    fn lookahead(&self) -> Nanos {
        self.lookahead.min(self.room()).max(SHORTEST_LOOKAHEAD)
    }
}
