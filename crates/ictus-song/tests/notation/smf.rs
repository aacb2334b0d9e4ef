//! Reading MIDI files that are built here byte by byte.

use ictus_song::smf::{self, Division, FileEvent, MidiFile};
use ictus_song::{Gate, Message};
use ictus_time::{Frac, Nanos};

use crate::frac;
use crate::midi_examples::{Example, examples};

pub const END: &str = "00 FF 2F 00";

pub fn hex(text: &str) -> Vec<u8> {
    text.split_whitespace().map(|byte| u8::from_str_radix(byte, 16).unwrap()).collect()
}

pub fn chunk(name: &[u8; 4], content: &[u8]) -> Vec<u8> {
    [name, &(content.len() as u32).to_be_bytes(), content].concat()
}

/// A file whose tracks are given in hex, each without its End of Track.
pub fn file(format: u16, division: u16, tracks: &[&str]) -> Vec<u8> {
    let header = [format, tracks.len() as u16, division].map(u16::to_be_bytes).concat();
    let tracks = tracks.iter().flat_map(|track| chunk(b"MTrk", &hex(&format!("{track} {END}"))));
    chunk(b"MThd", &header).into_iter().chain(tracks).collect()
}

/// One track at four ticks a quarter note.
pub fn one_track(events: &str) -> MidiFile {
    smf::read(&file(0, 4, &[events])).unwrap()
}

fn events(file: &MidiFile) -> impl Iterator<Item = &FileEvent> {
    file.tracks().iter().flat_map(|track| track.events())
}

/// The key, the start and the end of each note, in sixteenths.
pub fn notes(file: &MidiFile) -> Vec<(u8, i64, i64)> {
    let note = |event: &FileEvent| match event.message {
        Message::Note { key, gate: Gate::Until(end), .. } => {
            Some((key, (event.at * 16).floor(), (end * 16).floor()))
        }
        _ => None,
    };
    events(file).filter_map(note).collect()
}

#[test]
fn reads_every_channel_message() {
    let file = one_track(
        "00 91 3C 64 00 A2 3C 05 00 B3 07 50 00 C4 26 00 D5 11 00 EF 00 00 00 7F 7F 02 81 3C 40",
    );
    let read: Vec<_> = events(&file).map(|event| (event.channel, event.message)).collect();
    let expected = [
        (1, Message::Note { key: 60, velocity: 100, gate: Gate::Until(frac("1/8")) }),
        (2, Message::KeyPressure { key: 60, value: 5 }),
        (3, Message::Control { number: 7, value: 80 }),
        (4, Message::Program(38)),
        (5, Message::Pressure(17)),
        (15, Message::Bend(-8192)),
        (15, Message::Bend(8191)),
    ];
    assert_eq!(read, expected);
    assert_eq!(file.warnings(), []);
}

#[test]
fn running_status_outlives_meta_and_sysex_events() {
    let file = one_track("00 90 3C 64 00 FF 01 01 41 01 3C 00 00 F0 02 7E F7 00 3E 64 01 3E 00");
    assert_eq!(notes(&file), [(60, 0, 1), (62, 1, 2)]);
}

#[test]
fn no_note_on_is_lost() {
    for (case, events, expected) in [
        ("no length", "00 90 3C 64 00 3C 00 04 80 01 00", vec![(60, 0, 1)]),
        ("no end", "00 90 3C 64 08 B0 01 00", vec![(60, 0, 8)]),
        ("a stray end", "00 80 3C 00 01 90 3C 64 01 3C 00", vec![(60, 1, 2)]),
        ("overlap", "00 90 3C 64 02 3C 64 02 3C 00 02 3C 00", vec![(60, 0, 4), (60, 2, 6)]),
        ("on before off", "00 90 3C 64 02 3C 64 00 3C 00 02 3C 00", vec![(60, 0, 2), (60, 2, 4)]),
        (
            "struck twice, released once",
            "00 90 3C 64 01 3C 64 01 3C 00 06 3C 64 01 3C 00 09 3E 00",
            vec![(60, 0, 2), (60, 1, 2), (60, 8, 9)],
        ),
        (
            "two channels",
            "00 90 3C 64 00 91 3C 64 01 3C 00 01 90 3C 00",
            vec![(60, 0, 2), (60, 0, 1)],
        ),
    ] {
        assert_eq!(notes(&one_track(events)), expected, "{case}");
    }
}

#[test]
fn the_end_lies_after_an_event_on_the_last_tick() {
    let file = one_track("10 90 3C 64");
    assert_eq!((file.length(), file.end()), (Frac::ONE, frac("17/16")));
    assert_eq!(notes(&file), [(60, 16, 17)]);
    assert_eq!(one_track("00 90 3C 64 10 3C 00").end(), Frac::ONE);
}

