//! Each line is a key of a track and its value. It is refused in plain words, or the track gives
//! the same notes however its bars are cut.
#![no_main]

use ictus_song::{Edit, Message, Pass, Song};
use ictus_time::{Frac, Span};

const KEYS: [&str; 11] = [
    "degrees",
    "tones",
    "transform",
    "scale",
    "chords",
    "octave",
    "top",
    "voicing",
    "arp",
    "arp_step",
    "arp_octaves",
];
/// A busier track is only loaded, to keep the fuzzer moving.
const MOST_EVENTS_A_SECOND: f64 = 2_000.0;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut song = Song::parse("meter = '2+3/8'\n[[track]]\nname = 'a'").unwrap();
    let lines = text.lines().filter_map(|line| line.split_once(' '));
    for (key, value) in lines.filter(|(key, _)| KEYS.contains(key)) {
        match song.edited(&Edit::new("a", key, value)) {
            Ok(edited) => song = edited,
            Err(error) => ictus_fuzz::assert_is_text(&error.to_string()),
        }
    }
    if song.peak_rate() > MOST_EVENTS_A_SECOND {
        return;
    }
    let notes_between = |borders: &[Frac]| {
        let mut notes = Vec::new();
        for pair in borders.windows(2) {
            song.query(0, Span::new(pair[0], pair[1]), Pass::default(), |event| notes.push(event));
        }
        notes.sort_by_key(|note| note.at);
        notes
    };
    let [start, cut, end] = [Frac::int(5), Frac::new(38, 7), Frac::int(7)];
    let whole = notes_between(&[start, end]);
    assert_eq!(whole, notes_between(&[start, cut, end]));
    assert!(!whole.iter().any(|note| matches!(note.message, Message::Note { key: 128.., .. })));
});
