//! Tracks that play early hold up no command, and lose or repeat nothing by it.

use std::ops::ControlFlow;
use std::sync::Arc;

use ictus_engine::{Record, Signal, Step, Verb, simulate};
use ictus_song::Song;
use ictus_time::{Nanos, State};

use crate::laws::assert_replay_of;
use crate::workbench::{Bench, instant, seconds, settings};

const SLOW_SYNTH: &str = "
    [[track]]\nname = 'a'\nnotes = '60'\ngate = 1\nprogram = 5\nprogram_early = '2s'
    [[section]]\nname = 'x'\nbars = 4
    [[section]]\nname = 'y'\nbars = 4\ntrack.a.program = 6
    [[section]]\nname = 'z'\nbars = 4\ntrack.a.program = 7";

/// Started for time zero, and then given each command on its very instant, as on stage.
fn on_stage(song: &str, take: &str) -> Bench {
    let mut bench = Bench::new(song);
    bench.notice = Nanos::from_secs(6);
    bench.command(0.0, "start").unwrap();
    bench.notice = Nanos::ZERO;
    bench.play(take)
}

fn programs(bench: &Bench) -> Vec<String> {
    bench.log_where(|status| status == 0xC0)
}

fn crowded() -> String {
    let track = |number: usize| {
        let (key, channel) = (40 + number / 16, number % 16 + 1);
        format!(
            "[[track]]\nname = 't{number}'\nnotes = '{key}*32'\nchannel = {channel}
            program = 5\nprogram_early = '5s'\n"
        )
    };
    (0..64).map(track).collect()
}

#[test]
fn only_the_patch_is_early() {
    let bench = on_stage(SLOW_SYNTH, "9 stop");
    assert_eq!(programs(&bench), ["-2 C0 05", "6 C0 06"]);
    assert_eq!(bench.notes()[..2], [(0.0, 60), (2.0, 60)]);
}

#[test]
fn silence_comes_at_once_behind_any_other_command() {
    for before in ["tempo 100", "seek y", "seek 2", "cue y now", "cue z", "reload now", "start"] {
        for silence in ["stop", "pause", "panic", "mute a"] {
            let bench = on_stage(SLOW_SYNTH, &format!("1 {before}; 1.1 {silence}"));
            assert!(bench.log().contains(&"1.102 80 3C 40".to_owned()), "{before}; {silence}");
        }
    }
}

#[test]
fn a_crowded_song_with_early_patches_obeys_at_once_and_drops_nothing() {
    let mut bench = on_stage(&crowded(), "1 tempo 120; 2 mute t1; 2 unmute t1; 3 speed 1");
    assert_eq!(bench.controller.snapshot(&mut bench.world).lead, Nanos::from_millis(2));
    bench.command(3.99, "stop").unwrap();
    bench.run_to(instant(5.0));
    // The mute and its end fall on one instant, just after a step has begun.
    assert_eq!(bench.notes().len(), 64 * 64);
    assert_eq!(bench.world.outputs[0].1.stats().dropped(), 0);
    assert_eq!(seconds(bench.sent.last().unwrap().due), 3.992);
    bench.assert_at_rest();
}

#[test]
fn a_take_of_it_that_is_written_by_hand_drops_nothing_either() {
    let steps = [(0, "start"), (7, "tempo 120"), (12, "set t1 velocity 90"), (20, "stop")];
    let steps =
        steps.map(|(at, line)| (Nanos::from_secs(at), Step::Command(line.parse().unwrap())));
    let (song, mut notes) = (Arc::new(Song::parse(&crowded()).unwrap()), 0);
    simulate(settings(&[]), &[], song, steps, |_, record| {
        let is_note = |bytes: &[u8]| bytes[0] & 0xF0 == 0x90;
        notes += usize::from(
            matches!(record, Record::Signal { signal: Signal::Midi { bytes, .. }, .. } if is_note(bytes)),
        );
        ControlFlow::Continue(())
    })
    .unwrap();
    assert_eq!(notes, 64 * 32 * 10);
}

#[test]
fn a_cue_that_comes_late_catches_its_bar_and_sends_its_patch_at_once() {
    let bench = on_stage(SLOW_SYNTH, "3.5 cue z; 5 stop");
    assert_eq!(programs(&bench), ["-2 C0 05", "3.502 C0 07"]);
    assert_replay_of(bench, settings(&[SLOW_SYNTH]));
}

