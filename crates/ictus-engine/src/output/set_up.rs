//! The chased SysEx messages that a device has been sent.

use std::hash::{DefaultHasher, Hash, Hasher};

use ictus_midi::status::END_OF_SYSEX;
use ictus_midi::sysex;

use super::origin::Origin;
use super::signal::Wire;
use crate::memory::Room;

/// Ample for the set-up of a General MIDI file. Dumps of patches may not fit.
const MOST_BYTES: usize = 16 << 10;

/// Stands for a set of messages, whatever their order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Digest(u64);

impl Digest {
    #[must_use]
    pub fn with(self, message: &[u8]) -> Self {
        let mut hasher = DefaultHasher::new();
        message.hash(&mut hasher);
        Self(self.0.wrapping_add(hasher.finish()))
    }
}

/// Whether `later` sets all that `earlier` did.
pub fn replaces(later: &[u8], earlier: &[u8]) -> bool {
    later.len() == earlier.len() && sysex::address(later) == sysex::address(earlier)
}

#[derive(Debug)]
pub struct SetUp {
    /// The messages that are in force, end to end, the oldest first.
    bytes: Vec<u8>,
    last: Option<Origin>,
    has_overflowed: bool,
    is_doubtful: bool,
    /// Whether the messages of the last arrival are left out, as the device has them.
    pub is_in_place: bool,
}

impl SetUp {
    pub fn new(room: Room) -> Self {
        let bytes = room.list(MOST_BYTES);
        Self { bytes, last: None, has_overflowed: false, is_doubtful: false, is_in_place: false }
    }

    /// Takes note of a message that has been sent.
    pub fn add(&mut self, message: &[u8], origin: Origin) {
        let mut start = 0;
        let older = self.messages().find_map(|older| {
            start += older.len();
            replaces(message, older).then_some(start - older.len()..start)
        });
        self.bytes.drain(older.unwrap_or_default());
        if self.bytes.len() + message.len() <= self.bytes.capacity() {
            self.bytes.extend_from_slice(message);
        } else {
            self.has_overflowed = true;
        }
        self.last = Some(origin);
    }

    pub fn clear(&mut self) {
        self.bytes.clear();
        (self.last, self.has_overflowed) = (None, false);
    }

    pub fn doubt(&mut self) {
        self.is_doubtful = true;
    }

    /// Decides whether the `wanted` messages, which follow, must be sent. If so, it first undoes
    /// those that it knows how to, unless a reset is coming.
    pub fn arrive(&mut self, wanted: Digest, resets: bool, arrival: Origin, wire: &mut Wire<'_>) {
        let is_sure = !std::mem::take(&mut self.is_doubtful);
        let is_same =
            self.has_overflowed || self.messages().fold(Digest::default(), Digest::with) == wanted;
        self.is_in_place = is_sure && is_same;
        // What `program_early` has already sent for this place stays.
        if !self.is_in_place && self.last.is_some_and(|last| arrival.hushes(last)) {
            for message in self.messages().filter(|_| !resets) {
                sysex::undo(message, |undoing| wire.send(undoing, None));
            }
            self.clear();
        }
    }

    pub fn resend(&self, wire: &mut Wire<'_>) {
        self.messages().for_each(|message| wire.send(message, None));
    }

    fn messages(&self) -> impl Iterator<Item = &[u8]> {
        self.bytes.split_inclusive(|&byte| byte == END_OF_SYSEX)
    }
}
