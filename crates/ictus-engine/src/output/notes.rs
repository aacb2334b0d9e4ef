//! The notes that are sounding on a device.

use ictus_midi::PLAIN_RELEASE;
use ictus_midi::status::{NOTE_OFF, NOTE_ON};

use super::origin::Origin;
use super::signal::Wire;
use crate::memory::Room;

/// Every key of every channel, and as many again for tracks with a voice of their own.
const MOST_NOTES: usize = 2 * 16 * 128;

#[derive(Clone, Copy, Debug)]
pub struct Note {
    pub channel: u8,
    pub key: u8,
    pub origin: Origin,
    /// A sample, click or pulse, which shares its keys with no other track.
    pub own_voice: bool,
}

/// In the order in which they were struck.
#[derive(Debug)]
pub struct Notes(Vec<Note>);

impl Notes {
    pub fn new(room: Room) -> Self {
        Self(room.list(MOST_NOTES))
    }

    /// A key sounds once, so a note that still holds it ends here, and its own note-off will find
    /// nothing to release. Returns whether there was room.
    pub fn strike(&mut self, note: Note, velocity: u8, wire: &mut Wire<'_>) -> bool {
        let holds_the_key = |other: &Note| {
            let is_shared = !note.own_voice && !other.own_voice;
            (other.channel, other.key) == (note.channel, note.key)
                && (is_shared || other.origin.track == note.origin.track)
        };
        self.release(holds_the_key, wire);
        let has_room = self.0.len() < MOST_NOTES;
        if has_room {
            wire.send(&[NOTE_ON | note.channel, note.key, velocity], note.origin.track);
            self.0.push(note);
        }
        has_room
    }

    pub fn release(&mut self, chosen: impl Fn(&Note) -> bool, wire: &mut Wire<'_>) {
        self.release_with(PLAIN_RELEASE, chosen, wire);
    }

    pub fn release_with(
        &mut self,
        velocity: u8,
        chosen: impl Fn(&Note) -> bool,
        wire: &mut Wire<'_>,
    ) {
        self.0.retain(|note| {
            let ends = chosen(note);
            if ends {
                wire.send(&[NOTE_OFF | note.channel, note.key, velocity], note.origin.track);
            }
            !ends
        });
    }
}
