//! MIDI files, alone and as a track's `file`.

use ictus_song::{Edit, Message, Pass, Song};
use ictus_time::Nanos;

use crate::midi_examples::{Example, examples};
use crate::support::*;

/// One bar on channel 3: a quarter note, and the pedal down until the very last tick.
const PEDALLED: &[u8] = &[0, 0xb2, 64, 127, 0, 0x92, 60, 90, 16, 0x82, 60, 0, 48, 0xb2, 64, 0];

fn alone(tracks: &[&[u8]]) -> Song {
    Folder(&[("A.MID", &midi(tracks))]).load().unwrap()
}

fn as_track(file: &[u8], keys: &str) -> Song {
    let text = format!("[[track]]\nfile = 'a.mid'\n{keys}");
    Folder(&[("set/song.toml", text.as_bytes()), ("set/a.mid", &midi(&[file]))]).load().unwrap()
}

#[test]
fn a_file_alone_brings_its_tracks_tempo_and_meter() {
    let heading = b"\0\xff\x03\x04Tune\0\xff\x51\x03\x0f\x42\x40\0\xff\x58\x04\x03\x02\x18\x08";
    let named = [b"\0\xff\x03\x04Bass", PEDALLED].concat();
    let song = alone(&[heading, &named, &named, PEDALLED]);
    let names: Vec<&str> = song.tracks().iter().map(|track| track.name()).collect();
    assert_eq!((song.title(), names), (Some("Tune"), vec!["Bass", "Bass 2", "track3"]));
    assert_eq!(song.tempo_map().time_at(frac("1/4")), Nanos::from_secs(1));
    assert_eq!(song.form().meter_at(frac("0")).to_string(), "3/4");
}

#[test]
fn nothing_on_the_last_tick_is_lost() {
    assert_eq!(played(&alone(&[PEDALLED]), "9"), "0:cc64=127 0:60 1:cc64=0");
    assert_eq!(played(&as_track(PEDALLED, ""), "3/2"), "0:cc64=127 0:60 1:cc64=0 1:cc64=127 1:60");
    let sections = "[[section]]\nbars = 1\n[[section]]\nbars = 1\nonly = []";
    assert_eq!(played(&as_track(PEDALLED, sections), "2"), "0:cc64=127 0:60 1:cc64=0");
}

#[test]
fn a_file_with_nothing_in_it_is_a_song_of_no_length() {
    let song = alone(&[&[]]);
    assert_eq!((song.tracks().len(), song.end()), (0, Some(frac("0"))));
}

#[test]
fn a_track_keeps_what_the_file_says_unless_it_says_otherwise() {
    let note = |keys| {
        let note = *events(&as_track(PEDALLED, keys), "1/2").last().unwrap();
        (shown(&note), note.channel, velocity(&note), gate(&note))
    };
    assert_eq!(note(""), ("60".into(), 2, 90, "1/4".into()));
    let keys = "channel = 5\ntranspose = 2\nvelocity = 30\ngate = 0.5\nspeed = 2";
    assert_eq!(note(keys), ("62".into(), 4, 30, "1/16".into()));
    assert_eq!(events(&as_track(PEDALLED, "program = 1"), "1")[0].channel, 2);
}

#[test]
fn a_tracks_program_stands_in_for_the_files() {
    let song = as_track(&[0, 0xc0, 5, 0, 0xc1, 6, 64, 0xb0, 1, 1], "program = 9");
    assert_eq!(played(&song, "1"), "0:program=9 0:program=6");
    assert_eq!(restored(&song, "1/2"), "program=9 program=6");
}

#[test]
fn drums_in_a_file_are_not_transposed() {
    assert_eq!(
        played(&as_track(&[0, 0x99, 36, 90, 64, 0x89, 36, 0], "transpose = 5"), "1"),
        "0:36"
    );
}

