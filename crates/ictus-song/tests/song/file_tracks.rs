//! What a MIDI file says beyond its notes, and a track's keys for it.

use ictus_song::export::{Excerpt, MidiOptions, to_midi, write_csv};
use ictus_song::{Edit, Event, Message, Pass, Song, SongError};
use ictus_time::Nanos;

use crate::support::*;

const GM_ON: &str = "F0 05 7E 7F 09 01 F7";
const GS_RESET: &str = "F0 0A 41 10 42 12 40 00 7F 00 41 F7";
const XG_ON: &str = "F0 08 43 10 4C 00 00 7E 00 F7";
/// Three quarter notes and an eighth, with nothing after the last note-off.
const CLIP: &str = "00 90 3C 64 10 3C 00 20 3E 64 08 3E 00";

fn file(tracks: &[&str]) -> Vec<u8> {
    let bytes =
        |track: &&str| track.split(' ').map(|it| u8::from_str_radix(it, 16).unwrap()).collect();
    let tracks: Vec<Vec<u8>> = tracks.iter().map(bytes).collect();
    midi(&tracks.iter().map(Vec::as_slice).collect::<Vec<_>>())
}

fn alone(tracks: &[&str]) -> Song {
    Folder(&[("a.mid", &file(tracks))]).load().unwrap()
}

fn try_as_track(tracks: &[&str], keys: &str) -> Result<Song, SongError> {
    let text = format!("[[track]]\nname = 'x'\nfile = 'a.mid'\n{keys}");
    Folder(&[("song.toml", text.as_bytes()), ("a.mid", &file(tracks))]).load()
}

fn as_track(tracks: &[&str], keys: &str) -> Song {
    try_as_track(tracks, keys).unwrap_or_else(|error| panic!("{error}"))
}

fn notes(song: &Song) -> Vec<Event> {
    let all = Excerpt::new(song, Some(1)).unwrap().events().map(|timed| timed.event);
    all.filter(|event| matches!(event.message, Message::Note { .. })).collect()
}

/// `MILLISECONDS:MESSAGE` for each event of the first bar.
fn timed(song: &Song) -> String {
    let events = Excerpt::new(song, Some(1)).unwrap().events();
    let shown = events.map(|it| format!("{}:{}", it.time.0 / 1_000_000, shown(&it.event)));
    shown.collect::<Vec<_>>().join(" ")
}

#[test]
fn a_clip_is_rounded_up_to_the_bars_of_each_section() {
    assert_eq!(onsets(&as_track(&[CLIP], ""), "1"), "0 3/4 7/8");
    assert_eq!(onsets(&as_track(&[CLIP], "length = 'bars'"), "2"), "0 3/4 1 7/4");
    assert_eq!(onsets(&as_track(&[CLIP], "length = 'bars'\nspeed = 2"), "2"), "0 3/8 1 11/8");
    let keys =
        "length = 'bars'\ncc.1 = 5\n[[section]]\nbars = 1\n[[section]]\nbars = 4\nmeter = '3/4'";
    assert_eq!(
        played(&as_track(&[CLIP], keys), "3"),
        "0:cc1=5 0:60 3/4:62 1:cc1=5 1:60 7/4:62 5/2:cc1=5 5/2:60"
    );
}

#[test]
fn a_length_cuts_or_pads_a_file() {
    assert_eq!(onsets(&as_track(&[CLIP], "length = '3/4'"), "2"), "0 3/4 3/2");
    assert_eq!(onsets(&as_track(&[CLIP], "length = '2 bars'"), "3"), "0 3/4 2 11/4");
    assert_eq!(onsets(&as_track(&[CLIP], "length = '1 bar'\nmeter = '2/4'"), "1"), "0 1/2");
    for wrong in ["'0 bars'", "'long'", "-1", "'1/1000000000'"] {
        assert_eq!(
            try_as_track(&[CLIP], &format!("length = {wrong}")).unwrap_err().line(),
            Some(4 - usize::from(wrong.len() > 9))
        );
    }
    assert!(refusal("[[track]]\nnotes = 'c4'\nlength = 2").summary().contains("plays a MIDI file"));
}

