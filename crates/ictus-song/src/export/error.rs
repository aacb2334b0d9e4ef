//! Why a song cannot be exported.

use ictus_time::rhythm::{MAX_BARS, RhythmError};

use super::limits::{MAX_FILE_BYTES, MAX_PPQ, Tick};

/// Why an excerpt or a file cannot be made.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ExportError {
    /// The song is endless or loops, and no number of bars was given.
    #[error("the song never ends, so it needs a number of bars")]
    Endless,
    /// The number of bars is zero or too large.
    #[error("the number of bars is from 1 to {MAX_BARS}")]
    BarCount,
    /// The end of the excerpt cannot be held exactly.
    #[error(transparent)]
    Rhythm(#[from] RhythmError),
    /// The excerpt lasts longer than nanoseconds can count.
    #[error("that many bars last over 292 years")]
    TooLong,
    /// The resolution is zero or too large.
    #[error("a MIDI file has from 1 to {MAX_PPQ} ticks in a quarter note")]
    Ppq,
    /// The file would end after the last tick that can be counted.
    #[error(
        "a MIDI file holds at most {} ticks; take fewer bars or fewer ticks in a quarter note",
        Tick::MAX
    )]
    TooManyTicks,
    /// The file would have more tracks than its header can count.
    #[error("a MIDI file holds at most {} tracks", u16::MAX)]
    TooManyTracks,
    /// The file would be larger than 256 MiB.
    #[error(
        "the MIDI file would be larger than {} MB; take fewer bars or markers",
        MAX_FILE_BYTES >> 20
    )]
    TooLarge,
}