#[test]
fn sysex_in_a_file_keeps_its_bytes_beside_the_tracks_own() {
    let song = as_track(&[16, 0xf0, 2, 0x42, 0xf7, 48, 0xc0, 1], "sysex = 'F0 01 F7'");
    let bytes = |message| if let Message::SysEx(id) = message { song.sysex(id)[1] } else { 0 };
    assert_eq!(listed(&events(&song, "1"), |event| bytes(event.message)), "1 66");
}

#[test]
fn a_seek_in_a_file_restores_its_parameters_in_order() {
    let song = alone(&[&[
        0, 0xc0, 5, 0, 0xb0, 7, 100, 0, 101, 0, 0, 100, 0, 0, 6, 12, 0, 101, 127, 0, 100,
        127, //
        64, 0xe0, 0, 0, 0, 0xb0, 1, 9, 64, 0xb0, 121, 0, 0, 7, 20, 64, 7, 30,
    ]]);
    let range = "cc101=0 cc100=0 cc6=12";
    let before_reset = format!("program=5 cc1=9 cc7=100 {range} cc101=127 cc100=127 bend=-8192");
    assert_eq!(restored(&song, "3/2"), before_reset);
    assert_eq!(restored(&song, "5/2"), format!("program=5 cc7=20 {range}"));
}

#[test]
fn a_repeating_file_restores_from_the_pass_before() {
    let late = &[32, 0xb0, 1, 7, 32, 0xb0, 2, 8];
    assert_eq!(restored(&as_track(late, ""), "1/4"), "");
    assert_eq!(restored(&as_track(late, ""), "5/4"), "cc1=7 cc2=8");
    let sections = "[[section]]\nbars = 1\n[[section]]\nbars = 1";
    assert_eq!(restored(&as_track(late, sections), "5/4"), "cc1=7 cc2=8");
}

#[test]
fn a_damaged_file_is_warned_of_or_refused_by_name() {
    let whole = midi(&[PEDALLED]);
    let cut = Folder(&[("a.mid", &whole[..whole.len() - 6])]).load().unwrap();
    assert!(cut.warnings()[0].starts_with("a.mid: byte "), "{:?}", cut.warnings());
    let error = Folder(&[("a.kar", b"not MIDI at all")]).load().unwrap_err();
    assert!(error.summary().starts_with("a.kar: byte 0"), "{error}");
    let error = Folder(&[("a.toml", b"[[track]]\nfile = 'b.mid'")]).load().unwrap_err();
    assert!(error.summary().starts_with("a.toml:2:8: cannot read b.mid"), "{error}");
}

#[test]
fn an_edit_reads_no_file_again() {
    let edit = Edit::new("track1", "transpose", "12");
    for song in [alone(&[PEDALLED]), as_track(PEDALLED, "")] {
        let edited = song.edited_with(&edit, &Folder(&[])).unwrap();
        assert_eq!(played(&edited, "1"), "0:cc64=127 0:72");
        assert_eq!(edited.sources(), song.sources());
    }
}

#[test]
fn files_of_many_shapes_play_every_note_at_its_time() {
    for Example { name, bytes, facts } in examples() {
        let song = Folder(&[("a.mid", &bytes)]).load().unwrap_or_else(|error| panic!("{error}"));
        let all = (0..song.tracks().len())
            .flat_map(|track| events_on(&song, track, span("0", "1000000"), Pass::default()));
        let notes = all.filter(|event| matches!(event.message, Message::Note { .. }));
        let times: Vec<Nanos> = notes.map(|note| song.tempo_map().time_at(note.at)).collect();
        assert_eq!(times.len(), facts["note_ons"], "{name}");
        for (time, key) in
            [(times.iter().min(), "first_note_on_s"), (times.iter().max(), "last_note_on_s")]
        {
            if let Some(seconds) = facts[key].as_f64() {
                assert!((time.unwrap().as_secs_f64() - seconds).abs() < 1e-6, "{name}: {key}");
            }
        }
    }
}