#[test]
fn a_clip_that_would_drift_is_warned_of_until_it_has_a_length() {
    let song = as_track(&[CLIP], "");
    assert!(matches!(song.warnings(), [only] if only.contains("length = \"bars\"")));
    assert!(song.edited(&Edit::new("x", "length", "bars")).unwrap().warnings().is_empty());
    for (clip, keys) in
        [("00 90 3C 64 20 3C 00", ""), (CLIP, "meter = '7/8'"), (CLIP, "cycle = 'bar'")]
    {
        assert!(as_track(&[clip], keys).warnings().is_empty(), "{keys}");
    }
}

#[test]
fn a_part_is_one_track_by_name_or_number() {
    let tracks =
        ["00 FF 03 01 54", "00 FF 03 04 42 61 73 73 00 90 24 64 10 24 00", "00 91 7F 64 40 7F 00"];
    assert_eq!(played(&as_track(&tracks, "part = 'bass'\ntranspose = 2"), "2"), "0:38 1:38");
    let keys = "part = 2\n[[section]]\nbars = 1\n[[section]]\nbars = 1\ntrack.x.part = 1";
    assert_eq!(played(&as_track(&tracks, keys), "2"), "0:127 1:36");
    let edited = as_track(&tracks, "part = 1").edited(&Edit::new("x", "part", "track2")).unwrap();
    assert_eq!(played(&edited, "1"), "0:127");
    let error = |keys| try_as_track(&tracks, keys).unwrap_err().to_string();
    assert!(error("part = 'bas'").contains("Bass") && error("part = 3").contains("from 1 to 2"));
}

#[test]
fn ports_get_outputs_or_else_channels_of_their_own() {
    let tracks = [
        "00 FF 21 01 00 00 90 3C 64 00 91 3D 64 40 3D 00 00 90 3C 00",
        "00 FF 21 01 01 00 90 3E 64 40 3E 00",
    ];
    let places = |song: Song| {
        let out = |note: &Event| song.outputs()[usize::from(note.out)].clone().unwrap_or_default();
        listed(&notes(&song), |note| format!("{}{}", out(note), note.channel + 1))
    };
    assert_eq!(places(alone(&tracks)), "1 2 3");
    assert_eq!(places(as_track(&tracks, "out = 'a'")), "a1 a2 a3");
    assert_eq!(places(as_track(&tracks, "out = 'a'\nport.1 = 'b'")), "a1 a2 b1");
    assert_eq!(places(as_track(&tracks, "part = 2\nout = 'b'")), "b1");
    assert_eq!(
        places(alone(&tracks).edited(&Edit::new("track2", "port.1", "b")).unwrap()),
        "1 2 b1"
    );
    assert_eq!(as_track(&tracks, "port.1 = 'b'").tracks()[0].outputs().len(), 2);
    assert!(try_as_track(&tracks, "port.2 = 'b'").unwrap_err().to_string().contains("are 0, 1"));
}

#[test]
fn a_port_that_finds_no_free_channel_is_warned_of() {
    let full: Vec<String> = (0..16).map(|channel| format!("00 C{channel:X} 01")).collect();
    let song = alone(&[&full.join(" "), "00 FF 21 01 01 00 C0 02 00 C9 02"]);
    assert!(
        matches!(song.warnings(), [only] if only.contains("channel 1, 10") && only.contains("port.1"))
    );
}

