use std::fs;
use std::io::{BufRead, BufReader, ErrorKind};
use std::os::unix::fs::symlink;
use std::process::{Command, Stdio};

use serde_json::json;

use crate::{Sandbox, assert_close, note_times};

const LAYERS: &str = r#"
title = "Caf\u00e9 \"7\\11\"\n"
meter = "7/11"
bars = 12
phrase = 4

[[change]]
bar = 9
tempo = 77
ramp = "exponential"

[[track]]
name = "seven"
notes = "c3*7"
bank = [1, 2]
program = 5
cc.74 = "20 60"
bend = "-8192 8191"
pressure = "3"

[[track]]
name = "five"
meter = "2½/4"
notes = "e4*5"
out = "synth"

[[track]]
name = "silent"
notes = "g4"
mute = true
"#;

#[test]
fn split_files_are_each_in_their_own_meter_and_alike_in_real_time() {
    let sandbox = Sandbox::with_song(LAYERS);
    let written = sandbox.json("render song.toml -o out.MID --split");
    assert_eq!(written, [json!({"file": "out-seven.MID"}), json!({"file": "out-five.MID"})]);
    assert_eq!(sandbox.new_files(), ["out-five.MID", "out-seven.MID"]);
    let length = sandbox.json("check song.toml")[0]["seconds"].as_f64().unwrap();
    for (track, meter) in [("seven", "7/16"), ("five", "5/8")] {
        let mut expected = sandbox.json("events song.toml");
        expected.retain(|event| event["track"] == track);
        let actual = sandbox.json(&format!("events out-{track}.MID"));
        assert_close(&note_times(&actual), &note_times(&expected), 1e-3);
        let summary = &sandbox.json(&format!("check out-{track}.MID"))[0];
        assert_eq!(summary["meter"], meter);
        assert_close(&[summary["seconds"].as_f64().unwrap()], &[length], 1e-3);
    }
}

#[test]
fn the_csv_is_ascii_and_has_the_markers_asked_for() {
    let sandbox = Sandbox::with_song(LAYERS);
    sandbox.run("render song.toml -o out.csv --markers Measure,section --ppq 96");
    let csv = String::from_utf8(sandbox.read("out.csv")).unwrap();
    assert!(csv.is_ascii() && csv.starts_with("0, 0, Header, 1, 3, 96\n"));
    assert!(csv.contains(r#"1, 0, Title_t, "Caf\303\251 ""7\\11""\012""#));
    assert_eq!(csv.matches("Marker_t").count(), 13);
}

#[test]
fn csvmidi_makes_the_same_file_from_the_csv() {
    let sandbox = Sandbox::with_song(LAYERS);
    sandbox.run("render song.toml -o out.csv --markers all");
    sandbox.run("render song.toml -o out.mid --markers all");
    // -x leaves out running status, and -z stops at the first complaint.
    let output =
        match Command::new("csvmidi").args(["-x", "-z"]).arg(sandbox.path("out.csv")).output() {
            Err(error) if error.kind() == ErrorKind::NotFound => {
                return eprintln!("skipped: csvmidi is not installed");
            }
            output => output.unwrap(),
        };
    assert_eq!(String::from_utf8_lossy(&output.stderr), "");
    assert!(output.stdout == sandbox.read("out.mid"));
}

#[test]
fn track_names_make_safe_and_distinct_file_names() {
    let names = ["../up", "a/b", "A:B", "bell\\u0007", &"é".repeat(60)];
    let tracks = names.map(|name| format!("[[track]]\nname = \"{name}\"\nnotes = 'c4'\n"));
    let sandbox = Sandbox::with_song(&tracks.concat());
    sandbox.run("render song.toml -o x.mid --split --bars 1");
    let long = format!("x-{}.mid", "é".repeat(50));
    assert_eq!(
        sandbox.new_files(),
        ["x-.._up.mid", "x-A_B-2.mid", "x-a_b.mid", "x-bell_.mid", &long]
    );
}

#[test]
fn a_failure_leaves_every_file_as_it_was() {
    let sandbox = Sandbox::with_song(LAYERS);
    sandbox.write("out-seven.mid", "old");
    fs::create_dir(sandbox.path("out-five.mid")).unwrap();
    let message = sandbox.fail("render song.toml -o out.mid --split", 1);
    assert!(message.contains("cannot write out-five.mid"), "{message}");
    assert_eq!(sandbox.new_files(), ["out-five.mid", "out-seven.mid"]);
    assert_eq!(sandbox.read("out-seven.mid"), b"old");
    assert!(sandbox.fail("render song.toml -o nowhere/out.mid", 1).contains("no such folder"));
}

#[test]
fn a_long_render_shows_progress_and_leaves_nothing_if_it_is_killed() {
    let sandbox = Sandbox::with_song("[[track]]\nnotes = \"c3'maj7*16\"");
    let mut command = sandbox.command("render song.toml -o out.wav --bars 2000");
    let mut child = command.stderr(Stdio::piped()).spawn().unwrap();
    let first = BufReader::new(child.stderr.as_mut().unwrap()).lines().next().unwrap().unwrap();
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(first.starts_with("rendering: ") && first.ends_with('%'), "{first}");
    assert!(sandbox.new_files().is_empty());
}

#[test]
fn a_note_delayed_past_the_end_is_in_the_sound_file() {
    let sandbox =
        Sandbox::with_song("bars = 1\nmeter = '1/4'\n[[track]]\npulse = 1\ndelay = '600ms'");
    sandbox.run("render song.toml -o out.wav --rate 8000");
    let mut file = hound::WavReader::open(sandbox.path("out.wav")).unwrap();
    let first = file.samples::<i16>().position(|sample| sample.unwrap() != 0);
    assert_eq!(first, Some(2 * 4_800));
}

#[test]
fn a_link_is_followed_but_never_to_the_song_itself() {
    let sandbox = Sandbox::with_song(LAYERS);
    sandbox.write("real.mid", "old");
    symlink("real.mid", sandbox.path("link.mid")).unwrap();
    sandbox.run("render song.toml -o link.mid");
    assert!(sandbox.read("real.mid").starts_with(b"MThd") && sandbox.path("link.mid").is_symlink());
    assert!(sandbox.fail("render real.mid -o link.mid", 1).contains("made from that file"));
}

#[test]
fn wrong_usage_writes_nothing() {
    let sandbox = Sandbox::with_song(LAYERS);
    let mistakes = [
        ("-o out.mp3", ".mid, .csv or .wav"),
        ("-o out.mid --markers bar,tick", "subsubdivision"),
        ("-o out.wav --markers bar", "are for .mid"),
        ("-o out.mid --rate 44100", "is for .wav"),
        ("-o out.mid --ppq 0", "32767"),
        ("-o out.mid --ppq 32768", "32767"),
    ];
    for (arguments, hint) in mistakes {
        let message = sandbox.fail(&format!("render song.toml {arguments}"), 2);
        assert!(message.contains(hint), "{message}");
    }
    assert!(sandbox.new_files().is_empty());
}
