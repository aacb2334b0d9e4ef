//! MIDI files of many shapes, each with what it is known to hold. Several test programs use them.
//!
//! `ICTUS_SMF_CORPUS` may name a folder of more files, which an `expected.json` there describes
//! in the same way.

use std::path::PathBuf;
use std::{env, fs};

use serde_json::{Map, Value, json};

pub struct Example {
    pub name: String,
    pub bytes: Vec<u8>,
    /// `format`, `division`, `tracks`, `note_ons`, `first_note_on_s` and `last_note_on_s`.
    pub facts: Value,
}

pub fn examples() -> Vec<Example> {
    let mut cut = example("a last byte missing", 0, 96, &["30 90 3C 64 30 3C 00"], &[0.25]);
    cut.bytes.pop();
    let mut foreign = example("a foreign chunk", 1, 96, &["", "60 99 24 64 01 24 00"], &[0.5]);
    foreign.bytes.splice(14..14, *b"Junk\0\0\0\x02hi");
    let own = [
        example("no notes", 0, 96, &["00 FF 01 02 68 69"], &[]),
        example(
            "running status through a lyric and SysEx",
            0,
            96,
            &["00 90 3C 64 60 3C 00 00 FF 05 02 B0 A1 00 3E 64 00 F0 02 7D F7 60 3E 00"],
            &[0.0, 0.5],
        ),
        example(
            "a second a quarter note in 3/4, and then four times as fast",
            1,
            480,
            &[
                "00 FF 58 04 03 02 18 08 00 FF 51 03 0F 42 40 8B 20 FF 51 03 03 D0 90",
                "00 C0 05 83 60 90 3C 64 8B 20 80 3C 40 00 90 3C 64 83 60 80 3C 40",
                "00 B1 40 7F 8B 20 91 30 50 00 34 50 81 70 30 00 00 34 00 00 B1 40 00",
            ],
            &[1.0, 3.0, 3.0, 3.25],
        ),
        example(
            "triplets of seven ticks",
            0,
            21,
            &["07 90 3C 64 07 3E 64 07 40 64 07 3C 00 00 3E 00 00 40 00"],
            &[1.0 / 6.0, 1.0 / 3.0, 0.5],
        ),
        example("a long silence", 0, 16_384, &["81 80 80 00 90 3C 64 7F 3C 00"], &[64.0]),
        example(
            "two pieces in turn",
            2,
            4,
            &["00 FF 51 03 0F 42 40 00 90 3C 64 08 3C 00", "04 90 3E 64 04 3E 00"],
            &[0.0, 2.5],
        ),
        example(
            "format 0 twice",
            0,
            4,
            &["00 90 3C 64 04 3C 00", "02 91 3C 64 04 3C 00"],
            &[0.0, 0.25],
        ),
        cut,
        foreign,
    ];
    own.into_iter().chain(from_the_corpus()).collect()
}

/// Each track is in hexadecimal, without its End of Track. `onsets` are in seconds.
fn example(name: &str, format: u16, division: u16, tracks: &[&str], onsets: &[f64]) -> Example {
    let header = [format, tracks.len() as u16, division].map(u16::to_be_bytes).concat();
    let mut bytes = [b"MThd\0\0\0\x06", &header[..]].concat();
    for track in tracks {
        let words = track.split_whitespace().chain(["00", "FF", "2F", "00"]);
        let events: Vec<u8> = words.map(|word| u8::from_str_radix(word, 16).unwrap()).collect();
        bytes.extend([b"MTrk", &(events.len() as u32).to_be_bytes(), &events[..]].concat());
    }
    let facts = json!({
        "format": format, "division": division, "tracks": tracks.len(), "note_ons": onsets.len(),
        "first_note_on_s": onsets.first(), "last_note_on_s": onsets.last(),
    });
    Example { name: name.into(), bytes, facts }
}

fn from_the_corpus() -> Vec<Example> {
    let Some(folder) = env::var_os("ICTUS_SMF_CORPUS").map(PathBuf::from) else { return vec![] };
    let read = |name: &str| fs::read(folder.join(name)).unwrap();
    let listed: Map<_, _> = serde_json::from_slice(&read("expected.json")).unwrap();
    listed.into_iter().map(|(name, facts)| Example { bytes: read(&name), name, facts }).collect()
}
