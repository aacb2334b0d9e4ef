use std::io;
use std::path::{Path, PathBuf};

use ictus_song::{Edit, Files, Song, SongError};

use crate::support::{Folder, events, played, refusal, restored, track};

const INSTRUMENTS: Folder<'static> = Folder(&[
    ("synths/wren.csv", include_bytes!("../instruments/wren.csv")),
    ("synths/wren.triggers.csv", include_bytes!("../instruments/wren.triggers.csv")),
    ("synths/heron.midnam", include_bytes!("../instruments/heron.midnam")),
    (
        "synths/korg.csv",
        b"manufacturer,parameter_name,nrpn_msb,nrpn_lsb,nrpn_max_value\nKORG,Arp,0,2,127",
    ),
    ("synths/torn.csv", b"parameter_name,cc_msb\nCutoff,x"),
]);

struct SongWithInstruments(String);

impl Files for SongWithInstruments {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        if path == Path::new("song.toml") {
            Ok(self.0.clone().into())
        } else {
            INSTRUMENTS.read(path)
        }
    }

    fn instruments(&self) -> Vec<PathBuf> {
        INSTRUMENTS.0.iter().map(|(name, _)| name.into()).collect()
    }
}

fn load(instrument: &str, keys: &str) -> Result<Song, SongError> {
    let text = format!("[[track]]\nname = 'a'\ninstrument = '{instrument}'\n{keys}");
    Song::load_with(Path::new("song.toml"), &SongWithInstruments(text))
}

#[track_caller]
fn bar(instrument: &str, keys: &str) -> String {
    played(&load(instrument, keys).unwrap_or_else(|error| panic!("{error}")), "1")
}

#[test]
fn a_parameter_is_sent_as_its_file_says() {
    assert_eq!(bar("synths/wren.csv", "param.Cutoff = '20 100'"), "0:cc43=20 1/2:cc43=100");
    assert_eq!(bar("wren", "param.rate = 8193"), "0:cc16=64 0:cc48=1");
    assert_eq!(bar("wren", "param.depth = 255"), "0:cc102=127 0:cc58=64");
    assert_eq!(bar("wren", "param.lfo_wave_2 = 1000"), "0:cc99=2 0:cc98=5 0:cc6=7 0:cc38=104");
    assert_eq!(bar("korg", "param.arp = 100"), "0:cc99=0 0:cc98=2 0:cc6=100");
    assert_eq!(played(&track("param.volume = 90"), "1"), "0:cc7=90");
}

#[test]
fn a_shape_spans_the_parameters_range_and_is_right_after_a_seek() {
    let song = load("wren", "param.key_track = { shape = 'square' }").unwrap();
    assert_eq!(played(&song, "1"), "0:cc44=1 1/2:cc44=3");
    let song = load("wren", "param.depth = { shape = 'square', from = 3 }").unwrap();
    assert_eq!(restored(&song, "1/3"), "cc102=1 cc58=64");
    let song = load("korg", "param.arp = 100").unwrap();
    assert_eq!(restored(&song, "1/3"), "cc99=0 cc98=2 cc6=100");
}

#[test]
fn a_name_is_a_lock_and_a_marks_own_name_wins() {
    let locked = bar("wren", "notes = '60:depth=255 62'\nparam.depth = 2");
    assert_eq!(locked, "0:cc102=127 0:cc58=64 0:60 1/2:cc102=1 1/2:cc58=0 1/2:62");
    assert_eq!(bar("wren", "notes = '60:param.delay=40 62:delay=5ms'"), "0:cc94=40 0:60 1/2:62");
    assert_eq!(played(&track("notes = '60:Cutoff=110'"), "1"), "0:cc74=110 0:60");
}

#[test]
fn a_program_by_name_brings_its_bank() {
    assert_eq!(bar("heron", "program = 'Warm Pad'"), "0:cc0=80 0:cc32=1 0:program=7");
    assert_eq!(bar("heron", "bank = 5\nprogram = 'Warm Pad'"), "0:cc0=5 0:program=7");
    assert_eq!(bar("heron", "program = '12'"), "0:program=12");
    assert_eq!(played(&track("program = 'warm pad'"), "1"), "0:program=89");
    assert!(load("heron", "program = 'far bell'").unwrap().warnings()[0].contains("`sysex`"));
}

