use std::io::{BufRead, BufReader};
use std::process::Stdio;

use serde_json::json;

use crate::midi_examples::{Example, examples};
use crate::{Sandbox, assert_close, note_times};

#[test]
fn each_kind_of_event_has_its_fields() {
    let sandbox = Sandbox::with_song(
        "[[track]]\nname = 'bass'\nchannel = 2\nnotes = '~ [c3 ~] ~ ~'\nprogram = 38
         cc.74 = '20'\nbend = '~ -100'\npressure = '~ ~ ~ 7'",
    );
    let events = sandbox.json("events song.toml --bars 1");
    let note = json!({
        "type": "note", "seconds": 0.5, "at": "1/4", "length": "1/8", "bar": 1, "beat": 2.0,
        "duration": 0.225, "track": "bass", "channel": 2, "note": 48, "velocity": 100,
        "source": { "line": 4, "column": 13, "length": 2 },
    });
    assert_eq!(events[2], note);
    let brief: Vec<_> =
        events.iter().map(|it| json!([it["type"], it["cc"], it["value"]])).collect();
    let expected = json!([
        ["program", null, 38],
        ["cc", 74, 20],
        ["note", null, null],
        ["bend", null, -100],
        ["pressure", null, 7],
    ]);
    assert_eq!(json!(brief), expected);
    let plain = sandbox.run("events song.toml --bars 1");
    let line = "   0.500000000    1:2      bass   ch 2   note 48 velocity 100 for 0.225 s";
    assert_eq!(plain.lines().nth(2), Some(line));
}

fn places(song: &str) -> Vec<String> {
    let events = Sandbox::with_song(song).json("events song.toml");
    events.iter().map(|it| format!("{}:{} {}", it["bar"], it["beat"], it["note"])).collect()
}

#[test]
fn every_branch_of_a_stack_is_in_its_bar() {
    let places = places("bars = 1\n[[track]]\nnotes = 'c4, e4 g4'");
    assert_eq!(places, ["1:1.0 60", "1:1.0 64", "1:3.0 67"]);
}

#[test]
fn a_pickup_plays_the_tail_of_the_pattern() {
    let places = places(
        "bars = 2\n[[change]]\nbar = 1\nmeter = '1/4'\nonce = true\n[[track]]\nnotes = '1 ~ 3 4'",
    );
    assert_eq!(places, ["1:1.0 4", "2:1.0 1", "2:3.0 3", "2:4.0 4"]);
}

#[test]
fn bar_and_beat_are_in_the_tracks_own_meter() {
    let places = places("bars = 2\nphrase = 1\n[[track]]\nnotes = '1 2'\nmeter = '5/8'");
    assert_eq!(places[..6], ["1:1.0 1", "1:3.5 2", "2:1.0 1", "2:3.5 2", "3:1.0 1", "3:3.5 2"]);
}

#[test]
fn only_the_seconds_include_a_delay() {
    let sandbox = Sandbox::with_song("bars = 1\n[[track]]\nnotes = '~ c4'\ndelay = '-5ms'");
    let note = &sandbox.json("events song.toml")[0];
    assert_eq!(json!([note["at"], note["seconds"], note["duration"]]), json!(["1/2", 0.995, 0.9]));
}

#[test]
fn a_song_that_never_ends_needs_bars() {
    let sandbox = Sandbox::with_song("bars = 1\nloop = true\n[[track]]\nnotes = 'c4'");
    assert!(sandbox.fail("events song.toml", 1).contains("--bars"));
    assert!(sandbox.fail("events song.toml --bars 1000000000", 2).contains("10000000"));
    let events = sandbox.json("events song.toml --bars 3");
    assert_eq!((note_times(&events), &events[2]["pass"]), (vec![0.0, 2.0, 4.0], &json!(3)));
}

#[test]
fn events_are_streamed_and_end_quietly_with_their_reader() {
    let sandbox = Sandbox::with_song("[[track]]\nnotes = 'c4*64'");
    let mut command = sandbox.command("events song.toml --bars 10000000");
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let first = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    assert!(first.contains("note 60"));
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[test]
fn midi_files_give_their_notes_and_keep_them_through_a_render() {
    let sandbox = Sandbox::with_song("");
    for Example { name, bytes, facts } in examples() {
        eprintln!("{name}");
        sandbox.write("in.mid", bytes);
        let times = note_times(&sandbox.json("events in.mid"));
        assert_eq!(json!(times.len()), facts["note_ons"]);
        let ends = ["first_note_on_s", "last_note_on_s"].map(|key| facts[key].as_f64());
        if let [Some(first), Some(last)] = ends {
            assert_close(&[times[0], times[times.len() - 1]], &[first, last], 1e-6);
        }
        sandbox.run("render in.mid -o out.mid");
        assert_close(&note_times(&sandbox.json("events out.mid")), &times, 1e-3);
    }
}
