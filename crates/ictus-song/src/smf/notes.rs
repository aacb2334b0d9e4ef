//! Finding where each note ends.

use std::collections::{BTreeMap, VecDeque};

/// A note-on: its index among the track's events, and its tick.
#[derive(Clone, Copy)]
pub(super) struct Onset {
    pub event: usize,
    pub tick: i64,
}

#[derive(Clone, Copy)]
enum Switch {
    On(Onset),
    Off(i64),
}

/// The note-ons and note-offs of a track, by channel and key.
#[derive(Default)]
pub(super) struct Keys(BTreeMap<(u8, u8), Vec<Switch>>);

impl Keys {
    pub fn press(&mut self, channel: u8, key: u8, onset: Onset) {
        self.0.entry((channel, key)).or_default().push(Switch::On(onset));
    }

    pub fn release(&mut self, channel: u8, key: u8, tick: i64) {
        if let Some(switches) = self.0.get_mut(&(channel, key)) {
            switches.push(Switch::Off(tick));
        }
    }

    /// Gives each note with the tick of its note-off, if it has one.
    ///
    /// Overlapping notes of one key end in the order they began. But some writers strike a key
    /// twice and release it once; there a note-off ends all, or every later note would drone.
    pub fn pair(self, mut found: impl FnMut(Onset, Option<i64>)) {
        for switches in self.0.into_values() {
            let held = |count: usize, switch: &Switch| match switch {
                Switch::On(_) => count + 1,
                Switch::Off(_) => count.saturating_sub(1),
            };
            let is_short_of_offs = switches.iter().fold(0, held) > 0;
            let mut sounding = VecDeque::new();
            for switch in switches {
                match switch {
                    Switch::On(onset) => sounding.push_back(onset),
                    Switch::Off(tick) => {
                        let earlier = sounding.partition_point(|onset| onset.tick < tick);
                        let count = if is_short_of_offs { earlier.max(1) } else { 1 };
                        let ended = sounding.drain(..count.min(sounding.len()));
                        ended.for_each(|onset| found(onset, Some(tick)));
                    }
                }
            }
            sounding.into_iter().for_each(|onset| found(onset, None));
        }
    }
}
