//! The System Exclusive messages that set up a General MIDI, Roland GS or Yamaha XG module.
//!
//! ```
//! use ictus_midi::sysex::{Setup, Standard};
//!
//! let system_on = [0xF0, 0x7E, 0x7F, 0x09, 0x01, 0xF7];
//! assert_eq!(Setup::of(&system_on), Some(Setup::Reset(Standard::GeneralMidi)));
//! ```

use crate::status::{END_OF_SYSEX, SYSEX};
use crate::{DRUM_CHANNEL, join};

const NON_REAL_TIME: u8 = 0x7E;
const REAL_TIME: u8 = 0x7F;
const ROLAND: u8 = 0x41;
const YAMAHA: u8 = 0x43;
/// Roland's model number for GS, and its command that sets a value.
const GS: u8 = 0x42;
const GS_SET: u8 = 0x12;
/// Yamaha's model number for XG.
const XG: u8 = 0x4C;

/// The rules that a module follows after a reset.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Standard {
    /// General MIDI 1 or 2.
    GeneralMidi,
    /// Roland GS.
    Gs,
    /// Yamaha XG.
    Xg,
}

/// What a message asks of the module as a whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Setup {
    /// Every channel goes back to its state at power-on.
    Reset(Standard),
    /// The level of all channels, from 0 to 16,383.
    MasterVolume(u16),
    /// A channel begins or ceases to play drums.
    DrumPart {
        /// From 0 to 15.
        channel: u8,
        /// False if it goes back to pitched sounds.
        is_drums: bool,
    },
}

impl Setup {
    /// What `message`, from `F0` to `F7`, asks for. Like most modules, this takes any device number
    /// and overlooks a wrong checksum.
    pub fn of(message: &[u8]) -> Option<Self> {
        let [SYSEX, body @ .., END_OF_SYSEX] = message else { return None };
        match *body {
            [NON_REAL_TIME, _, 0x09, 0x01 | 0x03] => Some(Self::Reset(Standard::GeneralMidi)),
            [REAL_TIME, _, 0x04, 0x01, low, high] => Some(Self::MasterVolume(join(low, high))),
            [ROLAND, _, GS, GS_SET, a, b, c, value, _] => Self::of_gs([a, b, c], value),
            [YAMAHA, 0x10..=0x1F, XG, a, b, c, value] => Self::of_xg([a, b, c], value),
            _ => None,
        }
    }

    fn of_gs(address: [u8; 3], value: u8) -> Option<Self> {
        match (address, value) {
            // The second is the SC-88's choice of mode, which resets it as well.
            ([0x40, 0x00, 0x7F], 0) | ([0x00, 0x00, 0x7F], _) => Some(Self::Reset(Standard::Gs)),
            ([0x40, 0x00, 0x04], _) => Some(Self::MasterVolume(join(value, value))),
            ([0x40, block @ 0x10..=0x1F, 0x15], _) => {
                // Roland counts the drum channel first, and then the others in their order.
                let channel = match block & 0x0F {
                    0 => DRUM_CHANNEL,
                    part @ 1..=DRUM_CHANNEL => part - 1,
                    part => part,
                };
                Some(Self::DrumPart { channel, is_drums: value != 0 })
            }
            _ => None,
        }
    }

    fn of_xg(address: [u8; 3], value: u8) -> Option<Self> {
        match address {
            [0x00, 0x00, 0x7E | 0x7F] => Some(Self::Reset(Standard::Xg)),
            [0x00, 0x00, 0x04] => Some(Self::MasterVolume(join(value, value))),
            [0x08, channel @ 0..=15, 0x07] => {
                Some(Self::DrumPart { channel, is_drums: value != 0 })
            }
            _ => None,
        }
    }
}

