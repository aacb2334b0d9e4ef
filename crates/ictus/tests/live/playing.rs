//! `ictus play`, and the command line.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use rustix::process::Signal;

use crate::sandbox::{Running, Sandbox, assert_has, json_lines, stderr};

const ONE_SLOW_BAR: &str =
    "bars = 1\ntempo = 60\nmeter = '2/4'\n[[track]]\nname = 'tune'\nnotes = 'c4 [e4 g4]'";

#[test]
fn it_prints_position_and_notes_and_ends_with_the_song() {
    let sandbox = Sandbox::new();
    sandbox.write("song.toml", ONE_SLOW_BAR);
    let output = sandbox.run(&["play", "song.toml"]);
    assert!(output.status.success(), "{}", stderr(&output));
    let text = String::from_utf8(output.stdout).unwrap();
    for part in ["1:1", "tune: c4", "e4 g4"] {
        assert_has(&text, part);
    }
    assert!(!sandbox.socket().exists());
}

#[test]
fn with_json_every_line_is_an_object() {
    let sandbox = Sandbox::new();
    sandbox.write("song.toml", ONE_SLOW_BAR);
    let lines = json_lines(&sandbox.run(&["play", "song.toml", "--json"]).stdout);
    let notes = lines.iter().filter_map(|line| line["notes"].as_array()).flatten();
    assert_eq!(notes.map(|note| note["note"].clone()).collect::<Vec<_>>(), [60, 64, 67]);
    assert_eq!(lines[0]["event"], "start");
}

#[test]
fn every_catchable_signal_ends_it_well_however_far_off_the_next_event_is() {
    for signal in [Signal::INT, Signal::TERM, Signal::HUP] {
        let sandbox = Sandbox::new();
        sandbox.write("song.toml", "tempo = 1\n[[track]]\nnotes = 'c4'");
        let player = sandbox.start(&["play", "song.toml"]);
        sandbox.wait_until("state", "started");
        assert_eq!(player.end(signal).code(), Some(0));
        assert!(!sandbox.socket().exists());
    }
}

#[test]
fn it_ends_quietly_when_its_reader_has_had_enough() {
    let sandbox = Sandbox::new();
    let mut play = sandbox.ictus(&["play", "song.toml"]);
    let mut player = Running(play.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap());
    BufReader::new(player.0.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    assert_eq!(player.wait().code(), Some(0));
}

#[test]
fn it_plays_on_when_another_ictus_has_the_usual_socket() {
    let sandbox = Sandbox::new();
    let _daemon = sandbox.start(&["daemon", "song.toml"]);
    sandbox.write("short.toml", "bars = 1\ntempo = 960\n[[track]]\nnotes = 'c4'");
    let output = sandbox.run(&["play", "short.toml"]);
    assert!(output.status.success());
    assert_has(stderr(&output), "already running");
    assert_eq!(sandbox.status()["title"], "first");
}

#[test]
fn an_unknown_port_is_an_error_and_a_configured_one_is_waited_for() {
    let sandbox = Sandbox::new();
    let output = sandbox.run(&["play", "song.toml", "--out", "no such synth"]);
    assert_eq!(output.status.code(), Some(1));
    assert_has(stderr(&output), "no such synth");

    sandbox.configure("[output.synth]\nport = 'no such synth'");
    let _player = sandbox.start(&["play", "song.toml", "--out", "synth"]);
    let status = sandbox.wait_until("state", "started");
    assert_eq!(
        (&status["outputs"][0]["name"], &status["outputs"][0]["connected"]),
        (&"synth".into(), &false.into())
    );
}

#[test]
fn a_broken_song_is_a_failure_that_leaves_nothing_behind() {
    let sandbox = Sandbox::new();
    sandbox.write("song.toml", "[[track]]\nnotes = 'c4 [e4'");
    for subcommand in ["play", "daemon"] {
        let output = sandbox.run(&[subcommand, "song.toml", "--take", "gig.take", "--json"]);
        assert_eq!(output.status.code(), Some(1));
        assert_has(stderr(&output), "song.toml:2:");
        assert_eq!(json_lines(&output.stdout)[0]["error"]["code"], "bad-song");
        assert!(!sandbox.path("gig.take").exists() && !sandbox.socket().exists());
    }
}

#[test]
fn wrong_usage_has_exit_status_2() {
    for arguments in [&[][..], &["play"], &["ctl"], &["dance"], &["replay", "song.toml"]] {
        assert_eq!(Sandbox::new().run(arguments).status.code(), Some(2), "{arguments:?}");
    }
}

#[test]
fn the_man_page_and_completions_cover_the_subcommands() {
    for arguments in [&["man"][..], &["completions", "bash"], &["completions", "fish"]] {
        assert_has(String::from_utf8(Sandbox::new().run(arguments).stdout).unwrap(), "replay");
    }
}
