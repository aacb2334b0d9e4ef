//! The things that a MIDI channel remembers, each with a number.

use ictus_midi::cc;
use ictus_midi::parameter::{DEFAULTS, Selection};
use ictus_song::Message;

/// A controller, by its own number, or one of those below.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Slot(pub u8);

impl Slot {
    pub const BANKS: [Self; 2] = [Self(cc::BANK), Self(cc::BANK_FINE)];
    /// Which RPN or NRPN is chosen.
    pub const SELECTION: Self = Self(cc::RPN);
    pub const PROGRAM: Self = Self(120);
    pub const BEND: Self = Self(121);
    pub const PRESSURE: Self = Self(122);
    /// Mono or poly.
    pub const MODE: Self = Self(123);
    pub const COUNT: usize = 124;

    /// The slot that `message` sets by itself, if there is one.
    pub fn of(message: Message) -> Option<Self> {
        match message {
            Message::Control { number: cc::MONO | cc::POLY, .. } => Some(Self::MODE),
            Message::Control { number, .. } => is_plain(number).then_some(Self(number)),
            Message::Program(_) => Some(Self::PROGRAM),
            Message::Bend(_) => Some(Self::BEND),
            Message::Pressure(_) => Some(Self::PRESSURE),
            _ => None,
        }
    }

    /// For a parameter that has a default. They borrow the numbers of controllers that have no slot.
    pub fn of_parameter(selection: Selection) -> Option<Self> {
        let index = DEFAULTS.iter().position(|&(known, _)| known == selection)?;
        Some(Self(cc::DATA_UP + index as u8))
    }

    pub fn index(self) -> usize {
        self.0.into()
    }

    /// The message that gives it the value of a fresh General MIDI synth.
    pub fn default(self) -> Option<Message> {
        match self {
            Self::PROGRAM => Some(Message::Program(0)),
            Self::BEND => Some(Message::Bend(0)),
            Self::PRESSURE => Some(Message::Pressure(0)),
            Self::MODE => Some(Message::Control { number: cc::POLY, value: 0 }),
            Self(number) => {
                cc::default_value(number).map(|value| Message::Control { number, value })
            }
        }
    }

    pub fn is_patch(self) -> bool {
        self == Self::PROGRAM || Self::BANKS.contains(&self)
    }

    /// Whether it is a pedal or the bend, which are let go when their track falls silent.
    pub fn is_lifted(self) -> bool {
        self == Self::BEND || cc::PEDALS.contains(&self.0)
    }

    pub fn is_put_back_by_reset(self) -> bool {
        matches!(self, Self::BEND | Self::PRESSURE) || cc::is_put_back_by_reset(self.0)
    }

    /// For the coarse byte of a 14-bit pair, the fine one, which it clears. A bank's does not.
    pub fn fine(self) -> Option<Self> {
        (1..cc::FINE).contains(&self.0).then(|| Self(self.0 + cc::FINE))
    }

    pub fn coarse(self) -> Option<Self> {
        (cc::FINE + 1..2 * cc::FINE).contains(&self.0).then(|| Self(self.0 - cc::FINE))
    }
}

/// Whether a controller simply holds its last value.
fn is_plain(number: u8) -> bool {
    /// Adds fine steps to the velocity of the next note.
    const VELOCITY_PREFIX: u8 = 88;
    let is_parameter = matches!(number, cc::DATA | cc::DATA_FINE | cc::DATA_UP..=cc::RPN);
    !is_parameter && !matches!(number, cc::PORTAMENTO_FROM | VELOCITY_PREFIX | cc::ALL_SOUND_OFF..)
}

/// A set of slots.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Slots([u64; 2]);

impl Slots {
    pub fn has(self, slot: Slot) -> bool {
        self.0[slot.index() / 64] >> (slot.0 % 64) & 1 == 1
    }

    /// In rising order.
    pub fn iter(self) -> impl Iterator<Item = Slot> {
        let all = u128::from(self.0[1]) << 64 | u128::from(self.0[0]);
        let shrinking = std::iter::successors(Some(all), |left| Some(left & left.checked_sub(1)?));
        shrinking.take_while(|&left| left != 0).map(|left| Slot(left.trailing_zeros() as u8))
    }

    pub fn add(&mut self, slot: Slot) {
        self.0[slot.index() / 64] |= 1 << (slot.0 % 64);
    }

    pub fn remove(&mut self, slot: Slot) {
        self.0[slot.index() / 64] &= !(1 << (slot.0 % 64));
    }
}
