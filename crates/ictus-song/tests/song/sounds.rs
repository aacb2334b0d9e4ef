//! The keys that choose a sound.

use std::path::Path;

use ictus_song::{Song, SoundSource};
use ictus_time::Nanos;

use crate::support::*;

fn in_folder(text: &str) -> Song {
    Folder(&[("set/song.toml", text.as_bytes())]).load().unwrap_or_else(|error| panic!("{error}"))
}

#[test]
fn a_sample_has_a_root_a_level_and_a_place_on_the_card() {
    let keys =
        "notes = 'c'\nroot = 'a4'\ngain = '-4.5 dB'\nrelease = '50ms'\naudio_channels = [3, 4]";
    let song = in_folder(&format!("[[track]]\nsample = 'é a.wav'\n{keys}"));
    let sound = &song.tracks()[0].sounds()[0];
    assert_eq!(
        sound.source,
        SoundSource::Sample { path: "set/é a.wav".into(), root: 69, backing: None }
    );
    assert_eq!(
        (sound.gain, sound.release, sound.channels),
        (-4.5, Some(Nanos::from_millis(50)), Some((2, 3)))
    );
    assert!(song.tracks()[0].sounds()[0].has_own_voice());
}

#[test]
fn a_sample_with_no_notes_is_a_backing_track() {
    let song = in_folder("[[track]]\nsample = 'band.flac'\naudio_channels = 2");
    let sound = &song.tracks()[0].sounds()[0];
    assert!(matches!(sound.source, SoundSource::Sample { backing: Some(true), .. }));
    assert_eq!((sound.channels, song.outputs()), (Some((1, 1)), &[Some("audio".into())][..]));
}

#[test]
fn a_kit_has_a_file_for_each_note_and_groups_that_choke() {
    for choke in ["['hh', 46]", "[['hh', 'oh']]"] {
        let kit = "kit = { bd = 'a.wav', hh = 'b.wav', 46 = 'b.wav' }";
        let song = in_folder(&format!("[[track]]\n{kit}\nchoke = {choke}"));
        let SoundSource::Kit(pieces) = &song.tracks()[0].sounds()[0].source else {
            panic!("no kit")
        };
        let groups: Vec<_> = pieces.iter().map(|piece| (piece.key, piece.choke)).collect();
        assert_eq!(groups, [(36, None), (42, Some(0)), (46, Some(0))]);
        assert_eq!(song.sound_files(), [Path::new("set/a.wav"), Path::new("set/b.wav")]);
    }
}

#[test]
fn the_songs_soundfont_serves_tracks_with_no_sound_of_their_own() {
    let song =
        in_folder("soundfont = 'gm.sf2'\ntrack = [{}, { soundfont = '/x.sf2' }, { click = true }]");
    let sources: Vec<_> =
        song.tracks().iter().map(|track| track.sounds()[0].source.clone()).collect();
    let font = |path: &str| SoundSource::SoundFont(path.into());
    assert_eq!(sources, [font("set/gm.sf2"), font("/x.sf2"), SoundSource::Click]);
}

#[test]
fn cb_in_a_kit_is_the_cowbell() {
    let song = track("notes = 'cb'\nkit.cb = 'bell.wav'");
    let SoundSource::Kit(pieces) = &song.tracks()[0].sounds()[0].source else { panic!("no kit") };
    assert_eq!((pieces[0].key, played(&song, "1")), (56, "0:56".into()));
}

#[test]
fn sections_share_the_sounds_that_are_alike_up_to_a_limit() {
    let with_gains = |gains: &[i32]| {
        let section = |gain| format!("[[section]]\nbars = 1\ntrack.a.gain = {gain}\n");
        let sections: String = gains.iter().map(section).collect();
        Song::parse(&format!("[[track]]\nname = 'a'\nnotes = 'c4'\n{sections}"))
    };
    let song = with_gains(&[-3, 0, -6, -3]).unwrap();
    let track = &song.tracks()[0];
    assert_eq!([0, 1, 2, 3].map(|bar| track.sound_at(bar.into())), [1, 0, 2, 1]);
    assert_eq!(track.sounds().iter().map(|sound| sound.gain).collect::<Vec<_>>(), [0., -3., -6.]);

    let error = with_gains(&Vec::from_iter(-64..0)).unwrap_err();
    assert_eq!((error.message(), error.line()), ("a track has at most 64 sounds", Some(195)));
}

#[test]
fn a_click_in_one_section_sounds_as_a_click() {
    let text = "[[track]]\nname = 'a'\nnotes = 'c4'\n[[section]]\nbars = 1\ntrack.a.click = true";
    let song = Song::parse(text).unwrap();
    let sources = song.tracks()[0].sounds().iter().map(|sound| sound.source.clone());
    assert_eq!(sources.collect::<Vec<_>>(), [SoundSource::Default, SoundSource::Click]);
}

#[test]
fn a_list_of_files_gives_a_sound_for_each_variant_all_in_one_choke_group() {
    let kit = "kit = { hh = ['a', 'b', 'c'], oh = ['d', 'e'] }\nchoke = ['hh', 'oh']";
    let song = track(kit);
    let files = |sound: &ictus_song::Sound| {
        let SoundSource::Kit(pieces) = &sound.source else { panic!("no kit") };
        assert!(pieces.iter().all(|piece| piece.choke == Some(0)));
        pieces.iter().map(|piece| piece.path.to_string_lossy()).collect::<String>()
    };
    assert_eq!(song.tracks()[0].sounds().iter().map(files).collect::<Vec<_>>(), ["ad", "be", "cd"]);
    assert_eq!(song.sound_files().len(), 5);
}

#[test]
fn variants_have_their_limits() {
    let with = |files: usize, sections: i32| {
        let section = |gain| format!("[[section]]\nbars = 1\ntrack.a.gain = {gain}\n");
        let sections: String = (1..=sections).map(section).collect();
        let list: Vec<_> = (0..files).map(|file| format!("{file}.wav")).collect();
        let song = Song::parse(&format!("[[track]]\nname = 'a'\nkit.bd = {list:?}\n{sections}"));
        song.map(|song| song.tracks()[0].sounds().len()).map_err(|error| error.message().to_owned())
    };
    assert_eq!(with(64, 3), Ok(256));
    assert_eq!(with(64, 4).unwrap_err(), "a track has at most 256 sounds, counting each variant");
    for files in [0, 65] {
        assert_eq!(with(files, 0).unwrap_err(), "a note of a kit has from 1 to 64 files");
    }
}
