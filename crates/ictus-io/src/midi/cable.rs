//! How fast a port takes bytes.

use ictus_time::Nanos;

/// Ten bits at 31,250 baud.
const BYTE_TIME: Nanos = Nanos::from_micros(320);
pub const LARGEST_PIECE: usize = 256;

/// What lies behind a port.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cable {
    /// Every byte takes [`BYTE_TIME`].
    Din,
    /// Only long SysEx is paced, since it would overrun the receiver's buffers.
    Fast,
}

impl Cable {
    /// The size of the pieces that SysEx leaves in. midir can send none smaller than 32 bytes.
    pub fn piece(self) -> usize {
        match self {
            Self::Din => 32,
            Self::Fast => LARGEST_PIECE,
        }
    }
}

/// How long so many bytes take on a DIN cable.
pub fn wire_time(bytes: usize) -> Nanos {
    Nanos(BYTE_TIME.0 * bytes as i64)
}
