//! Whom a message belongs to, so that one track can be silenced and the others not.

use ictus_song::TrackKey;
use ictus_time::Nanos;

/// Counts the items that the scheduler has made. A note is known by its note-on's serial.
pub type Serial = u64;

/// Who struck a note or moved a controller, and when in the scheduler's order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Origin {
    pub track: Option<TrackKey>,
    /// How many cuts came before it was written.
    pub cuts: u64,
    /// The transport's instant that it belongs to.
    pub anchor: Nanos,
    pub serial: Serial,
}

impl Origin {
    /// Passed through from a keyboard. Stopping the song leaves such notes alone.
    pub const BY_HAND: Self =
        Self { track: None, cuts: u64::MAX, anchor: Nanos::MAX, serial: Serial::MAX };

    /// A hush spares what belongs after it, which a negative delay can put ahead of it.
    pub fn hushes(self, other: Self) -> bool {
        (other.cuts, other.anchor) < (self.cuts, self.anchor)
            && other.track.is_some_and(|track| self.track.unwrap_or(track) == track)
    }
}
