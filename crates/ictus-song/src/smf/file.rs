//! A file as it has been read.

use ictus_time::{Frac, TempoMap};

use super::fault::Fault;
use crate::Message;

/// What a file's ticks measure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Division {
    /// This many make a quarter note.
    PerQuarter(u16),
    /// Clock time, which is read as music at a steady 120 quarter notes a minute.
    Timecode {
        /// Frames a second: 24, 25, 30, or 29 for 29.97.
        frames: u8,
        /// Ticks a frame.
        ticks: u8,
    },
}

impl Division {
    /// The length of a tick, in whole notes.
    pub(super) fn tick(self) -> Frac {
        const SECONDS_PER_WHOLE_NOTE: i64 = 2;
        match self {
            Self::PerQuarter(ticks) => Frac::new(1, 4 * i64::from(ticks)),
            Self::Timecode { frames, ticks } => {
                let rate =
                    if frames == 29 { Frac::new(30_000, 1_001) } else { Frac::int(frames.into()) };
                (rate * i64::from(ticks) * SECONDS_PER_WHOLE_NOTE).recip()
            }
        }
    }
}

/// The content of a MIDI file.
#[derive(Clone, Debug)]
pub struct MidiFile {
    pub(super) format: u16,
    pub(super) division: Division,
    pub(super) tracks: Vec<FileTrack>,
    pub(super) tempo_map: TempoMap,
    pub(super) meters: Vec<MeterChange>,
    pub(super) length: Frac,
    pub(super) sysex: Vec<Vec<u8>>,
    pub(super) warnings: Vec<Fault>,
}

impl MidiFile {
    /// 0 for one track, 1 for tracks together, 2 for tracks in turn.
    pub fn format(&self) -> u16 {
        self.format
    }

    /// What its ticks measure.
    pub fn division(&self) -> Division {
        self.division
    }

    /// Every track, empty ones too. Those of format 2 are already laid end to end.
    pub fn tracks(&self) -> &[FileTrack] {
        &self.tracks
    }

    /// The tempos of all tracks together.
    pub fn tempo_map(&self) -> &TempoMap {
        &self.tempo_map
    }

    /// The changes of meter in order. Before the first it is 4/4.
    pub fn meters(&self) -> &[MeterChange] {
        &self.meters
    }

    /// The position of the last End of Track. Events may lie on it.
    pub fn length(&self) -> Frac {
        self.length
    }

    /// A position after every event: the length, and a tick more if an event lies on it.
    pub fn end(&self) -> Frac {
        let mut last_events = self.tracks.iter().filter_map(|track| track.events.last());
        let is_taken = last_events.any(|event| event.at == self.length);
        if is_taken { self.length + self.division.tick() } else { self.length }
    }

    /// Every position is a multiple of one over this.
    pub fn denominator(&self) -> i64 {
        self.division.tick().denom()
    }

    /// The System Exclusive messages, each from `F0` to `F7`, in the order of their ids.
    pub fn sysex(&self) -> &[Vec<u8>] {
        &self.sysex
    }

    /// What was irregular or had to be left out.
    pub fn warnings(&self) -> &[Fault] {
        &self.warnings
    }
}

/// One track of a file.
#[derive(Clone, Debug)]
pub struct FileTrack {
    pub(super) name: Option<String>,
    pub(super) events: Vec<FileEvent>,
}

impl FileTrack {
    /// Its name, without any control characters.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// Its events by position, and on one position in the file's order.
    pub fn events(&self) -> &[FileEvent] {
        &self.events
    }
}

/// A message at a position. A note carries its end, which is at least a tick later.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FileEvent {
    /// The position, in whole notes.
    pub at: Frac,
    /// The channel as it goes on the wire, 0 to 15.
    pub channel: u8,
    /// What happens.
    pub message: Message,
    /// The port that its track has named, or else 0. Each port has 16 channels of its own.
    pub port: u8,
    /// How many messages the file has before it, note-offs included.
    pub(crate) index: u32,
    /// The same for a note's own note-off, if the note ends there.
    pub(crate) off_index: Option<u32>,
}

/// A time signature, which may lie inside a bar.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MeterChange {
    /// The position, in whole notes.
    pub at: Frac,
    /// The upper number, from 1.
    pub numerator: u8,
    /// The lower number, a power of two.
    pub denominator: u32,
}
