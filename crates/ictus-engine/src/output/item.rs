//! What travels through an output's ring.

use std::cmp::Ordering;

use arrayvec::ArrayVec;
use ictus_midi::Thinning;
use ictus_song::{Message, SysExId};
use ictus_time::Nanos;

use super::origin::{Origin, Serial};
use super::signal::Signal;
use crate::routed_song::RoutedSong;

/// A System Common or Real-Time message; the longest is a full frame of time code.
pub type SystemBytes = ArrayVec<u8, 10>;

#[derive(Debug)]
pub struct Item {
    /// When it leaves: its anchor, moved by its track's delay and the output's latency.
    pub due: Nanos,
    /// Its order among the items of one instant, which does not depend on when it was made.
    pub precedence: u64,
    pub origin: Origin,
    pub action: Action,
}

#[derive(Debug)]
pub enum Action {
    /// Takes back the items that have this one's anchor or a later one, and are due no earlier.
    Revoke,
    /// Stops trusting that the device still has the programs and controllers that it was sent.
    Forget,
    /// Silences every channel, whatever the table says.
    Panic,
    /// Releases what the owner has sounding, or every track if there is none, and drops what
    /// they had queued.
    Hush,
    /// For the built-in sound alone.
    Cue(Signal<'static>),
    /// Start, Stop, Continue, Song Position or a full frame of time code.
    System(SystemBytes),
    /// The data byte of a quarter frame.
    TimeCode(u8),
    /// A clock pulse while the transport stands still.
    IdlePulse,
    /// A clock pulse while playing; on a sixteenth, with the song position.
    Pulse {
        sixteenth: Option<u32>,
    },
    NoteOff {
        channel: u8,
        key: u8,
        note: Serial,
    },
    /// Lifts the owner's pedals and centres its bend.
    Lift,
    /// As `Lift`, sparing what was set or restored at this very instant.
    LiftUnrestored,
    NoteOn {
        channel: u8,
        key: u8,
        velocity: u8,
        own_voice: bool,
        /// Which of its track's sounds plays it, if there are several.
        sound: Option<u8>,
    },
    /// Any other channel message. One that restores is skipped if the device has the value.
    Setting {
        channel: u8,
        message: Message,
        restores: bool,
        thinning: Thinning,
    },
    SysEx(RoutedSong, SysExId),
}

impl Action {
    /// Whether losing it could leave something sounding.
    pub fn is_vital(&self) -> bool {
        !self.goes_stale() && !matches!(self, Self::Setting { .. } | Self::SysEx(..))
    }

    pub fn thinning(&self) -> Thinning {
        if let Self::Setting { thinning, .. } = self { *thinning } else { Thinning::Auto }
    }

    /// Whether it is of no use unless it is on time.
    pub fn goes_stale(&self) -> bool {
        use Action::{IdlePulse, NoteOn, Pulse, TimeCode};
        matches!(self, NoteOn { .. } | Pulse { .. } | IdlePulse | TimeCode(_))
    }

    /// Its order on one instant, for the track at `track_index`: silence, clock, note-offs, and
    /// then the song's messages by their rank.
    pub fn precedence(&self, track_index: usize) -> u64 {
        let song_rank = |message: Message| 4 + 2 * message.rank();
        let (rank, tie) = match *self {
            Self::Revoke | Self::Forget | Self::Panic | Self::Hush | Self::Cue(_) => return 0,
            Self::System(_) => (1, 0),
            Self::Pulse { .. } | Self::IdlePulse => (1, 1),
            Self::TimeCode(_) => (1, 2),
            Self::NoteOff { channel, key, .. } => (2, u16::from_be_bytes([channel, key])),
            Self::Lift => (3, 0),
            Self::SysEx(_, id) => (song_rank(Message::SysEx(id)), 0),
            Self::Setting { message, .. } => (song_rank(message), 0),
            Self::LiftUnrestored => (song_rank(Message::Bend(0)) + 1, 0),
            Self::NoteOn { .. } => (song_rank(Message::Bend(0)) + 2, 0),
        };
        u64::from(rank) << 56 | (track_index as u64) << 16 | u64::from(tie)
    }
}

impl Item {
    fn key(&self) -> (Nanos, u64, u64, Nanos, Serial) {
        let Origin { cuts, anchor, serial, .. } = self.origin;
        (self.due, self.precedence, cuts, anchor, serial)
    }
}

/// The item that leaves first is the greatest, as a binary heap wants it.
impl Ord for Item {
    fn cmp(&self, other: &Self) -> Ordering {
        other.key().cmp(&self.key())
    }
}

impl PartialOrd for Item {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Item {
    fn eq(&self, other: &Self) -> bool {
        self.key() == other.key()
    }
}

impl Eq for Item {}
