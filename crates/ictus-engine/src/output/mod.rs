//! Outputs: each puts its messages in order and owns what is sounding.

mod channel;
mod device;
mod early_start;
mod feed;
mod item;
mod notes;
mod origin;
mod parameters;
mod set_up;
mod signal;
mod slot;
mod stats;

use std::collections::BinaryHeap;
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;

use device::Device;
use early_start::EarlyStart;
pub(crate) use feed::Feed;
use feed::{CAPACITY, Progress, VITAL_RESERVE};
use ictus_midi::Thinning;
use ictus_time::Nanos;
pub(crate) use item::{Action, Item, Repeat, Setting, SysExUse, SystemBytes, Turn};
pub(crate) use origin::{Origin, Serial};
use ringbuf::HeapCons;
use ringbuf::traits::Consumer;
pub(crate) use set_up::{Digest, replaces};
pub use signal::Signal;
use signal::Wire;
pub(crate) use slot::{Slot, Slots};
pub use stats::{Lateness, OutputStats};

use crate::memory::Room;
use crate::settings::{OutputSettings, Wake};

const LATE: Nanos = Nanos::from_millis(1);
/// A note or pulse that is later than this is better left out than played.
pub(crate) const STALE: Nanos = Nanos::from_millis(200);

/// The far end of one ring, for the thread that serves a device.
///
/// Only it knows what really went out, so it keeps the table of notes and pedals, and every note
/// that it strikes, it releases exactly once. None of its methods allocates, frees or locks.
pub struct Output {
    ring: HeapCons<Item>,
    progress: Arc<Progress>,
    stats: Arc<OutputStats>,
    queue: BinaryHeap<Item>,
    device: Device,
    early_start: EarlyStart,
}

impl Output {
    /// Makes both ends. `open` takes the far one to its thread and says how to wake that.
    pub(crate) fn connect(
        settings: &OutputSettings,
        room: Room,
        open: impl FnOnce(Self) -> Wake,
    ) -> Feed {
        let (near_end, ring) = room.ring(CAPACITY);
        let (progress, stats) = (Arc::<Progress>::default(), Arc::<OutputStats>::default());
        let (queue, device) = (room.list(CAPACITY).into(), Device::new(settings.audio, room));
        let wake = open(Self {
            ring,
            progress: progress.clone(),
            stats: stats.clone(),
            queue,
            device,
            early_start: EarlyStart::default(),
        });
        Feed::new(settings, near_end, progress, stats, wake)
    }

    /// When [`drain`](Self::drain) next has work. With `None`, sleep until woken.
    pub fn next_due(&mut self) -> Option<Nanos> {
        let fence = self.progress.fence();
        self.absorb();
        if self.progress.overflowed.load(SeqCst) {
            return Some(Nanos::ZERO);
        }
        let next = self.queue.peek().map(|item| item.due).filter(|&due| due < fence);
        next.into_iter().chain(self.early_start.leaves_at(fence)).min()
    }

