//! The messages other than SysEx.

use arrayvec::ArrayVec;
use ictus_midi::cc::{DATA, DATA_FINE, DATA_UP, FINE, RPN};
use ictus_midi::status::{self, BEND, CONTROL, KEY_PRESSURE, PRESSURE};

pub type Short = ArrayVec<u8, 3>;

/// What a controller, pressure or bend moves. Both halves of a 14-bit pair move the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Target {
    pub status: u8,
    /// The controller, which of a pair is the coarse one, or the key under pressure.
    pub number: u8,
}

impl Target {
    pub fn of(message: &[u8]) -> Option<Self> {
        let &[status, first, ..] = message else { return None };
        let number = match status::split(status).0 {
            CONTROL if is_fine(message) => first - FINE,
            CONTROL | KEY_PRESSURE => first,
            PRESSURE | BEND => 0,
            _ => return None,
        };
        Some(Self { status, number })
    }
}

/// The channel, number and value of a controller.
pub fn controller(message: &[u8]) -> Option<(u8, u8, u8)> {
    let &[status, number, value] = message else { return None };
    let (kind, channel) = status::split(status);
    (kind == CONTROL).then_some((channel, number, value))
}

pub fn channel(message: &[u8]) -> Option<u8> {
    message.first().filter(|&&first| status::has_channel(first)).map(|&it| status::split(it).1)
}

/// Whether a message is the fine half of a 14-bit pair.
pub fn is_fine(message: &[u8]) -> bool {
    controller(message).is_some_and(|(_, number, _)| (FINE..2 * FINE).contains(&number))
}

/// Whether a controller belongs to an RPN or NRPN, and means nothing out of its sequence.
pub fn is_parameter(controller: u8) -> bool {
    matches!(controller, DATA | DATA_FINE | DATA_UP..=RPN)
}