/// The first bytes of a message, which say what it sets: a later one as long and with the same
/// address replaces it. Where the format is not known, that is the whole message.
pub fn address(message: &[u8]) -> &[u8] {
    match message {
        [SYSEX, ROLAND, _, GS, GS_SET, _, _, _, ..] => &message[..8],
        [SYSEX, YAMAHA, 0x10..=0x1F, XG, _, _, _, ..] => &message[..7],
        // Master volume, balance, and fine and coarse tuning.
        [SYSEX, REAL_TIME, _, 0x04, 0x01..=0x04, ..] => &message[..5],
        _ => message,
    }
}

/// Gives the message that puts back the master volume or the drum part that `message` has changed.
pub fn undo(message: &[u8], send: impl FnOnce(&[u8])) {
    let value = match Setup::of(message) {
        Some(Setup::MasterVolume(level)) if level >> 7 < 127 => 127,
        Some(Setup::DrumPart { channel, is_drums }) if is_drums != (channel == DRUM_CHANNEL) => {
            u8::from(!is_drums)
        }
        _ => return,
    };
    match *message {
        [SYSEX, ROLAND, device, _, _, a, b, c, ..] => {
            let sum = [a, b, c, value].into_iter().fold(0, u8::wrapping_sub) & 0x7F;
            send(&[SYSEX, ROLAND, device, GS, GS_SET, a, b, c, value, sum, END_OF_SYSEX]);
        }
        [SYSEX, YAMAHA, device, _, a, b, c, ..] => {
            send(&[SYSEX, YAMAHA, device, XG, a, b, c, value, END_OF_SYSEX]);
        }
        [SYSEX, REAL_TIME, device, ..] => {
            send(&[SYSEX, REAL_TIME, device, 0x04, 0x01, value, value, END_OF_SYSEX]);
        }
        _ => {}
    }
}

/// Whether a program in this bank, by its coarse byte, is a drum kit on any channel: 120 in General
/// MIDI 2, and 126 and 127 in XG. That does not hold after a GS reset.
pub const fn is_drum_bank(coarse: u8) -> bool {
    matches!(coarse, 120 | 126 | 127)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(body: &[u8]) -> Option<Setup> {
        Setup::of(&[&[SYSEX], body, &[END_OF_SYSEX]].concat())
    }

    #[test]
    fn each_standard_has_its_reset_and_its_master_volume() {
        let cases: [(&[u8], _); 6] = [
            (&[0x7E, 0x7F, 0x09, 0x01], Setup::Reset(Standard::GeneralMidi)),
            (&[0x41, 0x10, 0x42, 0x12, 0x40, 0x00, 0x7F, 0x00, 0x41], Setup::Reset(Standard::Gs)),
            (&[0x43, 0x10, 0x4C, 0x00, 0x00, 0x7E, 0x00], Setup::Reset(Standard::Xg)),
            (&[0x7F, 0x7F, 0x04, 0x01, 0x00, 0x40], Setup::MasterVolume(8_192)),
            (&[0x41, 0x10, 0x42, 0x12, 0x40, 0x00, 0x04, 0x7F, 0x3D], Setup::MasterVolume(16_383)),
            (&[0x43, 0x10, 0x4C, 0x00, 0x00, 0x04, 0x00], Setup::MasterVolume(0)),
        ];
        cases.iter().for_each(|(body, setup)| assert_eq!(read(body), Some(*setup)));
        assert_eq!(read(&[0x7E, 0x7F, 0x06, 0x01]), None);
        assert_eq!(Setup::of(&[0xF0, 0x7E, 0x7F, 0x09, 0x01]), None);
    }

    #[test]
    fn a_drum_part_is_named_by_its_channel() {
        let part = |channel, is_drums| Some(Setup::DrumPart { channel, is_drums });
        let gs = |block, map| read(&[0x41, 0x10, 0x42, 0x12, 0x40, block, 0x15, map, 0x00]);
        assert_eq!(gs(0x10, 0), part(9, false));
        assert_eq!(gs(0x11, 1), part(0, true));
        assert_eq!(gs(0x19, 1), part(8, true));
        assert_eq!(gs(0x1A, 2), part(10, true));
        assert_eq!(read(&[0x43, 0x10, 0x4C, 0x08, 0x0A, 0x07, 0x02]), part(10, true));
    }
}