    /// Sends, in order and each with its due time, all that is due up to `until`.
    ///
    /// A MIDI port passes the present for both times, and a sound card the times of its buffer's
    /// first and last frames. Notes that are stale at `now` are dropped and counted. While a
    /// device is away, go on draining and discard the signals.
    pub fn drain(&mut self, now: Nanos, until: Nanos, mut send: impl FnMut(Nanos, Signal<'_>)) {
        self.drain_with_thinning(now, until, |due, signal, _| send(due, signal));
    }

    /// As [`drain`](Self::drain), and says whether a full cable may leave each message out.
    #[doc(hidden)]
    pub fn drain_with_thinning(
        &mut self,
        now: Nanos,
        until: Nanos,
        mut send: impl FnMut(Nanos, Signal<'_>, Thinning),
    ) {
        let until = self.progress.claim(until);
        self.absorb();
        if self.progress.overflowed.swap(false, SeqCst) {
            self.release_all(|signal| send(now, signal, Thinning::Auto));
        }
        self.start_early(now, |signal| send(now, signal, Thinning::Auto));
        while let Some(item) = self.pop_due(until) {
            let lateness = now - item.due;
            if item.action.goes_stale() && lateness > STALE {
                self.stats.count_dropped();
                if matches!(item.action, Action::Pulse { .. }) {
                    self.device.miss_pulse();
                }
                continue;
            }
            if matches!(item.action, Action::Hush | Action::Panic) {
                self.drop_hushed(item.origin);
            }
            let mut send = |signal: Signal<'_>| {
                if lateness > LATE && matches!(signal, Signal::Midi { .. }) {
                    self.stats.count_late();
                }
                send(item.due, signal, item.action.thinning());
            };
            if !self.device.perform(&item, &mut Wire(&mut send)) {
                self.stats.count_dropped();
            }
        }
    }

    /// For a real port: Start and Continue leave up to 3 ms early, to give followers time.
    #[doc(hidden)]
    pub fn send_starts_early(&mut self) {
        self.early_start.is_on = true;
    }

    /// Releases exactly what is sounding, stops a running clock and discards what is queued.
    pub fn release_all(&mut self, mut send: impl FnMut(Signal<'_>)) {
        self.absorb();
        self.queue.retain(|item| matches!(item.action, Action::Cue(_)));
        self.device.release_all(&mut Wire(&mut send));
    }

    /// For a device that has just appeared: silences it, then gives it its programs and
    /// controllers. If it follows the clock, it joins at the next sixteenth.
    pub fn rejoin(&mut self, mut send: impl FnMut(Signal<'_>)) {
        self.device.rejoin(&mut Wire(&mut send));
    }

    /// Sends one whole message from an input, and enters it in the table of what is sounding.
    pub fn pass_through(&mut self, message: &[u8], mut send: impl FnMut(Signal<'_>)) {
        self.device.pass_through(message, &mut Wire(&mut send));
    }

    /// How many items wait for their time, which is a measure of how long a drain may take.
    #[doc(hidden)]
    pub fn queued(&self) -> usize {
        self.queue.len()
    }

    /// The written time of the next queued [`Signal::Locate`], so that a disk can be read ahead.
    #[doc(hidden)]
    pub fn next_locate(&self) -> Option<Nanos> {
        let jumps = self.queue.iter().filter_map(|item| match item.action {
            Action::Cue(Signal::Locate(Some(time))) => Some((item.due, time)),
            _ => None,
        });
        jumps.min().map(|(_, time)| time)
    }

    /// Its counts, for any thread to read.
    pub fn stats(&self) -> Arc<OutputStats> {
        self.stats.clone()
    }

    /// Moves the ring into the queue, where items are in time order and can be taken back.
    fn absorb(&mut self) {
        while let Some(item) = self.ring.try_pop() {
            let is_vital = item.action.is_vital();
            let room = self.queue.capacity() - if is_vital { 0 } else { VITAL_RESERVE };
            if matches!(item.action, Action::Revoke) {
                let cut = item.origin.anchor;
                self.queue.retain(|queued| queued.origin.anchor < cut || queued.due < item.due);
            } else if self.queue.len() < room {
                self.early_start.note(&item);
                self.queue.push(item);
            } else {
                self.stats.count_dropped();
                self.progress.overflowed.fetch_or(is_vital, SeqCst);
            }
        }
    }

    fn start_early(&mut self, now: Nanos, mut send: impl FnMut(Signal<'_>)) {
        // Once its instant is claimed, no cut takes it back. An earlier cut may be in the ring.
        while let Some(due) = self.early_start.due_by(now)
            && self.progress.claim(due) == due
        {
            self.absorb();
            for item in self.early_start.take(due, &mut self.queue) {
                self.device.perform(&item, &mut Wire(&mut send));
            }
        }
    }

    fn pop_due(&mut self, until: Nanos) -> Option<Item> {
        if self.queue.peek()?.due <= until { self.queue.pop() } else { None }
    }

    /// A delayed track still has notes queued from before the hush.
    fn drop_hushed(&mut self, hush: Origin) {
        self.queue.retain(|item| item.action.is_vital() || !hush.hushes(item.origin));
    }
}