#[test]
fn tempos_and_meters_come_from_every_track() {
    let conductor = "00 FF 51 03 0F 42 40 00 FF 58 04 03 02 18 08 0C FF 58 04 03 02 18 08";
    let file = smf::read(&file(1, 4, &[conductor, "04 FF 51 03 03 D0 90 14 FF 58 04 07 03 18 08"]));
    let file = file.unwrap();
    assert_eq!(file.tempo_map().time_at(frac("1/2")), Nanos::from_millis(1_250));
    let meters: Vec<_> = file.meters().iter().map(|m| (m.at, m.numerator, m.denominator)).collect();
    assert_eq!(meters, [(Frac::ZERO, 3, 4), (frac("3/2"), 7, 8)]);
}

#[test]
fn format_2_plays_its_tracks_in_turn_each_at_its_own_tempo() {
    let slow = "00 FF 51 03 0F 42 40 00 90 3C 64 04 3C 00";
    let file = smf::read(&file(2, 4, &[slow, "00 90 3E 64 04 3E 00"])).unwrap();
    assert_eq!(notes(&file), [(60, 0, 4), (62, 4, 8)]);
    assert_eq!(file.tempo_map().time_at(file.length()), Nanos::from_millis(1_500));
}

#[test]
fn time_code_counts_seconds_whatever_the_tempo() {
    // The note comes at tick 3,000.
    let track = "00 FF 51 03 0F 42 40 97 38 90 3C 64";
    for (division, frames, ticks, millis) in [(0xe728, 25, 40, 3_000), (0xe364, 29, 100, 1_001)] {
        let file = smf::read(&file(0, division, &[track])).unwrap();
        assert_eq!(file.division(), Division::Timecode { frames, ticks });
        assert_eq!(file.tempo_map().time_at(file.length()), Nanos::from_millis(millis));
    }
}

#[test]
fn rmid_is_unwrapped() {
    let inner = file(0, 4, &["00 90 3C 64 04 3C 00"]);
    let length = (inner.len() as u32).to_le_bytes();
    let parts: [&[u8]; 4] = [b"RIFF\0\0\0\0RMIDDISP\x01\0\0\0x\0data", &length, &inner, b"\0LIST"];
    let wrapped = parts.concat();
    assert!(smf::is_midi_file(&wrapped) && !smf::is_midi_file(b"RIFF\0\0\0\0WAVE"));
    let file = smf::read(&wrapped).unwrap();
    assert_eq!((notes(&file), file.warnings()), (vec![(60, 0, 4)], &[][..]));
}

#[test]
fn sysex_comes_whole_however_it_is_packed() {
    for events in [
        "01 F0 04 43 12 00 F7",
        "01 F0 01 43 02 F7 01 12 02 F7 02 00 F7",
        "01 F7 05 F0 43 12 00 F7",
        "01 F0 05 F0 43 12 00 F7",
        "01 F0 03 43 12 00",
    ] {
        let file = one_track(events);
        assert_eq!(file.sysex(), [hex("F0 43 12 00 F7")], "{events}");
        assert_eq!(self::events(&file).map(|event| event.at).collect::<Vec<_>>(), [frac("1/16")]);
    }
}

#[test]
fn an_escape_may_carry_notes_but_not_clock() {
    let file = one_track("00 F7 04 F8 90 3C 64 02 80 3C 00");
    assert_eq!(notes(&file), [(60, 0, 2)]);
    assert_eq!(file.warnings()[0].to_string(), "byte 22: skipped the system message F8");
}

#[test]
fn each_port_has_keys_of_its_own() {
    let file = one_track("00 90 3C 64 01 FF 21 01 01 00 3C 64 01 3C 00 01 FF 21 01 00 00 3C 00");
    assert_eq!(notes(&file), [(60, 0, 3), (60, 1, 2)]);
    assert_eq!(events(&file).map(|event| event.port).collect::<Vec<_>>(), [0, 1]);
}

#[test]
fn a_name_is_plain_text() {
    let name = |events| one_track(events).tracks()[0].name().map(str::to_owned);
    assert_eq!(name("00 FF 03 06 46 6C FB 74 65 00").unwrap(), "Flûte");
    assert_eq!(name("00 FF 03 05 C3 A9 1B 5B 48").unwrap(), "é [H");
    assert_eq!(name("00 FF 03 01 20"), None);
}

#[test]
fn files_of_many_shapes_hold_what_they_are_known_to() {
    for Example { name, bytes, facts: expected } in examples() {
        let file = smf::read(&bytes).unwrap();
        let onsets = events(&file).filter(|event| matches!(event.message, Message::Note { .. }));
        let mut times: Vec<_> = onsets.map(|event| file.tempo_map().time_at(event.at)).collect();
        times.sort();
        let number = |key: &str| expected[key].as_u64().unwrap();
        assert_eq!(u64::from(file.format()), number("format"), "{name}");
        assert_eq!(file.division(), Division::PerQuarter(number("division") as u16), "{name}");
        assert_eq!(file.tracks().len() as u64, number("tracks"), "{name}");
        assert_eq!(times.len() as u64, number("note_ons"), "{name}");
        for (key, time) in [("first_note_on_s", times.first()), ("last_note_on_s", times.last())] {
            if let Some(seconds) = expected[key].as_f64() {
                assert!((time.unwrap().as_secs_f64() - seconds).abs() < 0.6e-6, "{name}: {key}");
            }
        }
    }
}