#[test]
fn a_patch_that_has_left_for_a_section_that_no_longer_comes_is_taken_back() {
    let bench = on_stage(SLOW_SYNTH, "7 loop 4 5; 12 stop");
    assert_eq!(programs(&bench), ["-2 C0 05", "6 C0 06", "7.002 C0 05"]);
    assert_replay_of(bench, settings(&[SLOW_SYNTH]));
}

#[test]
fn a_tempo_knob_does_not_make_an_early_patch_come_and_go() {
    let turns: Vec<String> = (1..30).map(|n| format!("6.{n:02} tempo {}", 120 - n)).collect();
    let bench = on_stage(SLOW_SYNTH, &format!("{}; 10 stop", turns.join("; ")));
    assert_eq!(programs(&bench), ["-2 C0 05", "6 C0 06"]);
}

#[test]
fn a_tempo_knob_neither_repeats_nor_skips_an_early_note() {
    let song = "[[track]]\nnotes = '60 61 62 63 64 65 66 67'\nstep = '1/32'\ndelay = '-100ms'";
    let tempo = |turn: i32| 120 + (turn % 8 - 4).abs() * 6;
    let turn = |turn: i32| format!("{} tempo {}", f64::from(turn) * 0.013, tempo(turn));
    let turns: Vec<String> = (1..400).map(turn).collect();
    let bench = on_stage(song, &format!("{}; 6 stop", turns.join("; ")));
    let keys = bench.keys();
    assert!(keys.len() > 100);
    assert_eq!(keys, (60..68).cycle().take(keys.len()).collect::<Vec<u8>>());
    bench.assert_at_rest();
    assert_replay_of(bench, settings(&[song]));
}

#[test]
fn a_start_and_a_seek_wait_for_what_plays_early_there() {
    let mut bench = Bench::new(SLOW_SYNTH);
    bench.notice = Nanos::ZERO;
    bench.command(0.0, "start").unwrap();
    assert_eq!(bench.status(1.0).state, State::Started);
    let bench = bench.play("3 seek 2; 3.5 seek y; 6 stop");
    assert_eq!(programs(&bench), ["0.002 C0 05", "3.002 C0 05", "3.502 C0 06"]);
    assert_eq!(bench.notes(), [(2.002, 60), (3.002, 60), (5.002, 60), (5.502, 60)]);
}

#[test]
fn a_stop_or_pause_in_the_pre_roll_calls_off_the_start_and_its_early_notes() {
    for silence in [Verb::Stop, Verb::Pause] {
        let mut bench = Bench::new("[[track]]\nnotes = '60'\ndelay = '-1s'");
        bench.notice = Nanos::ZERO;
        let bench = bench.play(&format!("0 start; 0.5 {silence}; 5 status"));
        assert_eq!(bench.log(), ["0.002 90 3C 64", "0.502 80 3C 40"]);
    }
}

#[test]
fn two_edits_on_one_instant_of_a_pre_roll_replay_the_same() {
    let plain = "[[track]]\nnotes = '70*5'\nprogram = 5";
    let songs = [&format!("{plain}\ndelay = '-700ms'"), &format!("{plain}\nprogram_early = '1s'")];
    let songs = songs.map(String::as_str);
    let mut bench = Bench::with(settings(&songs), vec![]);
    bench.notice = Nanos::ZERO;
    let bench = bench.play("0 start; 0.001 reload song.toml; 0.001 reload 2.toml; 1 stop");
    assert_replay_of(bench, settings(&songs));
}

#[test]
fn a_pedal_pressed_early_for_an_entry_that_is_called_off_is_lifted() {
    let song = "[[track]]\nname = 'a'\nnotes = '~'
        [[track]]\nname = 'e'\nnotes = '~'\ncc.64 = 127\ndelay = '-700ms'
        [[section]]\nname = 'x'\nbars = 1\nonly = ['a']\n[[section]]\nname = 'y'\nbars = 1";
    let bench = on_stage(song, "1.5 loop 1 2; 5 status");
    assert_eq!(bench.log(), ["1.3 B0 40 7F", "1.502 B0 40 00"]);
}
