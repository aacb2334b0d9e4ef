//! The messages that leave in the order they came.

use std::collections::VecDeque;

use arrayvec::ArrayVec;
use ictus_midi::cc::{ALL_SOUND_OFF, HOLD_2, SUSTAIN};
use ictus_midi::status::{self, BEND, CONTROL, END_OF_SYSEX};
use ictus_midi::{CENTRE, Note};
use ictus_time::Nanos;

use super::short::Short;
use crate::midi::cable::LARGEST_PIECE;

const MAX_MESSAGES: usize = 4096;
const MAX_SYSEX_BYTES: usize = 1 << 20;
/// A note that has waited this long for the cable is no longer struck.
const STALE: Nanos = Nanos::from_millis(500);

enum Entry {
    Short {
        since: Nanos,
        message: Short,
    },
    /// So many bytes are still to be sent.
    SysEx(usize),
}

pub struct Backlog {
    entries: VecDeque<Entry>,
    /// The bytes of all SysEx entries.
    sysex: VecDeque<u8>,
    is_inside_sysex: bool,
    /// A bit for each key whose note-on has been sent, and its note-off not yet.
    sounding: [u128; 16],
    pub dropped: u64,
}

impl Backlog {
    pub fn new() -> Self {
        Self {
            entries: VecDeque::with_capacity(MAX_MESSAGES),
            sysex: VecDeque::with_capacity(MAX_SYSEX_BYTES),
            is_inside_sysex: false,
            sounding: [0; 16],
            dropped: 0,
        }
    }

    pub fn clear(&mut self) {
        self.entries.clear();
        self.sysex.clear();
        self.is_inside_sysex = false;
        self.sounding = [0; 16];
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    pub fn has_sysex(&self) -> bool {
        !self.sysex.is_empty()
    }

    pub fn is_inside_sysex(&self) -> bool {
        self.is_inside_sysex
    }

    /// Returns false if there is no room.
    pub fn push(&mut self, now: Nanos, message: Short) -> bool {
        let has_room = self.entries.len() < MAX_MESSAGES;
        if has_room {
            self.entries.push_back(Entry::Short { since: now, message });
        }
        has_room
    }

    pub fn push_or_drop(&mut self, now: Nanos, message: Short) {
        self.dropped += u64::from(!self.push(now, message));
    }

    /// Takes all of a SysEx or none of it.
    pub fn push_sysex(&mut self, message: &[u8]) {
        if self.entries.len() < MAX_MESSAGES && self.sysex.len() + message.len() <= MAX_SYSEX_BYTES
        {
            self.entries.push_back(Entry::SysEx(message.len()));
            self.sysex.extend(message);
        } else {
            self.dropped += 1;
        }
    }

    /// Notes what a message that has been sent does to the keys.
    pub fn track(&mut self, message: &[u8]) {
        if let Some(Note { channel, key, is_on, .. }) = Note::of(message) {
            self.sounding[usize::from(channel)] &= !(1 << key);
            self.sounding[usize::from(channel)] |= u128::from(is_on) << key;
        }
    }

    /// Drops note-ons that have waited too long, and their note-offs with them.
    pub fn skip_stale(&mut self, now: Nanos) {
        while let Some(Entry::Short { since, message }) = self.entries.front()
            && now - *since > STALE
            && let Some(note) = Note::of(message)
            && (note.is_on || self.sounding[usize::from(note.channel)] >> note.key & 1 == 0)
        {
            self.dropped += u64::from(note.is_on);
            self.entries.pop_front();
        }
    }

    /// How many bytes [`send_next`](Self::send_next) would send.
    pub fn next_size(&self, piece: usize) -> Option<usize> {
        self.entries.front().map(|entry| match entry {
            Entry::Short { message, .. } => message.len(),
            Entry::SysEx(left) => piece.min(*left),
        })
    }

    /// Sends one message or one piece of SysEx, and returns its size.
    pub fn send_next(&mut self, piece: usize, send: &mut impl FnMut(&[u8])) -> Option<usize> {
        let size = self.next_size(piece)?;
        match self.entries.pop_front()? {
            Entry::Short { message, .. } => {
                send(&message);
                self.track(&message);
            }
            Entry::SysEx(left) => {
                send(&self.sysex.drain(..size).collect::<ArrayVec<u8, LARGEST_PIECE>>());
                self.is_inside_sysex = left > size;
                if self.is_inside_sysex {
                    self.entries.push_front(Entry::SysEx(left - size));
                }
            }
        }
        Some(size)
    }

    /// Keeps a SysEx in progress, and what releases the keys, pedals and bends.
    pub fn keep_only_releases(&mut self) {
        let in_progress = self.entries.pop_front_if(|_| self.is_inside_sysex);
        self.sysex.truncate(if let Some(Entry::SysEx(left)) = in_progress { left } else { 0 });
        let mut sounding = self.sounding;
        self.entries.retain(|entry| match entry {
            Entry::Short { message, .. } => releases(message, &mut sounding),
            Entry::SysEx(_) => {
                self.dropped += 1;
                false
            }
        });
        if let Some(entry) = in_progress {
            self.entries.push_front(entry);
        }
    }

    pub fn cut_sysex(&mut self) {
        if let Some(Entry::SysEx(left @ 2..)) = self.entries.front_mut()
            && self.is_inside_sysex
        {
            self.sysex.drain(..*left);
            self.sysex.push_front(END_OF_SYSEX);
            *left = 1;
            self.dropped += 1;
        }
    }
}

/// Whether a message lifts a pedal, centres a bend or ends one of `sounding`, which it updates.
fn releases(message: &[u8], sounding: &mut [u128; 16]) -> bool {
    match (Note::of(message), message) {
        (Some(Note { channel, key, is_on: false, .. }), _) => {
            let was_sounding = sounding[usize::from(channel)] >> key & 1 == 1;
            sounding[usize::from(channel)] &= !(1 << key);
            was_sounding
        }
        (None, &[status, SUSTAIN..=HOLD_2 | ALL_SOUND_OFF.., 0..64]) => {
            status::split(status).0 == CONTROL
        }
        _ => is_centred_bend(message),
    }
}

fn is_centred_bend(message: &[u8]) -> bool {
    let &[status, low, high] = message else { return false };
    status::split(status).0 == BEND && ictus_midi::join(low, high) == CENTRE
}
