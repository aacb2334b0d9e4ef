//! What an input holds down.

use ictus_midi::cc::PEDALS;
use ictus_midi::status::{self, BEND, CONTROL, NOTE_OFF};
use ictus_midi::{CENTRE, Note, PLAIN_RELEASE};

/// The keys, pedals and bends that a stream of messages has left engaged. Real-time safe.
#[derive(Clone, Copy, Default)]
pub struct Held([Channel; 16]);

#[derive(Clone, Copy, Default)]
struct Channel {
    keys: u128,
    /// A bit for each controller that is a pedal and is down.
    pedals: u128,
    is_bent: bool,
}

impl Held {
    pub fn follow(&mut self, message: &[u8]) {
        let &[status, first, second] = message else { return };
        let (kind, channel) = status::split(status);
        let held = &mut self.0[usize::from(channel)];
        match (Note::of(message), kind) {
            (Some(note), _) => set_bit(&mut held.keys, note.key, note.is_on),
            (_, CONTROL) if PEDALS.contains(&first) => set_bit(&mut held.pedals, first, second > 0),
            (_, BEND) => held.is_bent = ictus_midi::join(first, second) != CENTRE,
            _ => {}
        }
    }

    pub fn is_engaged(&self) -> bool {
        self.0.iter().any(|held| held.keys | held.pedals != 0 || held.is_bent)
    }

    /// The messages that let go of all of it.
    pub fn releases(self) -> impl Iterator<Item = [u8; 3]> {
        let [low, high] = ictus_midi::split(CENTRE);
        (0..).zip(self.0).flat_map(move |(channel, held): (u8, _)| {
            let keys = bits(held.keys).map(move |key| [NOTE_OFF | channel, key, PLAIN_RELEASE]);
            let pedals = bits(held.pedals).map(move |pedal| [CONTROL | channel, pedal, 0]);
            keys.chain(pedals).chain(held.is_bent.then_some([BEND | channel, low, high]))
        })
    }
}

fn set_bit(bits: &mut u128, index: u8, is_set: bool) {
    *bits = *bits & !(1 << index) | u128::from(is_set) << index;
}

fn bits(bits: u128) -> impl Iterator<Item = u8> {
    (0..128).filter(move |index| bits >> index & 1 == 1)
}
