//! No stuck note, and the right state before every note.

use ictus_time::Nanos;

use crate::workbench::{Bench, instant};

const LONG_NOTE: &str = "[[track]]\nnotes = '60'\ncycle = '4'\ngate = 1\n";
const PEDAL_AND_BEND: &str =
    "[[track]]\nnotes = '60 62 64 65'\ncycle = '4'\ngate = 1\ncc.64 = '127'\nbend = '8191'\n";
const TWO_ON_A_CHANNEL: &str = "
    [[track]]\nname = 'a'\nnotes = '60'\ngate = 1\ncc.74 = '10 20 30 40'
    [[track]]\nname = 'b'\nnotes = '64'\ngate = 1";

#[test]
fn stop_sends_a_real_note_off_and_nothing_after() {
    let bench = Bench::new(LONG_NOTE).play("0 start; 1 stop; 20 status");
    assert_eq!(bench.log(), ["0 90 3C 64", "1 80 3C 40"]);
}

#[test]
fn a_mute_or_solo_releases_only_the_silenced_track() {
    for (silence, undo) in [("mute a", "unmute a"), ("solo b", "unsolo b")] {
        let take = format!("0 start; 0.4 {silence}; 1.2 {undo}; 1.4 stop");
        let expected = [
            "0 B0 4A 0A",
            "0 90 3C 64",
            "0 90 40 64",
            "0.4 80 3C 40",
            "1.2 B0 4A 1E",
            "1.4 80 40 40",
        ];
        assert_eq!(Bench::new(TWO_ON_A_CHANNEL).play(&take).log(), expected);
    }
}

#[test]
fn pause_and_stop_lift_pedal_and_bend_and_resume_restores_them() {
    let bench = Bench::new(PEDAL_AND_BEND).play("0 start; 3 pause; 5 start; 7 stop");
    let expected = [
        "3 80 3E 40",
        "3 B0 40 00",
        "3 E0 00 40",
        "5 B0 40 7F",
        "5 E0 7F 7F",
        "6 90 40 64",
        "7 80 40 40",
        "7 B0 40 00",
        "7 E0 00 40",
    ];
    assert_eq!(bench.log()[5..], expected);
    bench.assert_at_rest();
}

#[test]
fn the_end_of_the_song_acts_as_stop() {
    let mut bench = Bench::new(&format!("bars = 1\n{PEDAL_AND_BEND}")).play("0 start; 5 status");
    assert_eq!(bench.log()[3..], ["2 80 3C 40", "2 B0 40 00", "2 E0 00 40"]);
    let status = bench.status(6.0);
    assert_eq!((status.state.name(), status.position.numer(), status.seconds.0), ("stopped", 0, 0));
    assert_eq!(bench.world.next_run, None, "a stopped scheduler sleeps");
}

#[test]
fn overlapping_notes_of_one_pitch_alternate() {
    let one_track = "bars = 1\n[[track]]\nnotes = '60 60 ~ ~'\ngate = 2";
    let two_tracks =
        "bars = 1\n[[track]]\nnotes = '60 ~'\ngate = 1\n[[track]]\nnotes = '~ 60@2 ~'\ngate = 1";
    for song in [one_track, two_tracks] {
        let expected = ["0 90 3C 64", "0.5 80 3C 40", "0.5 90 3C 64", "1.5 80 3C 40"];
        assert_eq!(Bench::new(song).play("0 start; 3 stop").log(), expected);
    }
}

#[test]
fn back_to_back_the_note_off_goes_first() {
    let bench = Bench::new("[[track]]\nnotes = '60 60'\ngate = 1").play("0 start; 2 stop");
    assert_eq!(bench.log(), ["0 90 3C 64", "1 80 3C 40", "1 90 3C 64", "2 80 3C 40"]);
}

#[test]
fn a_wrap_and_a_seek_release_note_by_note() {
    let bench = Bench::new(LONG_NOTE).play("0 loop 1 2; 0 start; 19 seek 9; 20 stop");
    let mut expected = vec!["0 90 3C 64".to_owned()];
    for time in (2..=18).step_by(2).chain([19]) {
        expected.extend([format!("{time} 80 3C 40"), format!("{time} 90 3C 64")]);
    }
    expected.push("20 80 3C 40".into());
    assert_eq!(bench.log(), expected);
}

#[test]
fn a_wrap_lifts_a_pedal_that_the_loop_start_does_not_have() {
    let song = "[[track]]\nnotes = '60'\ncc.64 = '~ 127'\ncycle = '2'";
    let bench = Bench::new(song).play("0 loop 1 3; 0 start; 5 stop");
    assert_eq!(bench.log_where(|status| status == 0xB0), ["2 B0 40 7F", "4 B0 40 00"]);
}

