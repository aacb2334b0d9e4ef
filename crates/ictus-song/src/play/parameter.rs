//! Registered and non-registered parameters: values that take several controllers to send.

use ictus_midi::cc;

use crate::Message;

pub const DATA_MSB: u8 = cc::DATA;
pub const DATA_LSB: u8 = cc::DATA_FINE;
/// The controllers that choose a parameter, in the order in which they are sent.
pub const SELECTORS: [u8; 4] = [RPN_MSB, RPN_LSB, NRPN_MSB, NRPN_LSB];

const RPN_MSB: u8 = cc::RPN;
const RPN_LSB: u8 = cc::RPN_FINE;
const NRPN_MSB: u8 = cc::NRPN;
const NRPN_LSB: u8 = cc::NRPN_FINE;

pub const fn control(number: u8, value: u8) -> Message {
    Message::Control { number, value }
}

/// The four controllers that set a non-registered parameter. Both numbers have 14 bits.
pub fn nrpn(number: u16, value: u16) -> [Message; 4] {
    let (high, low) = (|wide: u16| (wide >> 7) as u8, |wide: u16| (wide & 0x7f) as u8);
    [
        control(NRPN_MSB, high(number)),
        control(NRPN_LSB, low(number)),
        control(DATA_MSB, high(value)),
        control(DATA_LSB, low(value)),
    ]
}

/// The parameter that data entry on a channel goes to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Selection {
    registered: bool,
    msb: Option<u8>,
    lsb: Option<u8>,
}

impl Selection {
    /// Follows one of the [`SELECTORS`].
    pub fn select(&mut self, number: u8, value: u8) {
        let registered = matches!(number, RPN_MSB | RPN_LSB);
        if registered != self.registered {
            *self = Self { registered, ..Self::default() };
        }
        match number {
            RPN_MSB | NRPN_MSB => self.msb = Some(value),
            _ => self.lsb = Some(value),
        }
    }

    /// The controllers that make this selection.
    pub fn messages(self) -> impl Iterator<Item = Message> {
        let (msb, lsb) = if self.registered { (RPN_MSB, RPN_LSB) } else { (NRPN_MSB, NRPN_LSB) };
        let known = |(number, value): (u8, Option<u8>)| Some(control(number, value?));
        [(msb, self.msb), (lsb, self.lsb)].into_iter().filter_map(known)
    }
}

/// Whether a controller's last value says how the synth stands. The others are actions: data
/// increment and decrement, and the channel mode messages.
pub const fn holds_state(number: u8) -> bool {
    !matches!(number, cc::DATA_UP | cc::DATA_DOWN | cc::ALL_SOUND_OFF..)
}
