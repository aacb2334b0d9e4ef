//! The numbers in MIDI messages, and reading whole ones.

use crate::status;

/// The channel that General MIDI gives to drums, as it goes on the wire: people call it 10.
pub const DRUM_CHANNEL: u8 = 9;
/// The release velocity of a keyboard that does not sense it.
pub const PLAIN_RELEASE: u8 = 64;
/// The middle of a 14-bit range, where a pitch wheel rests.
pub const CENTRE: u16 = 8_192;
/// Pulses of MIDI clock in a whole note.
pub const PULSES_PER_WHOLE: i64 = 96;
/// Pulses of MIDI clock in a sixteenth, the unit of Song Position.
pub const PULSES_PER_SIXTEENTH: i64 = 6;
/// The greatest Song Position, in sixteenths.
pub const LAST_SONG_POSITION: u32 = 16_383;

/// A 14-bit value as two data bytes, the low one first.
pub const fn split(value: u16) -> [u8; 2] {
    [(value & 0x7F) as u8, (value >> 7 & 0x7F) as u8]
}

/// The 14-bit value of two data bytes.
pub const fn join(low: u8, high: u8) -> u16 {
    (low as u16 & 0x7F) | (high as u16 & 0x7F) << 7
}

/// The Song Position message for a sixteenth, unless it is too far for one.
pub fn song_position(sixteenth: u32) -> Option<[u8; 3]> {
    let [low, high] = split(sixteenth as u16);
    (sixteenth <= LAST_SONG_POSITION).then_some([status::SONG_POSITION, low, high])
}

/// Whether `bytes` are exactly one message.
pub fn is_whole(bytes: &[u8]) -> bool {
    match bytes {
        [status::SYSEX, data @ .., status::END_OF_SYSEX] => data.is_ascii(),
        [first, data @ ..] => status::length(*first) == Some(bytes.len()) && data.is_ascii(),
        [] => false,
    }
}

/// Whether a controller, pressure or bend may be left out when its cable is full.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Thinning {
    /// It goes before its note, unless it moves so fast that it looks like a sweep.
    #[default]
    Auto,
    /// A step of a curve: it gives way to notes and clock, and a newer step may replace it.
    Curve,
    /// It is always sent, and keeps its place among the notes.
    Never,
}

/// A note-on or note-off.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Note {
    /// From 0 to 15.
    pub channel: u8,
    /// Middle C is 60.
    pub key: u8,
    /// How hard the key was struck, or how fast it was let go.
    pub velocity: u8,
    /// False for a note-on of velocity 0 too, which means a note-off.
    pub is_on: bool,
}

impl Note {
    /// The note that `message` begins or ends, if it is that kind of message.
    pub fn of(message: &[u8]) -> Option<Self> {
        let &[first, key, velocity] = message else { return None };
        let (kind, channel) = status::split(first);
        let (is_on, velocity) = match kind {
            status::NOTE_ON if velocity == 0 => (false, PLAIN_RELEASE),
            status::NOTE_ON => (true, velocity),
            status::NOTE_OFF => (false, velocity),
            _ => return None,
        };
        Some(Self { channel, key: key & 0x7F, velocity, is_on })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fourteen_bits_go_low_byte_first_and_come_back() {
        assert_eq!(split(CENTRE), [0x00, 0x40]);
        assert!((0..16_384).all(|value| matches!(split(value), [l, h] if join(l, h) == value)));
    }

    #[test]
    fn a_song_position_past_the_last_is_none() {
        assert_eq!(song_position(16_383), Some([0xF2, 0x7F, 0x7F]));
        assert_eq!(song_position(16_384), None);
    }

    #[test]
    fn a_whole_message_has_its_status_and_exactly_its_data() {
        let whole: [&[u8]; 4] = [&[0x90, 60, 1], &[0xC2, 5], &[0xF8], &[0xF0, 1, 0xF7]];
        let broken: [&[u8]; 6] =
            [&[], &[60, 1], &[0x90, 60], &[0x90, 60, 0x80], &[0xF0, 1], &[0xF4]];
        assert!(whole.iter().all(|bytes| is_whole(bytes)));
        assert!(!broken.iter().any(|bytes| is_whole(bytes)));
    }

    #[test]
    fn a_note_keeps_its_release_velocity() {
        let read = |bytes| Note::of(bytes).map(|note| (note.channel, note.is_on, note.velocity));
        assert_eq!(read(&[0x93, 60, 100]), Some((3, true, 100)));
        assert_eq!(read(&[0x83, 60, 20]), Some((3, false, 20)));
        assert_eq!(read(&[0x93, 60, 0]), Some((3, false, 64)));
        assert_eq!(read(&[0xB3, 60, 1]), None);
    }
}
