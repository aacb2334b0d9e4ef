//! What a song is made of, and what a query for it carries.

use ictus_midi::{Thinning, cc};
use ictus_time::{Frac, Nanos, Span};

/// One thing that a track does. Plain data, so that real-time threads can pass it around.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Event {
    /// The onset from the top of the song, swing included.
    pub at: Frac,
    /// The length of its step.
    pub length: Frac,
    /// How long after `at` it is heard; negative for earlier.
    pub delay: Nanos,
    /// An index into the song's outputs.
    pub out: u16,
    /// The MIDI channel as it goes on the wire, 0 to 15.
    pub channel: u8,
    /// For a note, an index into its track's sounds.
    pub sound: u8,
    /// What happens.
    pub message: Message,
    /// Whether it may give way on a full cable.
    #[doc(hidden)]
    pub thinning: Thinning,
}

/// The content of an [`Event`]. Values are in MIDI's ranges.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the fields are MIDI's own")]
pub enum Message {
    /// A note, with its end.
    Note { key: u8, velocity: u8, gate: Gate },
    /// A controller. Banks are controllers 0 and 32.
    Control { number: u8, value: u8 },
    /// A program change.
    Program(u8),
    /// Pitch bend, from -8192 to 8191.
    Bend(i16),
    /// Channel pressure.
    Pressure(u8),
    /// Pressure on one key.
    KeyPressure { key: u8, value: u8 },
    /// A System Exclusive message, whose bytes the song keeps.
    SysEx(SysExId),
}

impl Message {
    /// Messages on one instant go out in rising order of this, after any note-offs: SysEx, bank,
    /// program, controllers, notes. Those of equal rank keep their order.
    pub const fn rank(self) -> u8 {
        match self {
            Self::SysEx(_) => 0,
            Self::Control { number: cc::BANK, .. } => 1,
            Self::Control { number: cc::BANK_FINE, .. } => 2,
            Self::Program(_) => 3,
            Self::Control { .. } | Self::Bend(_) | Self::Pressure(_) => 4,
            Self::Note { .. } => 5,
            Self::KeyPressure { .. } => 6,
        }
    }
}

/// When a note ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gate {
    /// At this position, so its duration follows the tempo.
    Until(Frac),
    /// After this long, whatever the tempo.
    For(Nanos),
}

/// Names one SysEx message of a song.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SysExId(pub(crate) u32);

/// A track's identity: a fixed hash of its name, so that it stays the same through edits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TrackKey(u64);

impl TrackKey {
    /// The key of the track with this name.
    pub fn of(name: &str) -> Self {
        // FNV-1a. Chance depends on it, so a change here would alter stored songs.
        let mix = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
        Self(name.bytes().fold(0xcbf2_9ce4_8422_2325, mix))
    }

    /// The hash itself.
    pub const fn bits(self) -> u64 {
        self.0
    }
}

/// Which time through the music a query is about. The default is the first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Pass {
    /// How often loops and held sections have wrapped since the last jump. Chance depends on it.
    pub number: u64,
    /// The span that wrapped last and how often it did, so that `when` counts on through it.
    pub repeated: Option<(Span, u64)>,
    /// Whether `fill on` is in force.
    pub fill: bool,
}

impl Pass {
    /// The pass that follows when play wraps from the end of `span` to its start.
    #[must_use]
    pub fn wrapped(self, span: Span) -> Self {
        let before = self.repeated.filter(|&(last, _)| last == span).map_or(0, |(_, count)| count);
        let repeated = Some((span, before.saturating_add(1)));
        Self { number: self.number.wrapping_add(1), repeated, ..self }
    }

    /// The same pass with `fill` on or off.
    #[must_use]
    pub fn with_fill(self, fill: bool) -> Self {
        Self { fill, ..self }
    }
}
