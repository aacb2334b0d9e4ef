//! Live edits.

use ictus_song::{Edit, Song};

use crate::support::*;

fn set(song: &Song, key: &str, value: &str) -> Song {
    song.edited(&Edit::new("BASS", key, value)).unwrap_or_else(|error| panic!("{error}"))
}

#[test]
fn edits_add_up_and_the_latest_of_a_key_wins() {
    let written = track("name = 'bass'\nnotes = 'c4'\ncycle = 'bar'\ncc.1 = 1");
    let edits = [
        ("notes", "[c4 d4]"),
        ("CC.74", "9"),
        ("step", "1/4"),
        ("bank", "1 2"),
        ("notes", "e4 f4"),
    ];
    let edited = edits
        .iter()
        .fold(set(&written, "transpose", "1"), |song, (key, value)| set(&song, key, value));
    assert_eq!(played(&edited, "1/2"), "0:cc0=1 0:cc32=2 0:cc1=1 0:cc74=9 0:65 1/4:66");
    assert_eq!(played(&written, "1"), "0:cc1=1 0:60");
}

#[test]
fn a_section_still_changes_an_edited_track() {
    let song = track(
        "name = 'bass'\n[[section]]\nbars = 1\n[[section]]\nbars = 1\ntrack.bass.transpose = 2",
    );
    assert_eq!(played(&set(&song, "notes", "c4"), "2"), "0:60 1:62");
}

#[test]
fn a_bad_edit_says_what_is_wrong() {
    let song = track("name = 'bass'\nnotes = 'c4'");
    let hint = |track, key, value| {
        let error = song.edited(&Edit::new(track, key, value)).unwrap_err();
        error.hint().unwrap().to_owned()
    };
    assert_eq!(hint("bas", "gate", "1"), "did you mean `bass`?");
    assert_eq!(hint("bass", "gaet", "1"), "did you mean `gate`?");
    assert!(hint("bass", "speed", "1000000").contains("lower speed"));
    assert!(hint("bass", "name", "x").contains("song file"));
}

#[test]
fn an_edit_that_names_a_file_is_known_and_none_can_hide_one() {
    let names_file = |key, value| Edit::new("bass", key, value).names_file();
    for key in ["file", " File ", "sample", "kit.bd", "SoundFont"] {
        assert!(names_file(key, "x"), "{key}");
    }
    assert!(names_file("sysex", "x.syx ") && !names_file("sysex", "F0 01 F7"));

    let song = track("name = 'bass'\nnotes = 'c4'");
    let smuggled = [
        ("gate", "1\"\nsample = \"x.wav"),
        ("bank", "[1, 2]\nsample = 'x.wav'"),
        ("gate = 1\nsample", "x.wav"),
        ("\"sample\"", "x.wav"),
    ];
    for (key, value) in smuggled {
        assert!(song.edited(&Edit::new("bass", key, value)).is_err(), "{key} {value}");
    }
}
