//! What travels through an output's ring.

use std::cmp::Ordering;

use arrayvec::ArrayVec;
use ictus_midi::Thinning;
use ictus_song::{Message, Order, SysExId};
use ictus_time::Nanos;

use super::origin::{Origin, Serial};
use super::set_up::Digest;
use super::signal::Signal;
use super::slot::Slots;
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
    /// Lifts the owner's pedals, centres its bend and ends its locks.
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
    /// Any other channel message.
    Setting(Setting),
    SysEx {
        song: RoutedSong,
        id: SysExId,
        used: SysExUse,
    },
    /// Names the slots of a channel that the song sets where play arrives.
    Keep {
        channel: u8,
        slots: Slots,
    },
    /// On these channels, as bits, puts back all else that the owner or any track has set.
    ResetStale {
        channels: u16,
    },
    /// Says which chased SysEx messages are in force where play arrives, and whether a reset is
    /// about to be sent.
    ExpectSysEx {
        wanted: Digest,
        resets: bool,
    },
}

#[derive(Clone, Copy, Debug)]
pub struct Setting {
    pub channel: u8,
    pub message: Message,
    pub repeat: Repeat,
    pub thinning: Thinning,
    /// For a lock, the value that comes back if its track is interrupted.
    pub returns_to: Option<i16>,
}

impl Setting {
    pub fn new(channel: u8, message: Message, repeat: Repeat) -> Self {
        Self { channel, message, repeat, thinning: Thinning::Auto, returns_to: None }
    }
}

/// Whether a setting is sent to a device that has it already.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Repeat {
    Always,
    /// Some synths swallow a note while they select the sound that they have.
    UnlessPatch,
    Never,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SysExUse {
    /// It is sent at its place, and never again.
    Once,
    /// It is sent at its place, and is remembered for a device that is plugged in again.
    Chased,
    /// It is from before the place where play arrives, and is skipped if the device has it.
    Restored,
}

/// When a message goes among those of its instant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Turn {
    /// By its kind.
    Usual,
    /// As its MIDI file has it.
    Written(Order),
    /// Restored SysEx, as it was written, before all other settings.
    SetUp,
    /// A restored setting, by this number, before all that the song sends on the instant.
    Ahead(u32),
}

impl Action {
    /// Whether losing it could leave something sounding.
    pub fn is_vital(&self) -> bool {
        !self.goes_stale()
            && !matches!(
                self,
                Self::Setting(_)
                    | Self::SysEx { .. }
                    | Self::Keep { .. }
                    | Self::ResetStale { .. }
                    | Self::ExpectSysEx { .. }
            )
    }

    pub fn thinning(&self) -> Thinning {
        if let Self::Setting(setting) = self { setting.thinning } else { Thinning::Auto }
    }

    /// Whether it is of no use unless it is on time.
    pub fn goes_stale(&self) -> bool {
        use Action::{IdlePulse, NoteOn, Pulse, TimeCode};
        matches!(self, NoteOn { .. } | Pulse { .. } | IdlePulse | TimeCode(_))
    }

    /// Its order on one instant, for the track at `track_index`: silence, clock, note-offs, what
    /// prepares an arrival, and then the song's messages by their rank.
    pub fn precedence(&self, track_index: usize, turn: Turn) -> u64 {
        let in_song = |order: Order| match order.rank() {
            0 => (2, order.index()),
            rank => (6 + 2 * rank, order.index()),
        };
        let (controllers, _) = in_song(Order::CONTROLLER);
        let (rank, tie) = match (turn, self) {
            (Turn::SetUp, _) => return 5 << 56,
            (Turn::Ahead(number), _) => return 6 << 56 | u64::from(number),
            (Turn::Written(order), _) => in_song(order),
            (Turn::Usual, action) => match *action {
                Self::Revoke | Self::Forget | Self::Panic | Self::Hush | Self::Cue(_) => return 0,
                Self::System(_) => (1, 0),
                Self::Pulse { .. } | Self::IdlePulse => (1, 1),
                Self::TimeCode(_) => (1, 2),
                Self::NoteOff { channel, key, .. } => {
                    (2, u16::from_be_bytes([channel, key]).into())
                }
                Self::Lift => (3, 0),
                Self::Keep { .. } | Self::ResetStale { .. } | Self::ExpectSysEx { .. } => (4, 0),
                Self::SysEx { .. } => in_song(Order::SYSEX),
                Self::Setting(setting) => in_song(Order::of(setting.message)),
                Self::LiftUnrestored => (controllers + 1, 0),
                Self::NoteOn { .. } => (controllers + 2, 0),
            },
        };
        u64::from(rank) << 56 | (track_index as u64) << 32 | u64::from(tie)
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
