//! Meta events: what a file holds that is not sent to a synth.

/// Stands in place of a status byte. The kind of event follows it.
pub const STATUS: u8 = 0xff;

pub const TEXT: u8 = 0x01;
pub const TRACK_NAME: u8 = 0x03;
pub const MARKER: u8 = 0x06;
pub const CUE_POINT: u8 = 0x07;
pub const PORT: u8 = 0x21;
pub const END_OF_TRACK: u8 = 0x2f;
pub const TEMPO: u8 = 0x51;
pub const TIME_SIGNATURE: u8 = 0x58;
