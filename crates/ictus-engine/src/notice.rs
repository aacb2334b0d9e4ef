//! What the engine tells the control thread.

use std::fmt;
use std::sync::Arc;

use ictus_song::Song;
use ictus_time::{Frac, Nanos};

use crate::command::Command;
use crate::error::CommandError;
use crate::routed_song::SongVersion;

/// Something that has happened, with the instant `at` from which it is heard.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant explains its fields")]
pub enum Notice {
    /// A command acted, and brought `song` if it has one. Given again at the same instant, as it
    /// stands here, it does the very same, up to any [`AsGiven`](Self::AsGiven).
    Acted { at: Nanos, command: Command, song: Option<(SongVersion, Arc<Song>)> },
    /// A command that had waited could not act.
    Failed { at: Nanos, command: Command, error: CommandError },
    /// A message of the followed clock, which had `arrived` a little earlier, acted.
    Heard { at: Nanos, arrived: Nanos, bytes: Vec<u8> },
    /// The transport changed, and is now at `position`.
    Transport { at: Nanos, change: Change, position: Frac },
    /// The song reached its end, and has stopped.
    Ended { at: Nanos },
    /// Something that the performer should know.
    Warning(Warning),
    /// From here on, commands do not wait for what plays early, so what is heard also depends on
    /// when each was given. To replay, pass on [`Step::AsGiven`](crate::Step::AsGiven), and then
    /// every [`Given`](Self::Given) in place of every [`Acted`](Self::Acted).
    AsGiven { at: Nanos },
    /// After [`AsGiven`](Self::AsGiven): a command was accepted, with `song` if it has one. A start
    /// or a jump acts `pre_roll` later, so that what plays early has its time.
    #[non_exhaustive]
    Given { at: Nanos, command: Command, song: Option<(SongVersion, Arc<Song>)>, pre_roll: Nanos },
    /// This version of a song will never play, as a newer `set` took its place while it waited.
    #[non_exhaustive]
    Replaced { at: Nanos, version: SongVersion },
}

impl Notice {
    pub(crate) fn at(&self) -> Option<Nanos> {
        match *self {
            Self::Acted { at, .. }
            | Self::Failed { at, .. }
            | Self::Heard { at, .. }
            | Self::Transport { at, .. }
            | Self::AsGiven { at }
            | Self::Given { at, .. }
            | Self::Replaced { at, .. }
            | Self::Ended { at } => Some(at),
            Self::Warning(_) => None,
        }
    }
}

/// A change of the transport.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Change {
    /// It began to move.
    Start,
    /// It holds its position.
    Pause,
    /// It is back at the top.
    Stop,
    /// It went elsewhere, by a seek, a cue or another song.
    Seek,
}

impl Change {
    /// `start`, `pause`, `stop` or `seek`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Start => "start",
            Self::Pause => "pause",
            Self::Stop => "stop",
            Self::Seek => "seek",
        }
    }
}

/// Trouble that the music has survived.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Warning {
    /// The scheduler did not run for this long.
    Stalled(Nanos),
    /// The followed clock ceased without a Stop.
    ClockLost,
    /// The position is too far for a Song Position message.
    BeyondSongPosition,
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Stalled(stall) => write!(
                f,
                "ictus could not run for {:.1} s; the notes of that time were dropped",
                stall.as_secs_f64()
            ),
            Self::ClockLost => {
                f.write_str("the followed clock was lost; paused until it starts again")
            }
            Self::BeyondSongPosition => f.write_str(
                "Song Position ends at 16,383 sixteenths, so clock followers got Continue alone",
            ),
        }
    }
}
