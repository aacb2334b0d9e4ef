//! The bytes of MIDI 1.0.

pub const NOTE_OFF: u8 = 0x80;
pub const NOTE_ON: u8 = 0x90;
pub const KEY_PRESSURE: u8 = 0xA0;
pub const CONTROLLER: u8 = 0xB0;
pub const PROGRAM: u8 = 0xC0;
pub const PRESSURE: u8 = 0xD0;
pub const BEND: u8 = 0xE0;
pub const SYSEX: u8 = 0xF0;
pub const QUARTER_FRAME: u8 = 0xF1;
pub const SONG_POSITION: u8 = 0xF2;
pub const SONG_SELECT: u8 = 0xF3;
pub const TUNE_REQUEST: u8 = 0xF6;
pub const END_OF_SYSEX: u8 = 0xF7;
pub const PULSE: u8 = 0xF8;
pub const START: u8 = 0xFA;
pub const CONTINUE: u8 = 0xFB;
pub const STOP: u8 = 0xFC;
pub const ACTIVE_SENSING: u8 = 0xFE;

pub const SUSTAIN: u8 = 64;
pub const SOSTENUTO: u8 = 66;
pub const ALL_SOUND_OFF: u8 = 120;
pub const RESET_CONTROLLERS: u8 = 121;
pub const ALL_NOTES_OFF: u8 = 123;

/// Whether this one-byte message may appear anywhere, even inside another.
pub fn is_real_time(byte: u8) -> bool {
    byte >= PULSE
}

/// Whether a follower of MIDI clock acts on this status byte.
pub fn is_clock(status: u8) -> bool {
    matches!(status, PULSE | START | CONTINUE | STOP | SONG_POSITION)
}

/// The length of a message with this status byte, unless it is SysEx or undefined.
pub fn length(status: u8) -> Option<usize> {
    match status {
        SYSEX => None,
        PROGRAM..BEND | QUARTER_FRAME | SONG_SELECT => Some(2),
        NOTE_OFF..=SONG_POSITION => Some(3),
        TUNE_REQUEST | PULSE | START..=STOP | ACTIVE_SENSING.. => Some(1),
        _ => None,
    }
}

/// Whether `bytes` are exactly one message.
pub fn is_whole(bytes: &[u8]) -> bool {
    match bytes {
        [SYSEX, data @ .., END_OF_SYSEX] => data.is_ascii(),
        [status, data @ ..] => length(*status) == Some(bytes.len()) && data.is_ascii(),
        [] => false,
    }
}

/// A note-on or note-off.
#[derive(Clone, Copy)]
pub struct Note {
    pub channel: usize,
    pub key: u8,
    pub is_on: bool,
}

impl Note {
    pub fn of(message: &[u8]) -> Option<Self> {
        let &[status @ NOTE_OFF..KEY_PRESSURE, key, velocity] = message else { return None };
        let is_on = status >= NOTE_ON && velocity > 0;
        Some(Self { channel: usize::from(status & 0x0F), key: key & 0x7F, is_on })
    }
}
