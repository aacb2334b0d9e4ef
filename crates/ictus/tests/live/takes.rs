//! Recording with `--take`.

use std::fs;
use std::os::unix::fs::symlink;

use rustix::process::Signal;
use serde_json::Value;

use crate::sandbox::{Running, Sandbox, assert_has, song, stderr, wait_for};

fn recording(sandbox: &Sandbox) -> Running {
    let daemon = sandbox.start(&["daemon", "song.toml", "--take", "gig.take"]);
    sandbox.order("start");
    sandbox.wait_until("state", "started");
    daemon
}

/// Each timed line's time and command.
fn timed_lines(take: &str) -> Vec<(f64, &str)> {
    let lines = take.lines().filter_map(|line| line.split_once(' '));
    lines.filter_map(|(time, command)| Some((time.parse().ok()?, command))).collect()
}

fn keys_struck(replayed: &[Value]) -> Vec<u64> {
    let ons = replayed.iter().filter(|line| line["bytes"][0] == 0x90);
    let mut keys: Vec<u64> = ons.filter_map(|line| line["bytes"][1].as_u64()).collect();
    keys.sort_unstable();
    keys.dedup();
    keys
}

fn play_a_whole_bar(sandbox: &Sandbox) {
    let from = sandbox.status()["quarters"].as_f64().unwrap();
    sandbox.status_when("a bar", |status| status["quarters"].as_f64() > Some(from + 4.0));
}

#[test]
fn a_take_holds_commands_as_they_acted_and_every_version_of_the_song() {
    let sandbox = Sandbox::new();
    let daemon = recording(&sandbox);
    sandbox.order("mute lead at bar");
    sandbox.wait_until("tracks/1/muted", true);
    sandbox.connect().ask("mute nobody");
    sandbox.write("song.toml", song("second").replace("c2 e2", "g2"));
    sandbox.wait_until("title", "second");
    play_a_whole_bar(&sandbox);
    assert!(daemon.end(Signal::TERM).success());

    let take = sandbox.read("gig.take");
    let (times, commands): (Vec<f64>, Vec<&str>) = timed_lines(&take).into_iter().unzip();
    let expected = [
        "load gig.take.files/1/song.toml now",
        "start now",
        "mute lead now",
        "reload gig.take.files/2/song.toml now",
        "stop now",
        "end",
    ];
    assert_eq!(commands, expected);
    let bars = (times[2] - times[1]) / 0.5;
    assert!((bars - bars.round()).abs() < 1e-6, "the mute came after {bars} bars");

    fs::remove_file(sandbox.path("song.toml")).unwrap();
    assert_eq!(keys_struck(&sandbox.replay_file("gig.take")), [36, 40, 43]);
}

#[test]
fn a_take_can_be_moved_and_needs_neither_the_configuration_nor_the_files() {
    let sandbox = Sandbox::new();
    for (name, notes) in [("near", "c2"), ("far", "d2")] {
        sandbox.write("part.toml", format!("bars = 1\n[[track]]\nnotes = '{notes}'"));
        assert!(
            sandbox.run(&["render", "part.toml", "-o", &format!("{name}.mid")]).status.success()
        );
    }
    let far = sandbox.path("far.mid");
    let tracks = format!("[[track]]\nfile = '../near.mid'\n[[track]]\nfile = '{}'", far.display());
    sandbox.write("set/song.toml", format!("bars = 1\ntempo = 480\n{tracks}"));
    sandbox.configure("[output.synth]\nport = 'no such synth'\nclock = true\nlatency = '3ms'");
    assert!(
        sandbox
            .run(&["play", "set/song.toml", "--out", "synth", "--take", "gig.take"])
            .status
            .success()
    );
    let before = sandbox.replay_file("gig.take");
    assert_eq!(keys_struck(&before), [36, 38]);
    assert!(before.iter().any(|line| line["out"] == "synth" && line["bytes"][0] == 0xFA));

    sandbox.configure("");
    fs::create_dir(sandbox.path("archive")).unwrap();
    for name in ["gig.take", "gig.take.files", "near.mid", "far.mid", "set"] {
        fs::rename(sandbox.path(name), sandbox.path(&format!("archive/{name}"))).unwrap();
    }
    assert_eq!(sandbox.replay_file("archive/gig.take"), before);
}