#[test]
fn drums_are_named_by_the_kit_then_the_instrument_then_general_midi() {
    assert_eq!(bar("wren", "notes = 'bd laser_zap sd c4'"), "0:24 1/4:33 1/2:38 3/4:60");
    assert_eq!(
        bar("wren", "notes = 'bd kick zip sd'\nkit = { bd = 1, zip = '2' }"),
        "0:1 1/4:1 1/2:2 3/4:38"
    );
    assert!(bar("heron", "notes = 'thump'\nprogram = 'tin kit'").ends_with(" 0:40"));

    let song = track("notes = 'bd sd'\nkit = { bd = 35, sd = 40 }\nout = 'drums'");
    assert_eq!((played(&song, "1"), events(&song, "1")[0].channel), ("0:35 1/2:40".into(), 9));
    assert!(song.sound_files().is_empty());
}

#[test]
fn an_edit_or_a_section_changes_what_the_tracks_own_names_mean() {
    let song = track("notes = 'bd'\nparam.cutoff = 5");
    let edit = |song: &Song, key, value| {
        song.edited_with(&Edit::new("track1", key, value), &SongWithInstruments(String::new()))
            .unwrap()
    };
    let song = edit(&song, "instrument", "wren");
    assert_eq!(played(&song, "1"), "0:cc43=5 0:24");
    let song = edit(&edit(&song, "kit.bd", "50"), "param.cutoff", "6 7");
    assert_eq!(played(&song, "1"), "0:cc43=6 0:50 1/2:cc43=7");
    assert!(Edit::new("a", "Instrument", "wren").names_file());
    assert!(!Edit::new("a", "param.cutoff", "1").names_file());

    let sections = "[[section]]\nname = 'x'\nbars = 1\n[[section]]\nname = 'y'\nbars = 1";
    let song = load("wren", &format!("notes = 'bd'\n{sections}\ntrack.a.kit.bd = 9")).unwrap();
    assert_eq!(played(&song, "2"), "0:24 1:9");
}

#[test]
fn the_files_of_an_instrument_are_among_the_songs() {
    let song = load("wren", "").unwrap();
    let paths: Vec<_> = song.sources().iter().map(|source| source.path()).collect();
    assert_eq!(paths, ["song.toml", "synths/wren.csv", "synths/wren.triggers.csv"].map(Path::new));
}

#[test]
fn a_mistake_says_what_would_be_right() {
    for (instrument, keys, message, hint) in [
        ("wren", "param.cutof = 1", "has no parameter `cutof`", "`cutoff`"),
        ("wren", "param.attack = 1", "more than one", "`filter_attack` or `amp_attack`"),
        ("wren", "param.key_track = '1 4'", "from 1 to 3, not `4`", ""),
        ("wren", "param.key_track = { shape = 'sine', to = 4 }", "from 1 to 3", ""),
        ("wren", "notes = '60:key_track=4'", "from 1 to 3", ""),
        ("wren", "notes = '60:cutof=4'", "has no parameter", "`cutoff`"),
        ("wren", "notes = '60:gat=4'", "no mark", "`gate`"),
        ("wren", "param.secret = 1", "no number", "`cc`"),
        ("wren", "program = 'Pad'", "names no programs", "a number"),
        ("wren", "notes = 'laser_zip'", "laser_zip", "`laser_zap`"),
        ("wren", "kit.bd = 128", "from 0 to 127", ""),
        ("heron", "program = 'Worm Pad'", "has no program", "`warm_pad`"),
        ("herron", "", "no instrument `herron`", "`heron`"),
        ("gone/x.csv", "", "cannot read gone/x.csv", ""),
        ("torn", "", "torn.csv:2:1: a controller is", ""),
    ] {
        let error = load(instrument, keys).unwrap_err();
        assert!(error.message().contains(message), "{error}");
        assert!(error.hint().unwrap().contains(hint), "{error}");
    }
    assert!(refusal("[[track]]\nparam.wobble = 1").hint().unwrap().contains("`instrument`"));
    assert_eq!(load("herron", "param.tone = 1\nnotes = 'thump'").unwrap_err().all().count(), 1);
}
