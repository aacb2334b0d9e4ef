//! What the fuzz targets share: files that are not on the disk, and a listener.

use std::collections::HashSet;
use std::io;
use std::ops::{ControlFlow, Range};
use std::path::Path;
use std::sync::Arc;

use ictus_engine::{Record, Settings, Signal, Step, simulate};
use ictus_song::export::{Excerpt, MidiOptions, to_midi};
use ictus_song::{Files, Song, smf};
use ictus_time::Nanos;

/// A song with something for every command to act on.
pub const SONG: &str = include_str!("../seeds/song/sections.toml");

const MIDI_FILE: &[u8] =
    b"MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk\0\0\0\x0b\0\x90\x3c\x64\x60\x3c\0\0\xff\x2f\0";
/// A run is cut short after so many records, to keep the fuzzer moving.
const MOST_RECORDS: usize = 2_000;

/// Files by name alone: `input` holds these bytes, and every other is a small, good one.
pub struct OneFile(pub Vec<u8>);

impl Files for OneFile {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        Ok(match path.extension().and_then(|ending| ending.to_str()) {
            _ if path.file_stem().is_some_and(|stem| stem == "input") => self.0.clone(),
            Some("mid") => MIDI_FILE.into(),
            Some("syx") => vec![0xF0, 0x7E, 0xF7],
            Some("csv") => {
                include_bytes!("../../crates/ictus-song/tests/instruments/wren.csv").into()
            }
            Some("midnam") => {
                include_bytes!("../../crates/ictus-song/tests/instruments/heron.midnam").into()
            }
            Some("toml") => SONG.into(),
            _ => return Err(io::ErrorKind::NotFound.into()),
        })
    }
}

/// Loads a song, plays its first seconds and exports its first bars.
pub fn perform(name: &str, bytes: &[u8]) {
    let song = match Song::load_with(Path::new(name), &OneFile(bytes.into())) {
        Ok(song) => Arc::new(song),
        Err(error) => return assert_is_text(&error.to_string()),
    };
    song.warnings().iter().for_each(|warning| assert_is_text(warning));
    if let Ok(excerpt) = Excerpt::new(&song, Some(2))
        && excerpt.duration().as_secs_f64() * song.peak_rate() < MOST_RECORDS as f64
        && let Ok(file) = to_midi(&excerpt, &MidiOptions::default(), |_| ())
    {
        assert_eq!(smf::read(&file).expect("an export can be read").warnings(), []);
    }
    let commands = [(0, "start"), (700, "seek 2"), (1_100, "loop 2 3"), (3_500, "status")];
    play(song, commands.map(|(millis, line)| (millis, Step::Command(line.parse().unwrap()))));
}

/// Takes each step at its millisecond.
pub fn play(song: Arc<Song>, steps: impl IntoIterator<Item = (i64, Step)>) {
    let mut settings = Settings::default();
    settings.files = Arc::new(OneFile(Vec::new()));
    let steps = steps.into_iter().map(|(millis, step)| (Nanos::from_millis(millis), step));
    let mut listener = Listener::default();
    if simulate(settings, &[], song, steps, |_, record| listener.hear(record)).is_ok() {
        listener.assert_silence();
    }
}

/// Follows what sounds on each MIDI output.
#[derive(Default)]
pub struct Listener {
    sounding: HashSet<(String, u8, u8)>,
    records: usize,
}

impl Listener {
    pub fn hear(&mut self, record: Record<'_>) -> ControlFlow<()> {
        if let Record::Signal { out, signal: Signal::Midi { bytes, .. } } = record {
            assert_is_message(bytes);
            if let &[status @ 0x80..0xA0, key, velocity] = bytes {
                let note = (out.name.clone(), status & 0x0F, key);
                if status < 0x90 || velocity == 0 {
                    self.sounding.remove(&note);
                } else {
                    assert!(self.sounding.insert(note) || out.audio, "{key} is struck twice");
                }
            }
        }
        self.records += 1;
        if self.records < MOST_RECORDS { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }

    /// Unless the run was cut short, every note has ended.
    pub fn assert_silence(&self) {
        assert!(self.records >= MOST_RECORDS || self.sounding.is_empty(), "{:?}", self.sounding);
    }
}

/// It is one whole MIDI message.
pub fn assert_is_message(bytes: &[u8]) {
    let (data, length) = match bytes {
        [0xF0, data @ .., 0xF7] => (data, data.len()),
        [0x80..=0xBF | 0xE0..=0xEF | 0xF2, data @ ..] => (data, 2),
        [0xC0..=0xDF | 0xF1 | 0xF3, data @ ..] => (data, 1),
        [0xF6 | 0xF8 | 0xFA..=0xFC | 0xFE | 0xFF, data @ ..] => (data, 0),
        _ => panic!("{bytes:02X?} is no message"),
    };
    assert!(data.len() == length && data.is_ascii(), "{bytes:02X?} is not whole");
}

/// It holds nothing that a terminal would act on.
pub fn assert_is_text(message: &str) {
    assert!(!message.contains(|letter: char| letter.is_control() && letter != '\n'), "{message:?}");
}

/// A mistake's range is a part of the text.
pub fn assert_is_place(range: Range<usize>, text: &str) {
    assert!(text.get(range.clone()).is_some(), "{range:?} is not in the text");
}