#[test]
fn a_crash_leaves_a_take_that_reaches_past_its_last_command() {
    let sandbox = Sandbox::new();
    let daemon = recording(&sandbox);
    wait_for(
        "the take to move on by itself",
        || match timed_lines(&sandbox.read("gig.take"))[..] {
            [_, (start, _), (end, "end")] => (end > start + 1.0).then_some(()),
            _ => None,
        },
    );
    daemon.end(Signal::KILL);
    assert_eq!(keys_struck(&sandbox.replay_file("gig.take")), [36, 40]);
}

#[test]
fn a_torn_last_line_is_left_out_and_never_misread() {
    let sandbox = Sandbox::new();
    let whole = "# ictus take\n#: format 1\n0.0 load song.toml now\n1.0 start now\n2.0 tap now\n";
    let (expected, last) = (sandbox.replay(whole), "30.0 mute \"bäss\" now".as_bytes());
    for length in 1..last.len() {
        assert_eq!(sandbox.replay([whole.as_bytes(), &last[..length], &[0; 9]].concat()), expected);
    }
}

#[test]
fn an_earlier_take_is_kept() {
    let sandbox = Sandbox::new();
    sandbox.write("gig.take", "0 start\n");
    assert!(recording(&sandbox).end(Signal::INT).success());
    assert_eq!(sandbox.read("gig.take"), "0 start\n");
    assert_has(sandbox.read("gig-2.take"), "start now");
    assert_has(sandbox.read("log"), "gig-2.take");
}

#[test]
fn a_full_disk_is_reported_and_the_music_goes_on() {
    let sandbox = Sandbox::new();
    symlink("/dev/full", sandbox.path("gig.take")).unwrap();
    let daemon = recording(&sandbox);
    sandbox.wait_for_text("log", "No space left");
    sandbox.order("tempo 200");
    let status = sandbox.wait_until("tempo", 200.0);
    assert_eq!(status["state"], "started");
    assert_has(&status["warning"], "gig.take");
    assert!(daemon.end(Signal::TERM).success());
}

#[test]
fn a_take_that_cannot_be_made_is_an_error_before_the_music_begins() {
    let output = Sandbox::new().run(&["play", "song.toml", "--take", "nowhere/gig.take"]);
    assert_eq!((output.status.code(), output.stdout.len()), (Some(1), 0));
}

#[test]
fn a_recorded_take_may_be_far_longer_than_one_written_by_hand() {
    let sandbox = Sandbox::new();
    let (heading, commands) =
        ("# ictus take\n#: format 1\n", "0 load song.toml now\n0 start now\n");
    let expected = sandbox.replay(format!("{heading}{commands}1 end\n"));
    let (many_lines, many_bytes) = ("\n".repeat(1_500_000), format!("#{}\n", "-".repeat(64 << 20)));
    for (filling, limit) in [(many_lines, "1500000 lines"), (many_bytes, "64 MiB")] {
        sandbox.write("long.take", format!("{commands}{filling}1 end\n"));
        assert_has(stderr(&sandbox.run(&["replay", "song.toml", "long.take"])), limit);
        assert_eq!(sandbox.replay(format!("{heading}{commands}{filling}1 end\n")), expected);
    }

    let file = fs::File::options().write(true).open(sandbox.path("hand.take")).unwrap();
    file.set_len((1 << 30) + 1).unwrap();
    assert_has(stderr(&sandbox.run(&["replay", "song.toml", "hand.take"])), "1024 MiB");
}
