//! The numbers of MIDI 1.0.

pub const NOTE_OFF: u8 = 0x80;
pub const NOTE_ON: u8 = 0x90;
pub const KEY_PRESSURE: u8 = 0xA0;
pub const CONTROL: u8 = 0xB0;
pub const PROGRAM: u8 = 0xC0;
pub const PRESSURE: u8 = 0xD0;
pub const BEND: u8 = 0xE0;
pub const QUARTER_FRAME: u8 = 0xF1;
pub const SONG_POSITION: u8 = 0xF2;
pub const CLOCK: u8 = 0xF8;
pub const START: u8 = 0xFA;
pub const CONTINUE: u8 = 0xFB;
pub const STOP: u8 = 0xFC;

pub const BANK: u8 = 0;
pub const DATA: u8 = 6;
pub const BANK_FINE: u8 = 32;
pub const DATA_FINE: u8 = 38;
pub const SUSTAIN: u8 = 64;
/// Sustain, sostenuto and the second hold pedal: the controllers that keep a released note on.
pub const PEDALS: [u8; 3] = [SUSTAIN, 66, 69];
pub const DATA_UP: u8 = 96;
pub const NRPN_FINE: u8 = 98;
pub const NRPN: u8 = 99;
pub const RPN_FINE: u8 = 100;
pub const RPN: u8 = 101;
pub const ALL_SOUND_OFF: u8 = 120;
pub const RESET_CONTROLLERS: u8 = 121;
pub const ALL_NOTES_OFF: u8 = 123;

/// The release velocity of a keyboard that does not sense it.
pub const PLAIN_RELEASE: u8 = 64;
pub const BEND_CENTRE: i16 = 8_192;
pub const PULSES_PER_WHOLE: i64 = 96;
pub const PULSES_PER_SIXTEENTH: i64 = 6;
/// The greatest Song Position, in sixteenths.
pub const LAST_SONG_POSITION: u32 = 16_383;

/// A 14-bit value as two data bytes, the low one first.
pub const fn split(value: u16) -> [u8; 2] {
    [(value & 0x7F) as u8, (value >> 7 & 0x7F) as u8]
}

pub const fn join(low: u8, high: u8) -> u16 {
    (low as u16 & 0x7F) | (high as u16 & 0x7F) << 7
}

/// The Song Position message for a sixteenth, unless it is too far for one.
pub fn song_position(sixteenth: u32) -> Option<[u8; 3]> {
    let [low, high] = split(sixteenth as u16);
    (sixteenth <= LAST_SONG_POSITION).then_some([SONG_POSITION, low, high])
}
