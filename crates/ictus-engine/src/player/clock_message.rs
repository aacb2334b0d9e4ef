//! The messages of MIDI's clock.

use ictus_midi::status::{CLOCK, CONTINUE, SONG_POSITION, START, STOP};

/// A message of MIDI's clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ClockMessage {
    Pulse,
    Start,
    Continue,
    Stop,
    /// In sixteenths from the top.
    Position(u16),
}

impl ClockMessage {
    pub fn parse(bytes: &[u8]) -> Option<Self> {
        Some(match *bytes {
            [CLOCK] => Self::Pulse,
            [START] => Self::Start,
            [CONTINUE] => Self::Continue,
            [STOP] => Self::Stop,
            [SONG_POSITION, low, high] => Self::Position(ictus_midi::join(low, high)),
            _ => return None,
        })
    }

    pub fn to_bytes(self) -> Vec<u8> {
        match self {
            Self::Pulse => vec![CLOCK],
            Self::Start => vec![START],
            Self::Continue => vec![CONTINUE],
            Self::Stop => vec![STOP],
            Self::Position(at) => {
                ictus_midi::song_position(at.into()).into_iter().flatten().collect()
            }
        }
    }
}
