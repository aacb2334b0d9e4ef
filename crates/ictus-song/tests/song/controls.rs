//! Programs, controllers, parameters and SysEx.

use ictus_song::{Message, Song};
use ictus_time::Nanos;

use crate::support::*;

#[test]
fn bank_program_and_controllers_go_before_the_note() {
    let song =
        track("notes = 'c4'\nbend = '-8192 8191'\npressure = '~ 5'\nprogram = 5\nbank = [1, 2]");
    let first_bar = "0:cc0=1 0:cc32=2 0:program=5 0:bend=-8192 0:60 1/2:bend=8191 1/2:pressure=5";
    assert_eq!(played(&song, "5/4"), format!("{first_bar} 1:bend=-8192 1:60"));
}

#[test]
fn a_patch_is_sent_again_only_when_it_changes_or_the_track_returns() {
    let changes =
        ["", "track.x.gate = 1", "track.x.program = 6", "", "only = []", "", "track.x.channel = 2"];
    let sections = changes.map(|keys| format!("[[section]]\nbars = 1\n{keys}\n")).concat();
    let song = track(&format!("name = 'x'\nprogram = 5\nsysex = 'F0 01 F7'\n{sections}"));
    let expected = "0:sysex 0:program=5 2:program=6 3:program=5 5:program=5 6:program=5";
    assert_eq!(played(&song, "7"), expected);
}

#[test]
fn a_program_change_can_go_early() {
    let song = track("notes = 'c'\nprogram = 5\nprogram_early = '50ms'\ndelay = '10ms'");
    assert_eq!(listed(&events(&song, "1"), |event| event.delay), "-0.04 0.01");
    assert_eq!(song.lead(), Nanos::from_millis(40));
    assert_eq!(restored(&song, "0"), "program=5");
}

#[test]
fn a_parameter_is_chosen_before_its_data_however_it_is_written() {
    let song = track("cc.6 = 12\ncc.7 = 90\ncc.100 = 0\ncc.101 = 0");
    assert_eq!(listed(&events(&song, "1"), shown), "cc101=0 cc100=0 cc6=12 cc7=90");
    for key in ["1030", "'8:6'"] {
        let song = track(&format!("nrpn.{key} = '~ 8193'"));
        assert_eq!(played(&song, "1"), "1/2:cc99=8 1/2:cc98=6 1/2:cc6=64 1/2:cc38=1");
    }
}

#[test]
fn a_section_changes_one_controller_and_keeps_the_rest() {
    let song = track(
        "cc = { 1 = 1, 2 = 2, 3 = 3 }
         [[section]]\nbars = 1\ntrack.track1.cc.2 = 9\ntrack.track1.cc.3 = '~'",
    );
    assert_eq!(played(&song, "1"), "0:cc1=1 0:cc2=9");
}

#[test]
fn without_notes_a_step_is_each_lanes_own() {
    let song = track("step = '1/4'\ncc.1 = '1 ~ ~'\ncc.2 = '~ 2'");
    assert_eq!(played(&song, "1"), "0:cc1=1 1/4:cc2=2 3/4:cc1=1 3/4:cc2=2");
}

#[test]
fn sysex_may_be_digits_bytes_or_a_file() {
    let messages = |song: &Song| -> Vec<Vec<u8>> {
        let bytes = |message| match message {
            Message::SysEx(id) => song.sysex(id).to_vec(),
            other => panic!("not SysEx: {other:?}"),
        };
        events(song, "4").iter().map(|event| bytes(event.message)).collect()
    };
    let expected = [vec![0xf0, 0x7e, 0xf7], vec![0xf0, 1, 0xf7]];
    for value in
        ["'F0 7e F7 f001f7'", "['0xF0, 0x7E, 0xF7', 'F0 01 F7']", "[0xF0, 126, 247, 240, 1, 247]"]
    {
        assert_eq!(messages(&track(&format!("sysex = {value}"))), expected, "{value}");
    }
    let dump = expected.concat();
    let folder =
        Folder(&[("set/a.toml", b"[[track]]\nsysex = 'dump.SYX'"), ("set/dump.SYX", &dump)]);
    assert_eq!(messages(&folder.load().unwrap()), expected);
}
