//! The notes whose note-offs are still to come, or could still be taken back.

use ictus_time::{Frac, Nanos};

use super::Cut;
use super::feeds::{Feeds, Route};
use crate::output::{Action, Serial};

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
    pub serial: Serial,
    pub struck: Nanos,
    pub end: End,
    pub released: Option<Nanos>,
}

/// A note-off is timed only when its turn comes, so it follows every change of tempo.
#[derive(Debug)]
pub struct Held(Vec<HeldNote>);

impl Held {
    pub fn new() -> Self {
        Self(Vec::with_capacity(MOST_HELD))
    }

    pub fn has_room(&self) -> bool {
        self.0.len() < MOST_HELD
    }

    pub fn add(&mut self, note: HeldNote) {
        self.0.push(note);
    }

    pub fn lead(&self) -> Nanos {
        self.0.iter().map(|note| -note.route.delay).fold(Nanos::ZERO, Nanos::max)
    }

    /// Sends a note-off for each open note to which `end_of` gives an instant.
    pub fn release(&mut self, feeds: &mut Feeds, end_of: impl Fn(&HeldNote) -> Option<Nanos>) {
        for note in self.0.iter_mut().filter(|note| note.released.is_none()) {
            note.released = end_of(note);
            if let Some(instant) = note.released {
                let HeldNote { channel, key, serial, .. } = *note;
                feeds.send(note.route, instant, Action::NoteOff { channel, key, note: serial });
            }
        }
    }

    /// Closes the notes that a hush at `at` has the outputs release by themselves.
    pub fn close(&mut self, at: Nanos, chosen: impl Fn(&HeldNote) -> bool) {
        for note in self.0.iter_mut().filter(|note| note.released.is_none() && chosen(note)) {
            note.released = Some(at);
        }
    }

    /// Forgets the note-ons that `cut` takes back, and reopens the notes whose ends it does.
    pub fn rewind(&mut self, cut: Cut) {
        self.0.retain_mut(|note| {
            let delay = note.route.delay;
            note.released.take_if(|released| cut.takes_back(*released, delay));
            !cut.takes_back(note.struck, delay)
        });
    }

    /// Lets go of the notes that ended before `instant`, which no cut can reach any more.
    pub fn retire(&mut self, instant: Nanos) {
        self.0.retain(|note| note.released.is_none_or(|released| released >= instant));
    }
}
