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

fn band() -> String {
    "count_in = 1\nphrase = 'align'
     [[track]]\nname = 'bass'\nnotes = 'c4 e4'\n[[track]]\nname = 'keys'\nfile = 'a.mid'
     [[section]]\nbars = 6\ntrack.bass.gate = 1\n[[section]]\nbars = 1\ntrack.bass.out = 'x'"
        .into()
}

fn load(text: &str) -> Song {
    let file = midi(&[&[0, 0x90, 60, 90, 64, 0x80, 60, 0]]);
    Folder(&[("song.toml", text.as_bytes()), ("a.mid", &file)]).load().unwrap()
}

#[test]
fn an_edit_compiles_its_own_track_and_shares_the_others() {
    let song = load(&band());
    for (key, value) in
        [("notes", "g4*3"), ("gain", "-6"), ("cc.74.shape", "sine"), ("delay", "-1s")]
    {
        let edited = set(&song, key, value);
        let shared =
            song.tracks().iter().zip(edited.tracks()).map(|(old, new)| old.is_same_as(new));
        assert_eq!(shared.collect::<Vec<_>>(), [false, true, true], "{key}");
    }
}

#[test]
fn an_edit_reads_no_file_and_gives_what_writing_it_in_the_file_gives() {
    let describe = |song: &Song| {
        let all = |track| events_on(song, track, span("0", "9"), Default::default());
        let events: Vec<_> = (0..song.tracks().len()).map(all).collect();
        let phrase = song.grid(None, 0).unit_at(ictus_time::rhythm::Level::Phrase, frac("0"));
        let sounds: Vec<_> = song.tracks().iter().map(|track| track.sounds()).collect();
        format!("{:?}", (events, phrase, sounds, song.outputs(), song.lead(), song.peak_rate()))
    };
    for (key, value) in [
        ("velocity", "1 2 3"),
        ("gain", "-6"),
        ("delay", "-20ms"),
        ("out", "y"),
        ("meter", "3/4"),
        ("sysex", "F0 01 F7"),
        ("speed", "8"),
    ] {
        let edited =
            load(&band()).edited_with(&Edit::new("bass", key, value), &Folder(&[])).unwrap();
        let written =
            load(&band().replace("name = 'bass'", &format!("name = 'bass'\n{key} = '{value}'")));
        assert_eq!(describe(&edited), describe(&written), "{key}");
    }
    assert_eq!(set(&load(&band()), "click", "true").tracks().len(), 2, "the click counts in");
}

#[test]
fn memory_stays_flat_under_a_fader() {
    for (key, value) in [
        ("gain", (|turn| format!("-{}", turn % 30)) as fn(u32) -> String),
        ("cc.74.to", |turn| format!("{}", turn % 128)),
        ("out", |turn| format!("port {turn}")),
        ("sysex", |turn| format!("F0 {:02X} {:02X} F7", turn / 128, turn % 128)),
    ] {
        let turns = if key == "gain" { 10_101 } else { 300 };
        let mut song = set(&set(&load(&band()), "cc.74.shape", "sine"), key, &value(100));
        let counted = allocation_counter::measure(|| {
            (101..turns).for_each(|turn| song = set(&song, key, &value(turn)));
        });
        assert!(counted.bytes_current < 256, "{key}: {} more bytes", counted.bytes_current);
        assert_eq!(song.edits().len(), 2);
    }
}
