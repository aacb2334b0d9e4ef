//! Instants at which something other than the song's own events happens.

use ictus_song::{Pass, Track};
use ictus_time::{Frac, Span};

use super::mix::Mix;
use crate::command::Timing;
use crate::routed_song::RoutedSong;

/// What decides which tracks are heard. It holds from one moment to the next.
#[derive(Clone, Debug)]
pub struct PlayState {
    pub song: RoutedSong,
    pub mix: Mix,
    /// Where the last moment left the transport.
    pub position: Frac,
    pub is_playing: bool,
}

impl PlayState {
    pub fn hears(&self, track: &Track) -> bool {
        self.mix.is_audible(track, self.position)
    }

    /// Whether it is heard, and this section does not leave it out.
    pub fn sounds(&self, track: &Track) -> bool {
        self.hears(track) && track.plays_at(self.position)
    }
}

/// A break in the flow of positions. Of two on one instant, the later kind counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Jump {
    /// A loop or a held section came round.
    Wrap,
    /// A cue, which like a wrap keeps the pulse.
    Cue,
    /// A start or a seek, after which followers must be told where the song is.
    Relocation,
}

/// All that has happened on one instant. Commands add to it, and it is heard as a whole, so a
/// stop and a start on the same instant act as one restart.
#[derive(Clone, Debug)]
pub struct Moment {
    pub before: PlayState,
    pub jump: Option<Jump>,
    /// The span that came round and the pass before it did, while a wrap can still be undone.
    pub wrap: Option<(Span, Pass)>,
    /// A pause or a stop, which silences at once.
    pub hush: bool,
    pub panic: bool,
    /// The performer has muted or soloed a track.
    pub mutes: bool,
    /// The longest wait that any of its orders has found at an end.
    pub reached: Timing,
    /// Devices are to be sent their programs and controllers even if they seem to have them.
    pub refresh: bool,
}

impl Moment {
    pub fn new(before: PlayState) -> Self {
        Self {
            before,
            jump: None,
            wrap: None,
            hush: false,
            panic: false,
            mutes: false,
            reached: Timing::Now,
            refresh: false,
        }
    }
}
