//! Finding where each note ends.

use std::collections::{BTreeMap, VecDeque};

/// A port, a channel and a key.
pub(super) type Key = [u8; 3];

#[derive(Clone, Copy)]
pub(super) struct NoteOn {
    /// Its index among the track's events.
    pub event: usize,
    pub tick: i64,
}

#[derive(Clone, Copy)]
pub(super) struct NoteOff {
    /// Its index among the file's messages.
    pub index: u32,
    pub tick: i64,
}

#[derive(Clone, Copy)]
enum KeyChange {
    On(NoteOn),
    Off(NoteOff),
}

/// The note-ons and note-offs of a track, by key.
#[derive(Default)]
pub(super) struct NotePairs(BTreeMap<Key, Vec<KeyChange>>);

impl NotePairs {
    pub fn press(&mut self, key: Key, onset: NoteOn) {
        self.0.entry(key).or_default().push(KeyChange::On(onset));
    }

    pub fn release(&mut self, key: Key, off: NoteOff) {
        if let Some(changes) = self.0.get_mut(&key) {
            changes.push(KeyChange::Off(off));
        }
    }

    /// Gives each note with its note-off, if it has one.
    ///
    /// Overlapping notes of one key end in the order they began. But some writers strike a key
    /// twice and release it once; there a note-off ends all, or every later note would drone.
    pub fn pair(self, mut found: impl FnMut(NoteOn, Option<NoteOff>)) {
        for changes in self.0.into_values() {
            let held = |count: usize, change: &KeyChange| match change {
                KeyChange::On(_) => count + 1,
                KeyChange::Off(_) => count.saturating_sub(1),
            };
            let is_short_of_offs = changes.iter().fold(0, held) > 0;
            let mut sounding = VecDeque::new();
            for change in changes {
                match change {
                    KeyChange::On(onset) => sounding.push_back(onset),
                    KeyChange::Off(off) => {
                        let earlier = sounding.partition_point(|onset| onset.tick < off.tick);
                        let count = if is_short_of_offs { earlier.max(1) } else { 1 };
                        let ended = sounding.drain(..count.min(sounding.len()));
                        ended.for_each(|onset| found(onset, Some(off)));
                    }
                }
            }
            sounding.into_iter().for_each(|onset| found(onset, None));
        }
    }
}
