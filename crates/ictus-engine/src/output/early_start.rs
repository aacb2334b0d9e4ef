//! Sending Start and Continue a little before their instant.
//!
//! A follower needs a millisecond after either to get ready for the next pulse. That pulse is the
//! downbeat and must not be late, so they go early, with the Stop and Song Position before them.

use std::collections::BinaryHeap;

use arrayvec::ArrayVec;
use ictus_midi::status::{CONTINUE, SONG_POSITION, START, STOP};
use ictus_time::Nanos;

use super::item::{Action, Item};

/// On a DIN cable, Stop, Song Position and Continue take 1.6 ms of this.
const LEAD: Nanos = Nanos::from_millis(3);

/// Knows of the next Start or Continue in an output's queue, once it is switched on.
#[derive(Debug, Default)]
pub struct EarlyStart {
    pub is_on: bool,
    /// Its due time. It may since have been taken back.
    next: Option<Nanos>,
}

impl EarlyStart {
    /// Looks at an item that joins the queue.
    pub fn note(&mut self, item: &Item) {
        if self.is_on && is_start(item) {
            self.next = Some(self.next.map_or(item.due, |next| next.min(item.due)));
        }
    }

    /// When it should leave, unless a cut at `fence` may still take it back.
    pub fn leaves_at(&self, fence: Nanos) -> Option<Nanos> {
        self.next.filter(|&due| due < fence).map(|due| due - LEAD)
    }

    /// Its due time, if it should leave by `now`.
    pub fn due_by(&self, now: Nanos) -> Option<Nanos> {
        self.next.filter(|&due| due - LEAD <= now)
    }

    /// Takes the start at `due` out of the queue, behind what leads up to it. The pulses before it
    /// are dropped, since a follower would take the first of them for the downbeat.
    pub fn take(&mut self, due: Nanos, queue: &mut BinaryHeap<Item>) -> ArrayVec<Item, 8> {
        let mut taken = ArrayVec::new();
        if queue.iter().any(|item| item.due == due && is_start(item)) {
            queue.retain(|item| match &item.action {
                Action::Pulse { .. } | Action::IdlePulse => item.due >= due,
                Action::System(bytes) if item.due <= due && is_transport(item) => {
                    taken.try_push(Item { action: Action::System(bytes.clone()), ..*item }).is_err()
                }
                _ => true,
            });
        }
        let later = queue.iter().filter(|item| item.due > due && is_start(item));
        self.next = later.map(|item| item.due).min();
        taken.sort_unstable_by_key(|item: &Item| (item.due, item.origin.serial));
        taken
    }
}

fn is_start(item: &Item) -> bool {
    matches!(&item.action, Action::System(bytes) if matches!(bytes[..], [START | CONTINUE]))
}

fn is_transport(item: &Item) -> bool {
    let Action::System(bytes) = &item.action else { return false };
    matches!(bytes[..], [START | CONTINUE | STOP] | [SONG_POSITION, ..])
}
