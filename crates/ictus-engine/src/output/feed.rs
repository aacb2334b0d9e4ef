//! The scheduler's end of an output.

use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicI64};

use ictus_time::Nanos;
use ringbuf::traits::{Observer, Producer, Split};
use ringbuf::{HeapProd, HeapRb};

use super::item::Item;
use super::{CAPACITY, Output, OutputStats, VITAL_RESERVE};
use crate::{FrameRate, OutputSettings, Wake};

/// What the two ends of an output tell each other beside the ring.
///
/// A cut must not take back what has been sent. So the scheduler raises the fence and then reads
/// how far the output has come, while the output says how far it will go and then reads the
/// fence. Whichever is first, the other one sees it.
#[derive(Debug)]
pub struct Link {
    /// The output may have sent whatever is due up to here.
    reached: AtomicI64,
    /// While a cut is under way, the output sends nothing that is due from here on.
    fence: AtomicI64,
    /// Something vital did not fit, so the output must release everything.
    pub overflowed: AtomicBool,
}

impl Link {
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
    link: Arc<Link>,
    wake: Wake,
    has_news: bool,
}

impl Feed {
    /// Makes both ends. `open` takes the far one to its thread and says how to wake that.
    pub fn connect(settings: &OutputSettings, open: impl FnOnce(Output) -> Wake) -> Self {
        let (ring, far_end) = HeapRb::new(CAPACITY).split();
        let link = Arc::new(Link {
            reached: AtomicI64::new(i64::MIN),
            fence: AtomicI64::new(i64::MAX),
            overflowed: AtomicBool::new(false),
        });
        let stats = Arc::new(OutputStats::default());
        let wake = open(Output::new(far_end, link.clone(), stats.clone(), settings.audio));
        let OutputSettings { latency, clock, mtc, audio, .. } = *settings;
        Self { latency, clock, mtc, audio, stats, ring, link, wake, has_news: false }
    }

    /// Never waits: an output that has fallen behind loses notes and delays no other.
    pub fn push(&mut self, item: Item) -> bool {
        let is_vital = item.action.is_vital();
        let has_room = is_vital || self.ring.vacant_len() > VITAL_RESERVE;
        let pushed = has_room && self.ring.try_push(item).is_ok();
        if !pushed {
            self.stats.count_dropped();
            self.link.overflowed.fetch_or(is_vital, SeqCst);
        }
        self.has_news = true;
        pushed
    }

    /// The latest instant whose messages may already have left, latency included.
    pub fn heard_until(&self) -> Nanos {
        Nanos(self.link.reached.load(SeqCst)) + self.latency
    }

    /// Holds back whatever would be heard from `instant` on. [`Nanos::MAX`] lowers the fence.
    pub fn set_fence(&mut self, instant: Nanos) {
        let due = if instant == Nanos::MAX { instant } else { instant - self.latency };
        self.link.fence.store(due.0, SeqCst);
        self.has_news = true;
    }

    pub fn wake_if_news(&mut self) {
        if std::mem::take(&mut self.has_news) {
            (self.wake)();
        }
    }
}
