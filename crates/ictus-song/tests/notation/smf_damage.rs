//! MIDI files that are irregular, damaged or too large.

use ictus_song::smf::{self, MidiFile};
use ictus_song::{Gate, Message};
use proptest::prelude::*;

use crate::smf::{END, chunk, file, hex, notes, one_track};

const FIRST: &str = "00 90 3C 64 01 3C 00 00 3E 64 01 3E 00";
const SECOND: &str = "00 91 40 64 02 40 00";
const ALL_NOTES: [(u8, i64, i64); 3] = [(60, 0, 1), (62, 1, 2), (64, 0, 2)];

fn offsets(file: &MidiFile) -> Vec<usize> {
    file.warnings().iter().map(|warning| warning.offset).collect()
}

#[test]
fn an_empty_track_and_an_unknown_chunk_cost_no_notes() {
    let mut bytes = file(1, 4, &[FIRST, "", SECOND]);
    bytes.splice(14..14, chunk(b"XFIH", b"MTrk inside"));
    let file = smf::read(&bytes).unwrap();
    assert_eq!((notes(&file), file.tracks().len()), (ALL_NOTES.into(), 3));
    assert_eq!(file.warnings()[0].to_string(), "byte 14: skipped a chunk of unknown kind `XFIH`");
}

#[test]
fn a_wrong_track_length_costs_no_notes() {
    for length in [0, 5, 16, 18, 36, 255] {
        let mut bytes = file(1, 4, &[FIRST, SECOND]);
        bytes[21] = length;
        let file = smf::read(&bytes).unwrap();
        assert_eq!((notes(&file), offsets(&file)), (ALL_NOTES.into(), vec![18]), "{length}");
    }
}

#[test]
fn a_file_cut_anywhere_plays_its_whole_events_and_names_the_place() {
    let bytes = file(0, 4, &[FIRST]);
    let starts = [22, 26, 29, 32, 35];
    for length in 0..bytes.len() {
        let read = smf::read(&bytes[..length]);
        let Some(&last) = starts.iter().rfind(|&&start| start <= length) else {
            assert!(read.unwrap_err().offset <= length);
            continue;
        };
        let file = read.unwrap();
        assert_eq!(notes(&file).len(), usize::from(length >= 26) + usize::from(length >= 32));
        assert_eq!(offsets(&file), [last], "cut at {length}");
    }
}

#[test]
fn damage_costs_only_the_rest_of_its_own_track() {
    for damage in ["00 90 F0 3E", "00 C0 80", "FF FF FF FF 7F 90 3E 64", "00 FF 01 7F"] {
        let damaged = format!("00 90 3C 64 01 3C 00 {damage} 00 90 3F 64");
        let file = smf::read(&file(1, 4, &[&damaged, SECOND])).unwrap();
        assert_eq!((notes(&file), offsets(&file)), (vec![(60, 0, 1), (64, 0, 2)], vec![29]));
    }
    assert!(one_track("00 3C 64").warnings()[0].message.contains("no status byte"));
}

#[test]
fn a_value_above_127_is_held_there_and_the_track_plays_on() {
    let file =
        one_track("00 90 3C 90 01 80 3C FF 00 B0 07 C8 00 D0 80 00 E0 80 80 00 90 3E 64 01 3E 00");
    let read: Vec<_> = file.tracks()[0].events().iter().map(|event| event.message).collect();
    assert!(matches!(read[0], Message::Note { velocity: 127, .. }));
    let loudest = Message::Control { number: 7, value: 127 };
    assert_eq!(read[1..4], [loudest, Message::Pressure(127), Message::Bend(8_191)]);
    assert_eq!((notes(&file), offsets(&file)), (vec![(60, 0, 1), (62, 1, 2)], vec![22]));
    assert!(file.warnings()[0].message.starts_with("a value of 144 is held to 127"));
}

#[test]
fn meaningless_events_are_skipped_with_a_warning() {
    for event in [
        "FF 51 03 00 00 00",
        "FF 51 01 07",
        "FF 58 04 00 02 18 08",
        "FF 58 04 04 FF 18 08",
        "F0 03 43 90 F7",
        "F7 02 90 3C",
        "F2 00 01",
    ] {
        let file = one_track(&format!("00 {event} {SECOND}"));
        assert_eq!((notes(&file), offsets(&file)), (vec![(64, 0, 2)], vec![22]), "{event}");
        assert!(file.meters().is_empty() && file.sysex().is_empty());
    }
    assert_eq!(one_track(&"00 F8 ".repeat(1_000)).warnings().len(), 21);
}

#[test]
fn half_a_sysex_message_is_never_sent() {
    let bytes = file(0, 4, &["00 F0 01 43 01 F7 02 12 F7"]);
    assert!(smf::read(&bytes[..29]).unwrap().sysex().is_empty());
}

#[test]
fn a_header_that_makes_no_sense_is_refused_at_its_byte() {
    for (bytes, offset) in [
        (b"[[track]]".to_vec(), 0),
        (file(3, 4, &[""]), 8),
        (file(0, 0, &[""]), 12),
        (file(0, 0x8004, &[""]), 12),
        (file(0, 0xe700, &[""]), 12),
        (file(0, 4, &[]), 14),
        (b"RIFF\0\0\0\0RMID".to_vec(), 12),
    ] {
        assert_eq!(smf::read(&bytes).unwrap_err().offset, offset);
    }
}

#[test]
fn too_many_events_are_refused() {
    let events = [hex("00 C0 00"), [0, 0].repeat(1 << 20), hex(END)].concat();
    let bytes = [&file(0, 4, &[""])[..14], &chunk(b"MTrk", &events)].concat();
    assert!(smf::read(&bytes).unwrap_err().message.contains("more than 1048576 events"));
}

proptest! {
    #![proptest_config(crate::seeded(3_000))]

    #[test]
    fn whatever_is_read_from_a_corrupted_file_can_be_played(
        changes in prop::collection::vec(any::<(prop::sample::Index, u8)>(), 1..6),
    ) {
        let rich = "00 FF 51 03 0F 42 40 00 FF 58 04 03 02 18 08 00 F0 01 43 01 F7 02 12 F7";
        let mut bytes = file(1, 4, &[rich, FIRST, SECOND]);
        for (place, byte) in changes {
            *place.get_mut(&mut bytes) = byte;
        }
        let Ok(file) = smf::read(&bytes) else { return Ok(()) };
        for events in file.tracks().iter().map(|track| track.events()) {
            prop_assert!(events.is_sorted_by_key(|event| event.at));
            for event in events {
                prop_assert!(event.at < file.end() && file.denominator() % event.at.denom() == 0);
                if let Message::Note { key, velocity, gate: Gate::Until(end) } = event.message {
                    prop_assert!(key < 128 && (1..128).contains(&velocity) && end > event.at);
                }
            }
        }
    }
}
