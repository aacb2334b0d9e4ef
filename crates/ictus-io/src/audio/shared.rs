//! What the control thread, the supervisor and the callback tell each other.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU16, AtomicU32, AtomicU64};

use parking_lot::Mutex;

use super::bands::BandSender;
use super::settings::AudioHealth;
use crate::ThreadWaker;

/// The callback uses the atomics and the waker, and never a lock.
#[derive(Default)]
pub struct Shared {
    /// Wakes the supervisor.
    pub waker: ThreadWaker,
    pub bands: Mutex<BandSender>,
    pub health: Mutex<AudioHealth>,
    pub channels_wanted: AtomicU16,
    /// Warnings are not logged, as the caller reports on the card itself.
    pub is_quiet: AtomicBool,
    /// The first attempt to open a card is under way.
    pub is_opening: AtomicBool,
    /// The callback has the renderer.
    pub is_running: AtomicBool,
    /// The stream is under way.
    pub has_settled: AtomicBool,
    /// Before that, it ran dry or came close.
    pub began_strained: AtomicBool,
    /// The card should fall silent and be closed.
    pub is_closing: AtomicBool,
    /// It has fallen silent, and the last of the sound has left it.
    pub has_faded: AtomicBool,
    pub is_realtime: AtomicBool,
    /// The stream has failed for good.
    pub is_lost: AtomicBool,
    /// The buffers filled on this stream, and the frames in the last.
    pub buffers: AtomicU64,
    pub buffer_frames: AtomicU32,
    pub underruns: AtomicU64,
    /// Errors since the last buffer.
    pub errors: AtomicU32,
}

impl Shared {
    pub fn new(rate: u32) -> Self {
        Self {
            bands: Mutex::new(BandSender::new(rate)),
            channels_wanted: 2.into(),
            ..Self::default()
        }
    }

    /// Says once, and not at every retry, that there is no card.
    pub fn report_missing(&self, problem: String) {
        let mut health = self.health.lock();
        if health.problem.is_none() && !self.is_quiet.load(Relaxed) {
            tracing::warn!("{problem}; playing on without audio");
        }
        *health = AudioHealth { problem: Some(problem), ..AudioHealth::default() };
    }
}
