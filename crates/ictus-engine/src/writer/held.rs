//! The notes whose note-offs are still to come, or could still be taken back.

use ictus_time::{Frac, Nanos};

use super::feeds::{Feeds, Route};
use crate::early::{Cut, Window};
use crate::memory::Room;
use crate::output::{Action, Origin, Turn};

const MOST_HELD: usize = 16_384;

/// Where a note ends.
#[derive(Clone, Copy, Debug)]
pub enum End {
    /// A distance played, which stays right when a reload moves the bars.
    Distance(Frac),
    Instant(Nanos),
}

#[derive(Clone, Copy, Debug)]
pub struct HeldNote {
    pub route: Route,
    pub channel: u8,
    pub key: u8,
    /// That of its note-on.
    pub origin: Origin,
    pub end: End,
    /// That of its note-off.
    pub end_turn: Turn,
    /// For an early note, when it would end at the tempo that it was sent for.
    pub expected_end: Nanos,
    /// The anchor of its note-off, and when that is heard.
    pub released: Option<(Nanos, Nanos)>,
}

/// A note-off is timed only when its turn comes, so it follows every change of tempo.
#[derive(Debug)]
pub struct Held(Vec<HeldNote>);

impl Held {
    pub fn new(room: Room) -> Self {
        Self(room.list(MOST_HELD))
    }

    pub fn has_room(&self) -> bool {
        self.0.len() < self.0.capacity()
    }

    pub fn add(&mut self, note: HeldNote) {
        self.0.push(note);
    }

    /// How early any of them plays. Its song may since have been replaced.
    pub fn lead(&self) -> Nanos {
        self.0.iter().map(|note| -note.route.delay).fold(Nanos::ZERO, Nanos::max)
    }

    /// Sends a note-off for each open note to which `end_of` gives an instant, once `window` has
    /// reached that. Notes that are `cut_short` lose any turn that their file gave them.
    pub fn release(
        &mut self,
        feeds: &mut Feeds,
        window: Window,
        cut_short: bool,
        end_of: impl Fn(&HeldNote) -> Option<Nanos>,
    ) {
        for note in self.0.iter_mut().filter(|note| note.released.is_none()) {
            let HeldNote { route, channel, key, origin, .. } = *note;
            if let Some(end) = end_of(note).filter(|&end| window.has_reached(end, route.delay)) {
                note.released = Some((end, feeds.heard(end, route.delay)));
                let turn = if cut_short { Turn::Usual } else { note.end_turn };
                feeds.send_in_turn(
                    route,
                    end,
                    turn,
                    Action::NoteOff { channel, key, note: origin.serial },
                );
            }
        }
    }

    /// Closes the notes that `hush` has the outputs release by themselves.
    pub fn close(&mut self, hush: Origin, window: Window) {
        for note in self.0.iter_mut().filter(|note| note.released.is_none()) {
            if hush.hushes(note.origin) && window.has_reached(hush.anchor, note.route.delay) {
                note.released = Some((hush.anchor, hush.anchor));
            }
        }
    }

    /// Forgets the note-ons that `cut` takes back, and reopens the notes whose ends it does.
    pub fn rewind(&mut self, cut: Cut) {
        self.0.retain_mut(|note| {
            let struck = note.origin.anchor;
            note.released.take_if(|&mut (anchor, heard)| cut.takes_back(anchor, heard));
            // It has left early for a place that may now never be reached.
            if cut.catches_up && struck >= cut.at {
                note.end = End::Instant(note.expected_end);
            }
            !cut.takes_back(struck, struck + note.route.delay)
        });
    }

    /// Lets go of the notes that ended before `instant`, which no cut can reach any more.
    pub fn retire(&mut self, instant: Nanos) {
        self.0.retain(|note| note.released.is_none_or(|(anchor, _)| anchor >= instant));
    }
}
