//! The scheduler's end of an output.

use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicI64};

use ictus_time::Nanos;
use ringbuf::HeapProd;
use ringbuf::traits::{Observer, Producer};

use super::item::Item;
use super::stats::OutputStats;
use crate::settings::{OutputSettings, Wake};
use crate::timecode::FrameRate;

/// The items that a ring holds, and so does the queue behind it.
pub const CAPACITY: usize = 8_192;
/// The part of each that is kept for note-offs and the like.
pub const VITAL_RESERVE: usize = 2_048;

/// What the two ends of an output tell each other beside the ring.
///
/// A cut must not take back what has been sent. So the scheduler raises the fence and then reads
/// how far the output has come, while the output says how far it will go and then reads the
/// fence. Whichever is first, the other one sees it.
#[derive(Debug)]
pub struct Progress {
    /// The output may have sent whatever is due up to here.
    reached: AtomicI64,
    /// While a cut is under way, the output sends nothing that is due from here on.
    fence: AtomicI64,
    /// Something vital did not fit, so the output must release everything.
    pub overflowed: AtomicBool,
}

impl Default for Progress {
    fn default() -> Self {
        Self { reached: i64::MIN.into(), fence: i64::MAX.into(), overflowed: false.into() }
    }
}

impl Progress {
    /// For the output: the latest due time up to `until` that it may send.
    pub fn claim(&self, until: Nanos) -> Nanos {
        self.reached.fetch_max(until.0, SeqCst);
        until.min(self.fence() - Nanos(1))
    }

    pub fn fence(&self) -> Nanos {
        Nanos(self.fence.load(SeqCst))
    }
}

pub struct Feed {
    pub latency: Nanos,
    pub clock: bool,
    pub mtc: Option<FrameRate>,
    pub audio: bool,
    pub stats: Arc<OutputStats>,
    ring: HeapProd<Item>,
    progress: Arc<Progress>,
    wake: Wake,
    has_news: bool,
}

impl Feed {
    pub(super) fn new(
        settings: &OutputSettings,
        ring: HeapProd<Item>,
        progress: Arc<Progress>,
        stats: Arc<OutputStats>,
        wake: Wake,
    ) -> Self {
        let OutputSettings { latency, clock, mtc, audio, .. } = *settings;
        Self { latency, clock, mtc, audio, stats, ring, progress, wake, has_news: false }
    }

    /// Never waits: an output that has fallen behind loses notes and delays no other.
    pub fn push(&mut self, item: Item) -> bool {
        let is_vital = item.action.is_vital();
        let has_room = is_vital || self.ring.vacant_len() > VITAL_RESERVE;
        let pushed = has_room && self.ring.try_push(item).is_ok();
        if !pushed {
            self.stats.count_dropped();
            self.progress.overflowed.fetch_or(is_vital, SeqCst);
        }
        self.has_news = true;
        pushed
    }

    /// The latest instant whose messages may already have left, latency included.
    pub fn heard_until(&self) -> Nanos {
        Nanos(self.progress.reached.load(SeqCst)) + self.latency
    }

    /// Holds back whatever would be heard from `instant` on. [`Nanos::MAX`] lowers the fence.
    pub fn set_fence(&mut self, instant: Nanos) {
        let due = if instant == Nanos::MAX { instant } else { instant - self.latency };
        self.progress.fence.store(due.0, SeqCst);
        self.has_news = true;
    }

    pub fn wake_if_news(&mut self) {
        if std::mem::take(&mut self.has_news) {
            (self.wake)();
        }
    }
}
