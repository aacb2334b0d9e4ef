//! What the tracks of a file add up to, gathered as they are read.

use ictus_time::{Frac, Tempo, TempoMap, TempoMark};

use super::{Division, Fault, FileTrack, MeterChange, MidiFile};
use crate::SysExId;

/// The most notes, other messages, tempos, meters and tracks in a file, all told.
const MAX_EVENTS: usize = 1 << 20;
/// A badly damaged file would give a warning every few bytes.
const MAX_WARNINGS: usize = 20;

pub(super) struct FileBuilder {
    /// Complete but for its tempo map, with its meters not yet in order.
    file: MidiFile,
    tick: Frac,
    /// Where the track being read begins.
    origin: Frac,
    tempos: Vec<TempoMark>,
    events: usize,
    messages: u32,
}

impl FileBuilder {
    pub fn new(format: u16, division: Division) -> Self {
        let file = MidiFile {
            format,
            division,
            tracks: Vec::new(),
            tempo_map: TempoMap::steady(Tempo::default()),
            meters: Vec::new(),
            length: Frac::ZERO,
            sysex: Vec::new(),
            warnings: Vec::new(),
        };
        let (tick, tempos) = (division.tick(), Vec::new());
        Self { file, tick, origin: Frac::ZERO, tempos, events: 0, messages: 0 }
    }

    /// The position of a tick of the track being read.
    pub fn position(&self, tick: i64) -> Frac {
        self.origin + self.tick * tick
    }

    pub fn track_count(&self) -> usize {
        self.file.tracks.len()
    }

    pub fn warn(&mut self, offset: usize, message: impl Into<String>) {
        let warnings = &mut self.file.warnings;
        match warnings.len() {
            ..MAX_WARNINGS => warnings.push(Fault::new(offset, message)),
            MAX_WARNINGS => warnings.push(Fault::new(offset, "further faults are not listed")),
            _ => {}
        }
    }

    /// Counts one more thing to keep, found at `offset`.
    pub fn count_event(&mut self, offset: usize) -> Result<(), Fault> {
        self.events += 1;
        if self.events > MAX_EVENTS {
            return Err(Fault::new(offset, format!("the file has more than {MAX_EVENTS} events")));
        }
        Ok(())
    }

    /// Numbers the file's messages in the order in which they are written.
    pub fn next_index(&mut self) -> u32 {
        self.messages += 1;
        self.messages - 1
    }

    /// Each track of format 2 is a piece of its own, which begins at the default tempo and meter.
    pub fn begin_track(&mut self) {
        if self.file.format == 2 && self.track_count() > 0 {
            self.origin = self.file.length;
            self.add_tempo(0, Tempo::default());
            self.add_meter(0, 4, 4);
        }
    }

    pub fn end_track(&mut self, track: FileTrack, last_tick: i64) {
        self.file.length = self.file.length.max(self.position(last_tick));
        self.file.tracks.push(track);
    }

    pub fn add_tempo(&mut self, tick: i64, tempo: Tempo) {
        if matches!(self.file.division, Division::PerQuarter(_)) {
            self.tempos.push(TempoMark { position: self.position(tick), tempo, ramp: None });
        }
    }

    pub fn add_meter(&mut self, tick: i64, numerator: u8, denominator: u32) {
        self.file.meters.push(MeterChange { at: self.position(tick), numerator, denominator });
    }

    pub fn add_sysex(&mut self, message: Vec<u8>) -> SysExId {
        let id = SysExId::new(self.file.sysex.len(), &message);
        self.file.sysex.push(message);
        id
    }

    pub fn finish(self) -> MidiFile {
        let Self { mut file, mut tempos, .. } = self;
        keep_last_on_each_position(&mut file.meters, |meter| meter.at);
        file.meters.dedup_by_key(|meter| (meter.numerator, meter.denominator));
        keep_last_on_each_position(&mut tempos, |mark| mark.position);
        tempos.dedup_by_key(|mark| mark.tempo);
        let (opening, changes) = match &tempos[..] {
            [first, later @ ..] if first.position == Frac::ZERO => (first.tempo, later),
            all => (Tempo::default(), all),
        };
        MidiFile { tempo_map: TempoMap::new(opening, changes.iter().copied()), ..file }
    }
}

fn keep_last_on_each_position<T: Copy>(marks: &mut Vec<T>, position: impl Fn(&T) -> Frac) {
    marks.sort_by_key(&position);
    marks.dedup_by(|later, kept| {
        let is_same = position(later) == position(kept);
        if is_same {
            *kept = *later;
        }
        is_same
    });
}
