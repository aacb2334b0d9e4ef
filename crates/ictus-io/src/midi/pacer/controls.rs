//! The messages of which only the newest counts, each in a slot of its own.

use std::collections::VecDeque;

use ictus_midi::Note;
use ictus_midi::cc::{ALL_SOUND_OFF, BANK, BANK_FINE, FINE, HOLD_2, PORTAMENTO_FROM, SUSTAIN};
use ictus_midi::status::{self, BEND, CONTROL, KEY_PRESSURE, PRESSURE, PROGRAM};
use ictus_time::Nanos;

use super::short::{self, Short, is_parameter};

/// A control that moves again within this time is being swept.
const SWEEP_GAP: Nanos = Nanos::from_millis(100);
/// Controllers, key pressures and note-offs; then program, pressure and bend.
const SLOTS_PER_CHANNEL: usize = 3 * 128 + 3;
/// The low bits of the next note's velocity.
const VELOCITY_PREFIX: u8 = 88;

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
        let is_fine = short::is_fine(&message);
        if is_fine
            && self.slots[index].is_waiting
            && self.slots[index - usize::from(FINE)].is_waiting
        {
            self.queue.retain(|&waiting| waiting != index);
            self.slots[index].is_waiting = false;
        }
        let slot = &mut self.slots[index];
        let is_sweep = now - slot.moved_at < SWEEP_GAP;
        slot.moved_at = now;
        if !(is_busy && is_sweep && !is_fine && slot.message == message) {
            // A note struck before its bend arrives is out of tune, however the bend moves.
            let may_lag = is_sweep && status::split(message[0]).0 != BEND;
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

    /// The same for the one control that `message` moves.
    pub fn forget_value(&mut self, message: &[u8]) {
        if let Some(index) = slot_of(message) {
            self.slots[index].moved_at = Nanos::MIN;
        }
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
        [status, number, _] if status::split(status).0 == CONTROL => {
            let is_switch = matches!(number, BANK | BANK_FINE | SUSTAIN..=HOLD_2 | ALL_SOUND_OFF..);
            !is_switch
                && !is_parameter(number)
                && !matches!(number, PORTAMENTO_FROM | VELOCITY_PREFIX)
        }
        [status, ..] => matches!(status::split(status).0, KEY_PRESSURE | PRESSURE | BEND),
        [] => false,
    }
}

fn slot_of(message: &[u8]) -> Option<usize> {
    let &[status, first, ..] = message else { return None };
    let number = usize::from(first & 0x7F);
    let place = match status::split(status).0 {
        CONTROL if !is_parameter(first) => number,
        KEY_PRESSURE => 128 + number,
        _ if Note::of(message).is_some_and(|note| !note.is_on) => 2 * 128 + number,
        PROGRAM => 3 * 128,
        PRESSURE => 3 * 128 + 1,
        BEND => 3 * 128 + 2,
        _ => return None,
    };
    Some(usize::from(status::split(status).1) * SLOTS_PER_CHANNEL + place)
}
