//! Status bytes: the first byte of a message, which says what kind it is.
//!
//! Those below [`SYSEX`] carry a channel in their low four bits, which is 0 in the constants.

/// A key is let go: key, velocity.
pub const NOTE_OFF: u8 = 0x80;
/// A key is struck: key, velocity.
pub const NOTE_ON: u8 = 0x90;
/// Aftertouch on one key: key, pressure.
pub const KEY_PRESSURE: u8 = 0xA0;
/// A controller moves: its number from [`cc`](crate::cc), value.
pub const CONTROL: u8 = 0xB0;
/// Program change: program.
pub const PROGRAM: u8 = 0xC0;
/// Aftertouch on the whole channel: pressure.
pub const PRESSURE: u8 = 0xD0;
/// Pitch bend: low byte, high byte.
pub const BEND: u8 = 0xE0;
/// System Exclusive begins.
pub const SYSEX: u8 = 0xF0;
/// An eighth of a MIDI timecode.
pub const QUARTER_FRAME: u8 = 0xF1;
/// Where to continue from, in sixteenths: low byte, high byte.
pub const SONG_POSITION: u8 = 0xF2;
/// Chooses a song by number.
pub const SONG_SELECT: u8 = 0xF3;
/// Asks an analogue synth to tune itself.
pub const TUNE_REQUEST: u8 = 0xF6;
/// System Exclusive ends.
pub const END_OF_SYSEX: u8 = 0xF7;
/// One pulse of MIDI clock.
pub const CLOCK: u8 = 0xF8;
/// Play from the top, at the next pulse.
pub const START: u8 = 0xFA;
/// Play on from the Song Position, at the next pulse.
pub const CONTINUE: u8 = 0xFB;
/// Stop, and keep the position.
pub const STOP: u8 = 0xFC;
/// The sender is still connected, and will say so again within 300 ms.
pub const ACTIVE_SENSING: u8 = 0xFE;
/// Go back to the state at power-on.
pub const SYSTEM_RESET: u8 = 0xFF;

/// The kind of a channel message, such as [`NOTE_ON`], and its channel from 0 to 15.
pub const fn split(status: u8) -> (u8, u8) {
    (status & 0xF0, status & 0x0F)
}

/// Whether a message with this status byte is for one channel.
pub const fn has_channel(status: u8) -> bool {
    matches!(status, NOTE_OFF..SYSEX)
}

/// Whether this one-byte message may appear anywhere, even inside another.
pub const fn is_real_time(byte: u8) -> bool {
    byte >= CLOCK
}

/// Whether a follower of MIDI clock acts on this status byte.
pub const fn is_clock(status: u8) -> bool {
    matches!(status, CLOCK | START | CONTINUE | STOP | SONG_POSITION)
}

/// The length of a message with this status byte, unless it is SysEx or undefined.
pub const fn length(status: u8) -> Option<usize> {
    match status {
        SYSEX => None,
        PROGRAM..BEND | QUARTER_FRAME | SONG_SELECT => Some(2),
        NOTE_OFF..=SONG_POSITION => Some(3),
        TUNE_REQUEST | CLOCK | START..=STOP | ACTIVE_SENSING.. => Some(1),
        _ => None,
    }
}
