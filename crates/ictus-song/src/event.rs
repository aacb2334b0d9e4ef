//! What a song is made of, and what a query for it carries.

use ictus_midi::sysex::Setup;
use ictus_midi::{Thinning, cc};
use ictus_time::{Frac, Nanos, Span};

/// How long before its place a reset goes out: the 50 ms that a synth needs for it, and its own time
/// on a cable.
pub const RESET_TIME: Nanos = Nanos::from_millis(55);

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
    /// For a MIDI file's event, its order on its tick, and that of a note's note-off.
    pub(crate) file_order: Option<(Order, Option<Order>)>,
    /// For a lock, the value that its controller goes back to if the track is interrupted.
    #[doc(hidden)]
    pub returns_to: Option<i16>,
    pub(crate) atom: Atom,
}

/// Which atom of its part's pattern a note came from. Two events that sound the same are equal,
/// however they are written.
#[derive(Clone, Copy, Debug, Eq)]
pub(crate) struct Atom(u32);

impl Atom {
    pub const NONE: Self = Self(u32::MAX);

    pub fn new(index: u32) -> Self {
        Self(index)
    }

    pub fn index(self) -> Option<u32> {
        (self.0 != Self::NONE.0).then_some(self.0)
    }
}

impl PartialEq for Atom {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Event {
    /// One with no length and no delay.
    pub(crate) fn new(at: Frac, out: u16, channel: u8, message: Message) -> Self {
        let (length, delay) = (Frac::ZERO, Nanos::ZERO);
        Self {
            at,
            length,
            delay,
            out,
            channel,
            sound: 0,
            message,
            thinning: Thinning::Auto,
            file_order: None,
            returns_to: None,
            atom: Atom::NONE,
        }
    }

    /// Its turn among the events of its instant.
    #[doc(hidden)]
    pub fn order(&self) -> Order {
        self.file_order.map_or(Order::of(self.message), |(order, _)| order)
    }

    /// The turn of a note's note-off, where a MIDI file has given it one.
    #[doc(hidden)]
    pub fn end_order(&self) -> Option<Order> {
        self.file_order?.1
    }

    /// Whether it is from a MIDI file, whose messages are sent as they stand.
    #[doc(hidden)]
    pub fn is_from_file(&self) -> bool {
        self.file_order.is_some()
    }
}

/// A turn on one instant. Messages go out by its rank, then by their track, then by its index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Order(u32);

impl Order {
    const INDEX_BITS: u32 = 28;
    /// The usual turn of a note-off, before all else.
    pub const NOTE_OFF: Self = Self(0);
    /// The usual turn of SysEx.
    pub const SYSEX: Self = Self::of(Message::SysEx(SysExId { index: 0, is_reset: false }));
    /// The usual turn of controllers other than the bank, which is the last before notes.
    pub const CONTROLLER: Self = Self::of(Message::Bend(0));

    /// The usual turn of a message.
    pub const fn of(message: Message) -> Self {
        Self((message.rank() as u32 + 1) << Self::INDEX_BITS)
    }

    /// The turn of a file's message with this index. The largest file has far fewer than fit.
    pub(crate) fn in_file(rank: u8, index: u32) -> Self {
        Self(u32::from(rank) << Self::INDEX_BITS | (index + 1))
    }

    /// 0 for note-offs, and one more than [`Message::rank`] for the rest.
    pub const fn rank(self) -> u8 {
        (self.0 >> Self::INDEX_BITS) as u8
    }

    /// Rises along a MIDI file, and is 0 for what is not from one.
    pub const fn index(self) -> u32 {
        self.0 & ((1 << Self::INDEX_BITS) - 1)
    }
}

/// The content of an [`Event`]. Values are in MIDI's ranges.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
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
    /// program, controllers, notes. Those of equal rank keep their order, and so does all that one
    /// track of a MIDI file has on one tick.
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
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Gate {
    /// At this position, so its duration follows the tempo.
    Until(Frac),
    /// After this long, whatever the tempo.
    For(Nanos),
}

/// Names one SysEx message of a song.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SysExId {
    index: u32,
    is_reset: bool,
}

impl SysExId {
    pub(crate) fn new(index: usize, bytes: &[u8]) -> Self {
        Self { index: index as u32, is_reset: matches!(Setup::of(bytes), Some(Setup::Reset(_))) }
    }

    pub(crate) fn index(self) -> usize {
        self.index as usize
    }

    /// Whether it is a General MIDI, GS or XG reset.
    #[doc(hidden)]
    pub fn is_reset(self) -> bool {
        self.is_reset
    }
}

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
