//! What a lane or a lock sets, and the messages for it.

use ictus_midi::cc;
use ictus_midi::parameter::SELECTORS;

use super::parameter::{control, nrpn};
use crate::Message;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Target {
    Control(u8),
    /// Two controllers, for a value that has 14 bits once it is moved `shift` bits to the left.
    Pair {
        coarse: u8,
        fine: u8,
        shift: u8,
    },
    Nrpn(u16),
    /// An NRPN whose whole value is in its coarse byte.
    CoarseNrpn(u16),
    Bend,
    Pressure,
}

impl Target {
    /// Lanes are sent in rising order of this: a bank, then a parameter before its data.
    pub fn order(self) -> usize {
        let first =
            [cc::BANK, cc::BANK_FINE].into_iter().chain(SELECTORS).chain([cc::DATA, cc::DATA_FINE]);
        first.map(Self::Control).position(|target| target == self).unwrap_or(usize::MAX)
    }

    /// The key of a track under which its lane is written.
    pub fn key(self) -> &'static str {
        match self {
            Self::Control(_) => "cc",
            Self::Nrpn(_) => "nrpn",
            Self::Pair { .. } | Self::CoarseNrpn(_) => "param",
            Self::Bend => "bend",
            Self::Pressure => "pressure",
        }
    }

    /// How many messages one value takes.
    pub fn cost(self) -> u64 {
        match self {
            Self::Control(_) | Self::Bend | Self::Pressure => 1,
            Self::Pair { .. } => 2,
            Self::CoarseNrpn(_) => 3,
            Self::Nrpn(_) => 4,
        }
    }

    /// Gives the messages for `value`, which loading has shown to be in range.
    pub fn send(self, value: i16, mut emit: impl FnMut(Message)) {
        match self {
            Self::Control(number) => emit(control(number, value as u8)),
            Self::Nrpn(number) => nrpn(number, value as u16).into_iter().for_each(emit),
            Self::CoarseNrpn(number) => {
                nrpn(number, (value as u16) << 7).into_iter().take(3).for_each(emit);
            }
            Self::Pair { coarse, fine, shift } => {
                let [low, high] = ictus_midi::split((value as u16) << shift);
                emit(control(coarse, high));
                emit(control(fine, low));
            }
            Self::Bend => emit(Message::Bend(value)),
            Self::Pressure => emit(Message::Pressure(value as u8)),
        }
    }
}
