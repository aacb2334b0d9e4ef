//! The messages of which only the newest counts, each in a slot of its own.

use std::collections::VecDeque;

use ictus_time::Nanos;

use super::Short;
use crate::midi::message::{BEND, CONTROLLER, KEY_PRESSURE, Note, PRESSURE, PROGRAM};

/// A control that moves again within this time is being swept.
const SWEEP_GAP: Nanos = Nanos::from_millis(100);
/// Controllers, key pressures and note-offs; then program, pressure and bend.
const SLOTS_PER_CHANNEL: usize = 3 * 128 + 3;
/// A 14-bit controller's fine half has this number more than its coarse half.
const FINE: usize = 32;

#[derive(Clone)]
struct Slot {
    message: Short,
    moved_at: Nanos,
    is_waiting: bool,
    is_sweep: bool,
}

pub struct Controls {
    slots: Vec<Slot>,
    /// The waiting slots. One that moves again keeps its place, so all get their turn.
    queue: VecDeque<usize>,
}

impl Controls {
    pub fn new() -> Self {
        let unused = Slot {
            message: Short::new(),
            moved_at: Nanos::MIN,
            is_waiting: false,
            is_sweep: false,
        };
        let slots = vec![unused; 16 * SLOTS_PER_CHANNEL];
        Self { queue: VecDeque::with_capacity(slots.len()), slots }
    }

    pub fn clear(&mut self) {
        self.take_where(|_, _| true);
        (0..16).for_each(|channel| self.forget(channel));
    }

    pub fn is_empty(&self) -> bool {
        self.queue.is_empty()
    }

    /// Moves a continuous control. On a busy cable a sweep's repeated value is left out.
    pub fn set(&mut self, now: Nanos, message: Short, is_busy: bool) {
        let Some(index) = slot_of(&message) else { return };
        // A coarse half clears the fine one, which must therefore follow it, even unchanged.
        let is_fine = (FINE..2 * FINE).contains(&(index % SLOTS_PER_CHANNEL));
        if is_fine && self.slots[index].is_waiting && self.slots[index - FINE].is_waiting {
            self.queue.retain(|&waiting| waiting != index);
            self.slots[index].is_waiting = false;
        }
        let slot = &mut self.slots[index];
        let is_sweep = now - slot.moved_at < SWEEP_GAP;
        slot.moved_at = now;
        if !(is_busy && is_sweep && !is_fine && slot.message == message) {
            // A note struck before its bend arrives is out of tune, however the bend moves.
            let may_lag = is_sweep && message[0] & 0xF0 != BEND;
            self.wait(index, message, may_lag);
        }
    }

    /// Keeps a message for which the backlog has no room, and tells whether it has a slot.
    pub fn hold(&mut self, message: Short) -> bool {
        slot_of(&message).map(|index| self.wait(index, message, false)).is_some()
    }

    /// Marks a channel's values as unknown, so that none counts as a repeat.
    pub fn forget(&mut self, channel: u8) {
        let slots = self.slots.iter_mut().skip(usize::from(channel) * SLOTS_PER_CHANNEL);
        slots.take(SLOTS_PER_CHANNEL).for_each(|slot| slot.moved_at = Nanos::MIN);
    }

    pub fn next_size(&self) -> Option<usize> {
        self.queue.front().map(|&index| self.slots[index].message.len())
    }

    pub fn pop(&mut self) -> Option<Short> {
        let slot = &mut self.slots[self.queue.pop_front()?];
        slot.is_waiting = false;
        Some(slot.message.clone())
    }

    /// Offers each waiting message, and whether it is a sweep's, and removes those taken.
    pub fn take_where(&mut self, mut take: impl FnMut(&Short, bool) -> bool) {
        self.queue.retain(|&index| {
            let slot = &mut self.slots[index];
            slot.is_waiting = !take(&slot.message, slot.is_sweep);
            slot.is_waiting
        });
    }

    fn wait(&mut self, index: usize, message: Short, is_sweep: bool) {
        let slot = &mut self.slots[index];
        (slot.message, slot.is_sweep) = (message, is_sweep);
        if !std::mem::replace(&mut slot.is_waiting, true) {
            self.queue.push_back(index);
        }
    }
}

/// Whether a message only moves a control, so that a newer one can stand for it.
pub fn is_continuous(message: &[u8]) -> bool {
    match *message {
        [status, number, _] if status & 0xF0 == CONTROLLER => {
            // Banks, pedals, prefixes to the next note, and channel modes.
            !is_parameter(number) && !matches!(number, 0 | 32 | 64..=69 | 84 | 88 | 120..)
        }
        [status, ..] => matches!(status & 0xF0, KEY_PRESSURE | PRESSURE | BEND),
        [] => false,
    }
}

/// Whether a controller belongs to an RPN or NRPN, and means nothing out of its sequence.
fn is_parameter(controller: u8) -> bool {
    matches!(controller, 6 | 38 | 96..=101)
}

fn slot_of(message: &[u8]) -> Option<usize> {
    let &[status, first, ..] = message else { return None };
    let number = usize::from(first & 0x7F);
    let place = match status & 0xF0 {
        CONTROLLER if !is_parameter(first) => number,
        KEY_PRESSURE => 128 + number,
        _ if Note::of(message).is_some_and(|note| !note.is_on) => 2 * 128 + number,
        PROGRAM => 3 * 128,
        PRESSURE => 3 * 128 + 1,
        BEND => 3 * 128 + 2,
        _ => return None,
    };
    Some(usize::from(status & 0x0F) * SLOTS_PER_CHANNEL + place)
}
