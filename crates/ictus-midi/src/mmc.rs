//! MIDI Machine Control: a tape machine's buttons, sent as SysEx.

use crate::status::{END_OF_SYSEX, SYSEX};

/// Stop.
pub const STOP: u8 = 0x01;
/// Play.
pub const PLAY: u8 = 0x02;
/// Play, once a locate has finished.
pub const DEFERRED_PLAY: u8 = 0x03;
/// Wind back.
pub const REWIND: u8 = 0x05;
/// Hold the position.
pub const PAUSE: u8 = 0x09;

const UNIVERSAL_REAL_TIME: u8 = 0x7F;
const COMMANDS: u8 = 0x06;

/// The first command of `message`, if that is Machine Control, for whichever device.
pub fn command(message: &[u8]) -> Option<u8> {
    match *message {
        [SYSEX, UNIVERSAL_REAL_TIME, _device, COMMANDS, command, .., END_OF_SYSEX] => Some(command),
        _ => None,
    }
}