#[test]
fn a_seek_to_where_a_track_is_left_out_restores_all_but_its_pedal_and_bend() {
    let song = "[[track]]\nnotes = '60'\ncc.7 = 90\ncc.64 = 127\nbend = 4000
        [[track]]\nname = 'other'\nnotes = '~'
        [[section]]\nname = 'a'\nbars = 1\n[[section]]\nname = 'b'\nbars = 2\nonly = ['other']";
    assert_eq!(Bench::new(song).play("0 seek 3; 0 start; 3 status").log(), ["0 B0 07 5A"]);
}

#[test]
fn a_seek_restores_the_state_before_any_note() {
    let song = "[[track]]\nnotes = '60'\nprogram = 5\ncc.7 = '<100@8 20@8>'
        cc.101 = '<0@16>'\ncc.100 = '<0@16>'\ncc.6 = '<12@16>'";
    let bench = Bench::new(song).play("0 start; 18.5 seek 3; 19 stop");
    let log = bench.log();
    let at_seek: Vec<&str> = log.iter().filter_map(|line| line.strip_prefix("18.5 ")).collect();
    let expected =
        ["80 3C 40", "C0 05", "B0 65 00", "B0 64 00", "B0 06 0C", "B0 07 64", "90 3C 64"];
    assert_eq!(at_seek, expected);
}

#[test]
fn bank_program_and_note_go_in_order_and_the_patch_only_once() {
    let song = "[[track]]\nnotes = '60'\nbank = [1, 2]\nprogram = 5";
    let bench = Bench::new(song).play("0 loop 1 2; 0 start; 3 reload; 7 stop");
    assert_eq!(bench.log()[..4], ["0 B0 00 01", "0 B0 20 02", "0 C0 05", "0 90 3C 64"]);
    assert_eq!(bench.log_where(|status| status >= 0xB0).len(), 3);
    assert_eq!(bench.keys().len(), 4);
}

#[test]
fn a_tempo_change_retimes_the_note_that_is_sounding() {
    let bench =
        Bench::new("[[track]]\nnotes = '60 ~'\ngate = 1").play("0 start; 0.95 tempo 60; 2 stop");
    assert_eq!(bench.log(), ["0 90 3C 64", "1.05 80 3C 40"]);
}

#[test]
fn a_note_whose_onset_has_passed_is_not_struck_but_one_on_the_pause_is() {
    let song = "tempo = 133\n[[track]]\nnotes = '60 62 64'";
    let on_the_note = 80.0 / 133.0;
    let take = format!("0 start; {on_the_note} pause; 2 start; 2.1 pause; 3 start; 3.1 stop");
    assert_eq!(Bench::new(song).play(&take).notes(), [(0.0, 60), (2.0, 62)]);
}

#[test]
fn a_delayed_track_keeps_its_delay_through_a_wrap_and_the_end() {
    let song = "bars = 2\n[[track]]\nnotes = '60 ~@198 62'\ndelay = '20ms'\ngate = 1
        [[track]]\nnotes = '72'\ndelay = '-5ms'\ngate = 1";
    let bench = Bench::new(song).play("0 loop 1 2; 0 start; 3 loop off; 7 stop");
    assert_eq!(bench.notes()[..5], [(-0.005, 72), (0.02, 60), (1.995, 72), (2.01, 62), (2.02, 60)]);
    assert_eq!(bench.log().last().unwrap(), "6.02 80 3E 40");
    bench.assert_at_rest();
}

#[test]
fn silence_comes_at_once_whatever_the_lookahead_and_delays() {
    let song = "[[track]]\nname = 'a'\nnotes = '60'\ndelay = '-50ms'
        [[track]]\nname = 'b'\nnotes = '62*40'\ndelay = '80ms'";
    for command in ["stop", "pause", "mute a", "solo b", "panic"] {
        let mut bench = Bench::new(song).play("0 start");
        bench.run_to(instant(1.0));
        bench.notice = Nanos::ZERO;
        bench.command(1.0, command).unwrap();
        bench.run_to(instant(1.5));
        assert!(bench.log().contains(&"1.002 80 3C 40".to_owned()), "{command}");
        let plays_on = bench.notes().last().unwrap().0 > 1.002;
        assert_eq!(plays_on, !matches!(command, "stop" | "pause"), "{command}");
    }
}

#[test]
fn panic_reaches_every_channel() {
    let bench = Bench::new(LONG_NOTE).play("0 start; 1 panic");
    let log = bench.log();
    assert_eq!(log[1..5], ["1 80 3C 40", "1 B0 40 00", "1 B0 7B 00", "1 B0 78 00"]);
    assert_eq!((log.len(), log[49].as_str()), (50, "1 BF 78 00"));
}

#[test]
fn a_mute_on_the_instant_of_a_start_releases_a_track_that_has_begun_early() {
    let song = "[[track]]\nname = 'a'\nnotes = '60'\ncc.64 = 127\ndelay = '-15ms'";
    let bench = Bench::new(song).play("0 start; 0 mute a; 1 status");
    assert_eq!(bench.log(), ["-0.015 B0 40 7F", "-0.015 90 3C 64", "0 80 3C 40", "0 B0 40 00"]);
}
