//! Passing an input through to an output.

use ictus_time::Nanos;

use super::mailbox::Sender;
use super::message::{BEND, CONTROLLER, NOTE_OFF, Note, SOSTENUTO, SUSTAIN};
use crate::Doorbell;

/// Forwards messages, and remembers what they hold down in case the input is unplugged.
/// Real-time safe.
pub struct Thru {
    output: Sender,
    bell: Doorbell,
    held: [Held; 16],
}

#[derive(Clone, Copy, Default)]
struct Held {
    keys: u128,
    /// A bit for each controller that is a pedal and is down.
    pedals: u128,
    is_bent: bool,
}

impl Thru {
    pub fn new(output: Sender, bell: Doorbell) -> Self {
        Self { output, bell, held: Default::default() }
    }

    /// Returns false if the output has no room.
    pub fn forward(&mut self, at: Nanos, message: &[u8]) -> bool {
        let is_posted = self.output.post(at, message);
        self.bell.ring();
        if is_posted && let &[status, first, second] = message {
            let held = &mut self.held[usize::from(status & 0x0F)];
            match (Note::of(message), status & 0xF0, first) {
                (Some(note), ..) => set_bit(&mut held.keys, note.key, note.is_on),
                (_, CONTROLLER, SUSTAIN | SOSTENUTO) => {
                    set_bit(&mut held.pedals, first, second > 0)
                }
                (_, BEND, _) => held.is_bent = (first, second) != (0, 0x40),
                _ => {}
            }
        }
        is_posted
    }

    /// Lets go of all that the input holds down, when it can no longer do so itself.
    pub fn release(&mut self, at: Nanos) {
        for (channel, held) in (0..).zip(self.held) {
            let keys = bits(held.keys).map(|key| [NOTE_OFF | channel, key, 0]);
            let pedals = bits(held.pedals).map(|pedal| [CONTROLLER | channel, pedal, 0]);
            let bend = held.is_bent.then_some([BEND | channel, 0, 0x40]);
            for message in keys.chain(pedals).chain(bend) {
                self.forward(at, &message);
            }
        }
    }
}

fn set_bit(bits: &mut u128, index: u8, is_set: bool) {
    *bits = *bits & !(1 << index) | u128::from(is_set) << index;
}

fn bits(bits: u128) -> impl Iterator<Item = u8> {
    (0..128).filter(move |index| bits >> index & 1 == 1)
}
