//! Reading Standard MIDI Files, including the irregular and damaged ones that players accept.
//!
//! `chunks` finds the header and the tracks, `track` decodes each, and `notes` pairs note-ons with
//! their ends. Ticks become exact fractions of a whole note.

mod bytes;
mod chunks;
mod notes;
mod reading;
mod track;

use ictus_time::{Frac, TempoMap};

use crate::Message;

/// The largest file that is read, in bytes.
pub(crate) const MAX_FILE_BYTES: usize = 16 << 20;

/// Whether `bytes` begin as a MIDI file does, bare or wrapped as RMID.
pub fn is_midi_file(bytes: &[u8]) -> bool {
    bytes.starts_with(chunks::HEADER) || chunks::is_rmid(bytes)
}

/// Reads a file. Damage after the header costs the rest of that track and leaves a warning.
///
/// ```
/// let bytes = b"MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk\0\0\0\x0b\0\x90\x3c\x64\x60\x3c\0\0\xff\x2f\0";
/// let file = ictus_song::smf::read(bytes).unwrap();
/// assert_eq!(file.tracks()[0].events().len(), 1);
/// assert_eq!(file.length().to_string(), "1/4");
/// ```
pub fn read(bytes: &[u8]) -> Result<MidiFile, Fault> {
    if bytes.len() > MAX_FILE_BYTES {
        let message = format!("the file goes on past the limit of {} MiB", MAX_FILE_BYTES >> 20);
        return Err(Fault::new(MAX_FILE_BYTES, message));
    }
    chunks::read(bytes)
}

/// Something wrong with a file, as an error or a warning.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("byte {offset}: {message}")]
#[non_exhaustive]
pub struct Fault {
    /// Where it is, counted from 0 at the start of the file.
    pub offset: usize,
    /// What it is.
    pub message: String,
}

impl Fault {
    fn new(offset: usize, message: impl Into<String>) -> Self {
        Self { offset, message: message.into() }
    }
}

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
    fn tick(self) -> Frac {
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
    format: u16,
    division: Division,
    tracks: Vec<FileTrack>,
    tempo_map: TempoMap,
    meters: Vec<MeterChange>,
    length: Frac,
    sysex: Vec<Vec<u8>>,
    warnings: Vec<Fault>,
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
    name: Option<String>,
    events: Vec<FileEvent>,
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
