//! The songs that come with ictus.

use std::path::Path;

use ictus_song::{Pass, Song};

use crate::support::*;

fn shipped(name: &str) -> Song {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../config/songs").join(name);
    Song::load(&path).unwrap_or_else(|error| panic!("{error}"))
}

#[test]
fn every_track_of_every_song_has_something_to_play() {
    for name in [
        "acid.toml",
        "demo.toml",
        "balkan.toml",
        "jazz.toml",
        "layers.toml",
        "seven.toml",
        "starter.toml",
        "techno.toml",
        "timebase.toml",
    ] {
        let song = shipped(name);
        assert_eq!(song.warnings(), [""; 0], "{name}");
        for track in 0..song.tracks().len() {
            assert_ne!(events_on(&song, track, span("0", "40"), Pass::default()), [], "{name}");
        }
    }
}

#[test]
fn the_demo_lasts_about_a_minute() {
    let song = shipped("demo.toml");
    let seconds = song.tempo_map().time_at(song.end().unwrap()).as_secs_f64();
    assert!((55.0..70.0).contains(&seconds), "{seconds}");
}

#[test]
fn seven_elevenths_meet_five_eighths_at_the_end() {
    let song = shipped("layers.toml");
    let bass = &song.tracks()[song.track_named("bass").unwrap()];
    let place = bass.locate(frac("35") - frac("1/8"));
    assert_eq!((song.end(), place.bar, place.beat), (Some(frac("35")), 56, frac("5")));
    assert_eq!(song.form().sections()[0].phrase_bars(), 55);
}

#[test]
fn the_timebase_tracks_meet_after_nine_and_eight_passes() {
    let song = shipped("timebase.toml");
    let thirty_beats = frac("15/2");
    let passes =
        |track: usize| thirty_beats / song.tracks()[track].cycle_at(frac("0")).unwrap().length();
    assert_eq!([passes(0), passes(1)], [frac("9"), frac("8")]);
    assert_eq!(song.tempo_map().time_at(events(&song, "1")[0].length).to_string(), "0.191780822");
}