#[test]
fn a_channel_that_a_file_makes_a_drum_part_is_not_transposed() {
    let keys_after = |set_up: &str| {
        let tracks = [set_up, "00 9A 24 64 00 99 26 64 40 26 00 00 9A 24 00"];
        listed(&notes(&as_track(&tracks, "part = 2\ntranspose = 1")), shown)
    };
    for (set_up, expected) in [
        ("00 CA 00", "37 38"),
        ("00 F0 0A 41 10 42 12 40 1A 15 02 0F F7", "36 38"),
        ("00 F0 0A 41 10 42 12 40 10 15 00 1B F7", "37 39"),
        ("00 F0 08 43 13 4C 08 0A 07 01 F7", "36 38"),
        (&format!("00 {XG_ON} 00 BA 00 7F 00 CA 00 00 B9 00 00 00 C9 00"), "36 38"),
        ("00 BA 00 78 00 CA 00", "36 38"),
        ("00 BA 00 79 00 CA 00", "37 38"),
        (&format!("00 {GS_RESET} 00 BA 00 7F 00 CA 00"), "37 38"),
    ] {
        assert_eq!(keys_after(set_up), expected, "{set_up}");
    }
}

#[test]
fn a_reset_goes_early_and_all_else_stays_in_time() {
    for reset in [GM_ON, GS_RESET, XG_ON] {
        let tracks = ["00 C0 05 00 90 3C 64 40 3C 00", &format!("00 {reset}")];
        for song in [alone(&tracks), as_track(&tracks, "")] {
            assert_eq!(timed(&song), "-55:sysex 0:program=5 0:60");
            assert_eq!(song.lead(), Nanos::from_millis(55));
        }
    }
    let twice = format!("00 B0 07 01 00 {GM_ON} 00 {XG_ON} 00 F0 02 7D F7 00 C0 05");
    assert_eq!(timed(&alone(&[&twice])), "-110:cc7=1 -110:sysex -55:sysex 0:sysex 0:program=5");
    assert_eq!(timed(&alone(&[&format!("00 {GM_ON} 10 C0 05")])), "0:sysex 500:program=5");
    let keyed = track("sysex = 'F0 7E 7F 09 01 F7 F0 7D F7'\nprogram = 5\nprogram_early = '10ms'");
    assert_eq!(timed(&keyed), "-65:sysex -10:sysex -10:program=5");
}

#[test]
fn the_order_within_a_tick_is_kept_in_events_and_in_an_export() {
    let first = "00 90 3C 64 00 B0 07 01 00 C0 05 10 B0 40 7F 00 80 3C 00 00 B0 40 00";
    let song = alone(&[first, "00 C0 09"]);
    assert_eq!(timed(&song), "0:program=9 0:60 0:cc7=1 0:program=5 500:cc64=127 500:cc64=0");

    let exported = to_midi(&Excerpt::new(&song, None).unwrap(), &MidiOptions::default(), |_| ());
    let mut csv = Vec::new();
    write_csv(&exported.unwrap(), &mut csv).unwrap();
    let csv = String::from_utf8(csv).unwrap();
    let kinds = csv
        .lines()
        .filter_map(|line| line.strip_prefix("2, ")?.split(", ").nth(1)?.strip_suffix("_c"));
    let expected = ["Note_on", "Control", "Program", "Control", "Note_off", "Control"];
    assert_eq!(kinds.collect::<Vec<_>>(), expected);
}

#[test]
fn a_chased_track_gives_what_is_left_of_its_notes() {
    let under_way = |song: &Song, position| {
        let mut notes = Vec::new();
        song.notes_under_way(0, frac(position), Pass::default().into(), |note| notes.push(note));
        listed(&notes, |note| format!("{}-{}", shown(note), gate(note)))
    };
    let pad = "notes = '<[60,64]@40 67>'\ngate = 1";
    assert_eq!(under_way(&track(pad), "30"), "");
    let chased = track(&format!("{pad}\nchase = true"));
    assert_eq!(["0", "30", "40"].map(|at| under_way(&chased, at)), ["", "60-40 64-40", ""]);
    assert_eq!(under_way(&track("notes = '60/8'\ngate = '5s'\nchase = true"), "2"), "60-1.0s");
    assert_eq!(under_way(&as_track(&[CLIP], "chase = true\nlength = 1"), "29/16"), "62-15/8");
    let keys = "name = 'x'\nchase = true\n[[section]]\nbars = 1\ntrack.x.notes = '60'\ntrack.x.gate = 3\n[[section]]\nbars = 4";
    assert_eq!(under_way(&track(keys), "2"), "60-3");
}
