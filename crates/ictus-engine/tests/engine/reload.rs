//! Swapping in a new version of the song while it plays.

use std::sync::Arc;

use ictus_time::{Frac, Nanos};

use crate::workbench::{Bench, settings};

fn bench(songs: &[&str]) -> Bench {
    Bench::with(settings(songs), vec![])
}

#[test]
fn an_unchanged_song_plays_on_as_if_nothing_happened() {
    let song =
        "[[track]]\nnotes = '60 [62 64 65], 40/3'\nprogram = 3\ncc.64 = '<127@3>'\nchance = 0.8";
    let reloaded = bench(&[song]).play("0 start; 1 reload; 2.7 reload now; 3 reload; 7 stop");
    assert_eq!(reloaded.sent, bench(&[song]).play("0 start; 7 stop").sent);
}

#[test]
fn the_new_version_comes_in_at_the_same_bar_with_live_state_kept() {
    let first = "[[track]]\nname = 'a'\nnotes = '<1 2 3 4>'\n[[track]]\nname = 'b'\nnotes = '9'";
    let second = "tempo = 90\nmeter = '3/4'
        [[track]]\nname = 'b'\nnotes = '9'\n[[track]]\nname = 'a'\nnotes = '<11 12 13 14>'";
    let take = "0 tempo 240; 0 mute b; 0 loop 1 5; 0 start; 1.5 reload 2.toml; 4 stop";
    let played = bench(&[first, second]).play(take);
    assert_eq!(played.notes(), [(0.0, 1), (1.0, 2), (2.0, 13), (2.75, 14), (3.5, 11)]);
    played.assert_at_rest();
}

#[test]
fn what_the_new_version_lacks_is_released() {
    let first = "[[track]]\nname = 'gone'\nnotes = '60/4'
        [[track]]\nname = 'kept'\nchannel = 2\nnotes = '62/2'\ngate = 1\ncc.64 = '<127@4>'";
    let second = "[[track]]\nname = 'kept'\nchannel = 3\nnotes = '~'";
    let played =
        bench(&[first, second]).play("0 solo gone; 0 solo kept; 0 start; 1 reload 2.toml; 5 stop");
    assert_eq!(played.log()[3..], ["2 80 3C 40", "2 B1 40 00", "4 81 3E 40"]);
}

#[test]
fn a_broken_version_changes_nothing_and_is_remembered_until_mended() {
    let song = "tempo = 97\n[[track]]\nnotes = '60'";
    let mut bench = bench(&[song, "tempo = 97\n[[track]]\nnotes = '60 é'"]).play("0 start");
    assert_eq!(bench.refusal(1.0, "reload 2.toml"), "bad-song");
    assert!(bench.controller.load_error().unwrap().to_string().starts_with("2.toml:3:13"));
    assert_eq!(bench.status(5.0).tempo, 97.0);
    bench.command(6.0, "reload").unwrap();
    assert_eq!(bench.controller.load_error(), None);
}

#[test]
fn a_version_that_ends_before_here_stops_or_wraps() {
    let long = "[[track]]\nnotes = '<1 2 3 4>'";
    let short = "bars = 1\n[[track]]\nnotes = '7'";
    let take = "0 start; 3 reload 2.toml; 7 stop";
    assert_eq!(bench(&[long, short]).play(take).keys(), [1, 2]);
    assert_eq!(bench(&[long, &format!("loop = true\n{short}")]).play(take).keys(), [1, 2, 7, 7]);
}

#[test]
fn edits_build_on_each_other_in_the_order_in_which_they_act() {
    let song = "[[track]]\nname = 'a'\nnotes = '60 60'";
    let take = "0 start; 0.1 set a transpose 12 at phrase; 0.2 set a notes \"50 52\";
        0.3 set a velocity 1 now; 9 stop";
    let played = bench(&[song]).play(take);
    assert_eq!(played.keys(), [60, 60, 50, 52, 50, 52, 50, 52, 62]);
    assert_eq!(played.log_where(|status| status == 0x90).last().unwrap(), "8 90 3E 01");
}

#[test]
fn a_save_does_not_disturb_the_song_that_waits_to_follow() {
    let songs = ["[[track]]\nnotes = '1'", "[[track]]\nnotes = '2'", "[[track]]\nnotes = '3'"];
    let take = "0 start; 0.5 load 3.toml at phrase; 1 reload 2.toml; 9 stop";
    assert_eq!(bench(&songs).play(take).keys(), [1, 2, 2, 2, 3]);
}

#[test]
fn a_spent_song_is_freed_by_the_controller() {
    let mut bench = bench(&["[[track]]\nnotes = '60'\nsysex = 'F0 7D 01 F7'"]).play("0 start");
    let spent = Arc::downgrade(&bench.status(0.5).song);
    bench = bench.play("1 reload");
    assert_eq!(bench.status(5.0).position, Frac::new(5, 2));
    bench.notices.clear();
    bench = bench.play("6 stop");
    assert!(spent.upgrade().is_none());
    bench.assert_at_rest();
}

#[test]
fn an_edit_builds_on_a_change_that_comes_in_while_it_is_compiled() {
    let mut bench = bench(&["[[track]]\nname = 'a'\nnotes = '60*4'"]);
    // Long enough for the job to begin before the bar line.
    bench.notice = Nanos::from_millis(200);
    let played = bench.play("0 start; 1 set a transpose 2; 2.1 set a channel 2 now; 2.9 stop");
    assert_eq!(played.log_where(|status| status == 0x91), ["2.5 91 3E 64"]);
}

#[test]
fn a_track_that_is_still_to_come_can_be_muted_only_from_then() {
    let songs = ["[[track]]\nnotes = '60'", "[[track]]\nname = 'new'\nnotes = '62'"];
    let mut bench = bench(&songs).play("0 start; 0.5 reload 2.toml");
    assert_eq!(bench.refusal(1.0, "mute new"), "unknown-track");
    assert_eq!(bench.play("1.5 mute new at bar; 3 stop").keys(), [60]);
}

#[test]
fn a_section_still_holds_when_its_meter_and_the_loop_change_as_it_comes_round() {
    let song = "[[track]]\nnotes = '<1 2 3>'
        [[section]]\nname = 'a'\nbars = 2\nhold = true\n[[section]]\nname = 'b'\nbars = 1\nonly = []";
    let shorter = format!("meter = '2/4'\n{song}");
    let played =
        bench(&[song, &shorter]).play("0 start; 3 reload 2.toml; 3.5 loop off at bar; 4.5 stop");
    assert_eq!(played.keys(), [1, 2, 1]);
}
