//! What passes between the controller and the scheduler, and the rings that carry it.

use std::sync::Arc;

use ictus_time::Nanos;
use ringbuf::traits::{Observer, Producer};
use ringbuf::{HeapCons, HeapProd};

use crate::order::Order;
use crate::output::Feed;
use crate::player::{ClockMessage, Player, PlayerObserver, Refusal, Report, Reporter};
use crate::silencer::{Arrival, Silences};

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
        /// New versions of the waiting orders whose songs build on this one's.
        recompiled: Arc<[Arc<Order>]>,
        when: When,
        /// Given if it has been in a queue, where a stop may have overtaken it.
        arrival: Option<Arrival>,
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

/// The scheduler's ends of all that joins it to other threads, apart from the outputs.
pub struct Rings {
    pub silences: Silences,
    pub requests: HeapCons<Request>,
    pub replies: HeapProd<Reply>,
    pub clock: HeapCons<Heard>,
    pub reports: Reports,
}

pub struct Reports {
    pub ring: HeapProd<(Nanos, Report)>,
    pub has_news: bool,
}

impl Reporter for Reports {
    fn report(&mut self, at: Nanos, report: Report) {
        let is_routine = matches!(report, Report::Heard { .. });
        if !is_routine || self.ring.vacant_len() > REPORT_RESERVE {
            self.has_news |= self.ring.try_push((at, report)).is_ok();
        }
    }
}

impl PlayerObserver for Reports {}
