//! Why a song cannot be written as an expression.

use crate::text::quoted;

/// The longest expression that is written, in bytes.
pub(super) const MAX_BYTES: usize = 16 << 20;

/// Why a song cannot be written as an expression.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TimebaseError {
    /// No track has `notes` and is heard.
    #[error("the song has no step track: none has `notes` and is not muted")]
    NoTracks,
    /// The song is endless, and the named track does not repeat.
    #[error(
        "track {} does not repeat exactly, because {reason}; give the song `bars` to write it out",
        quoted(.track)
    )]
    Irregular {
        /// The track's name.
        track: String,
        /// What varies in it.
        reason: &'static str,
    },
    /// The tracks take too long to meet.
    #[error(
        "the expression would be longer than {} MB; mute a track, or give the song fewer `bars`",
        MAX_BYTES >> 20
    )]
    TooLong,
}
