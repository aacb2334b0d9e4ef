//! One event of music that is written out in full.

use ictus_time::{Frac, Nanos};

use crate::{Message, Order, RESET_TIME};

/// What it leaves open, the track decides.
#[derive(Clone, Copy, Debug)]
pub struct Entry {
    pub at: Frac,
    pub channel: Option<u8>,
    pub content: Content,
    /// A drum is never transposed.
    pub is_drum: bool,
    pub in_file: Option<InFile>,
}

#[derive(Clone, Copy, Debug)]
pub enum Content {
    Note { key: u8, length: Frac, velocity: Option<u8>, gate: Option<Frac> },
    Other(Message),
}

/// Where an entry stands in its MIDI file.
#[derive(Clone, Copy, Debug)]
pub struct InFile {
    /// Counts the tracks that have events, from 0.
    pub track: u32,
    pub port: u8,
    pub order: Order,
    /// The same for a note's note-off.
    pub end_order: Option<Order>,
    /// How many resets lie between it and the rest of its tick, itself included.
    pub resets: u8,
    /// The same for two SysEx messages if the later one replaces the earlier.
    pub sysex_target: u32,
}

impl Entry {
    pub fn length(&self) -> Frac {
        match self.content {
            Content::Note { length, .. } => length,
            Content::Other(_) => Frac::ZERO,
        }
    }

    pub fn port(&self) -> u8 {
        self.in_file.map_or(0, |place| place.port)
    }

    /// How long before its place it goes out, so that a synth has time to reset.
    pub fn early(&self) -> Nanos {
        Nanos(RESET_TIME.0 * self.in_file.map_or(0, |place| i64::from(place.resets)))
    }
}
