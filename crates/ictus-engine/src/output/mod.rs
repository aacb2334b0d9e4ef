//! Outputs: each puts its messages in order and owns what is sounding.

mod channel;
mod device;
mod feed;
mod item;
mod notes;
mod stats;

use std::collections::BinaryHeap;
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;

pub(crate) use channel::is_lifted;
use device::Device;
pub(crate) use feed::Feed;
use feed::Link;
use ictus_song::TrackKey;
use ictus_time::Nanos;
pub(crate) use item::{Action, Item, Serial, SystemBytes};
use ringbuf::HeapCons;
use ringbuf::traits::Consumer;
pub use stats::{Lateness, OutputStats};

use crate::SongVersion;

/// The items that a ring holds, and so does the queue behind it.
const CAPACITY: usize = 8_192;
/// The part of each that is kept for note-offs and the like.
const VITAL_RESERVE: usize = 2_048;
const LATE: Nanos = Nanos::from_millis(1);
/// A note or pulse that is later than this is better left out than played.
pub(crate) const STALE: Nanos = Nanos::from_millis(200);

/// What an [`Output`] gives to its device.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Signal<'a> {
    /// One whole MIDI message. The other signals go to the built-in sound alone.
    Midi {
        /// The message, with its status byte.
        bytes: &'a [u8],
        /// The track that it comes from.
        track: Option<TrackKey>,
    },
    /// This version plays from here on, with every track audible until told otherwise.
    Song(SongVersion),
    /// The written time that is now playing, at each start and jump; `None` at a pause or stop.
    Locate(Option<Nanos>),
    /// A track was muted or came back.
    Audible {
        /// Which one.
        track: TrackKey,
        /// Whether it is to be heard.
        audible: bool,
    },
    /// The next note of a track with several sounds is played on this one.
    Sound {
        /// The track.
        track: TrackKey,
        /// An index into its [sounds](ictus_song::Track::sounds).
        index: u8,
    },
    /// Programs and controllers return to their defaults; those of the song follow.
    Reset,
    /// Sounds that outlast their notes should end too: one track's, or all.
    Hush(Option<TrackKey>),
}

/// Who struck a note or moved a controller, and when in the scheduler's order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Origin {
    track: Option<TrackKey>,
    serial: Serial,
}

impl Origin {
    /// Passed through from a keyboard. Stopping the song leaves such notes alone.
    const BY_HAND: Self = Self { track: None, serial: Serial::MAX };

    /// A hush spares what was scheduled after it, which a negative delay can put ahead of it.
    fn hushes(self, other: Self) -> bool {
        other.serial < self.serial && other.track.is_some_and(|it| self.track.unwrap_or(it) == it)
    }
}

/// Where signals go.
struct Wire<'a>(&'a mut dyn FnMut(Signal<'_>));

impl Wire<'_> {
    fn signal(&mut self, signal: Signal<'_>) {
        (self.0)(signal);
    }

    fn send(&mut self, bytes: &[u8], track: Option<TrackKey>) {
        self.signal(Signal::Midi { bytes, track });
    }
}

/// The far end of one ring, for the thread that serves a device.
///
/// Only it knows what really went out, so it keeps the table of notes and pedals, and every note
/// that it strikes, it releases exactly once. None of its methods allocates, frees or locks.
pub struct Output {
    ring: HeapCons<Item>,
    link: Arc<Link>,
    stats: Arc<OutputStats>,
    queue: BinaryHeap<Item>,
    device: Device,
}

impl Output {
    fn new(ring: HeapCons<Item>, link: Arc<Link>, stats: Arc<OutputStats>, audio: bool) -> Self {
        let queue = BinaryHeap::with_capacity(CAPACITY);
        Self { ring, link, stats, queue, device: Device::new(audio) }
    }

    /// When [`drain`](Self::drain) next has work. With `None`, sleep until woken.
    pub fn next_due(&mut self) -> Option<Nanos> {
        let fence = self.link.fence();
        self.absorb();
        if self.link.overflowed.load(SeqCst) {
            return Some(Nanos::ZERO);
        }
        self.queue.peek().map(|item| item.due).filter(|&due| due < fence)
    }

    /// Sends, in order and each with its due time, all that is due up to `until`.
    ///
    /// A MIDI port passes the present for both times, and a sound card the times of its buffer's
    /// first and last frames. Notes that are stale at `now` are dropped and counted. While a
    /// device is away, go on draining and discard the signals.
    pub fn drain(&mut self, now: Nanos, until: Nanos, mut send: impl FnMut(Nanos, Signal<'_>)) {
        let until = self.link.claim(until);
        self.absorb();
        if self.link.overflowed.swap(false, SeqCst) {
            self.release_all(|signal| send(now, signal));
        }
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
                self.drop_hushed(Origin { track: item.owner, serial: item.serial });
            }
            let mut send = |signal: Signal<'_>| {
                if lateness > LATE && matches!(signal, Signal::Midi { .. }) {
                    self.stats.count_late();
                }
                send(item.due, signal);
            };
            if !self.device.perform(&item, &mut Wire(&mut send)) {
                self.stats.count_dropped();
            }
        }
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
            let room = if is_vital { CAPACITY } else { CAPACITY - VITAL_RESERVE };
            if matches!(item.action, Action::Revoke) {
                self.queue.retain(|queued| queued.anchor < item.anchor || queued.due < item.due);
            } else if self.queue.len() < room {
                self.queue.push(item);
            } else {
                self.stats.count_dropped();
                self.link.overflowed.fetch_or(is_vital, SeqCst);
            }
        }
    }

    fn pop_due(&mut self, until: Nanos) -> Option<Item> {
        if self.queue.peek()?.due <= until { self.queue.pop() } else { None }
    }

    /// A delayed track still has notes queued from before the hush.
    fn drop_hushed(&mut self, hush: Origin) {
        self.queue.retain(|item| {
            item.action.is_vital()
                || !hush.hushes(Origin { track: item.owner, serial: item.serial })
        });
    }
}
