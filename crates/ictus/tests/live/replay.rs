//! `ictus replay` on takes that are written by hand.

use serde_json::{Value, json};

use crate::sandbox::{Sandbox, assert_has, json_lines, stderr};

const TRANSPORT_VECTORS: &[u8] = include_bytes!("../../../../vectors/transport.jsonl");
const TUNE: &str =
    "[[track]]\nname = 'tune'\nout = 'synth'\nchannel = 2\ngate = 0.5\nnotes = 'c3 e3 g3 b3'";

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("song.toml", TUNE);
    sandbox
}

fn command(op: &Value) -> String {
    match op["op"].as_str().unwrap() {
        "seek" => format!("seek {}q", op["beat"]),
        "tempo" => format!("tempo {}", op["bpm"]),
        "ramp" => format!("ramp {} {} {}", op["bpm"], op["seconds"], op["curve"].as_str().unwrap()),
        plain => plain.into(),
    }
}

#[test]
fn every_transport_vector_passes() {
    let (sandbox, cases) = (Sandbox::new(), json_lines(TRANSPORT_VECTORS));
    let number = |value: &Value| value.as_f64().unwrap();
    assert_eq!(cases.len(), 60);
    for case in cases {
        let mut queries = case["queries"].as_array().unwrap().clone();
        queries.sort_by(|a, b| number(&a["at"]).total_cmp(&number(&b["at"])));
        let ops = case["ops"].as_array().unwrap().iter().map(|op| (number(&op["at"]), command(op)));
        let mut lines: Vec<_> = ops
            .chain(queries.iter().map(|query| (number(&query["at"]), "status".into())))
            .collect();
        lines.sort_by(|a, b| a.0.total_cmp(&b.0));

        sandbox.write("song.toml", format!("tempo = {}\n[[track]]\nnotes = '~'", case["bpm"]));
        let replayed = sandbox
            .replay(lines.iter().map(|(at, line)| format!("{at} {line}\n")).collect::<String>());
        assert_eq!(replayed.len(), queries.len(), "{}", case["name"]);
        for (line, query) in replayed.iter().zip(&queries) {
            let status = &line["status"];
            let near = |ours: &str, theirs: &str| {
                query.get(theirs).is_none_or(|expected| {
                    (number(&status[ours]) - number(expected)).abs() <= number(&case["tolerance"])
                })
            };
            let agrees = status["state"] == query["state"]
                && near("quarters", "beat")
                && near("seconds", "seconds");
            assert!(agrees, "{}: {query} but {status}", case["name"]);
        }
    }
}

#[test]
fn messages_come_at_their_times_and_the_end_is_a_stop() {
    let lines = sandbox().replay("1 start\n1.6 end");
    let message = |seconds: f64, bytes: [u8; 2]| {
        (json!(seconds), json!("synth"), bytes.map(Value::from).to_vec())
    };
    let found = lines.iter().map(|line| {
        (
            line["seconds"].clone(),
            line["out"].clone(),
            line["bytes"].as_array().unwrap()[..2].to_vec(),
        )
    });
    let expected = [
        message(1.0, [0x91, 48]),
        message(1.25, [0x81, 48]),
        message(1.5, [0x91, 52]),
        message(1.6, [0x81, 52]),
    ];
    assert_eq!(found.collect::<Vec<_>>(), expected);
}

#[test]
fn a_failed_command_is_printed_in_its_place_and_changes_nothing() {
    let sandbox = sandbox();
    let lines =
        sandbox.replay("0 start\n0.3 mute nobody\n0.6 tempo 0\n0.9 load none.toml\n1.2 dance");
    let (errors, messages): (Vec<_>, Vec<_>) =
        lines.iter().cloned().partition(|line| line.get("error").is_some());
    let codes: Vec<_> = errors.iter().map(|line| line["error"]["code"].clone()).collect();
    assert_eq!(codes, ["unknown-track", "bad-argument", "bad-song", "unknown-command"]);
    assert_has(&errors[1]["error"]["message"], "hand.take:3:5");
    assert_eq!(messages, sandbox.replay("0 start\n1.2 end"));
    assert!(lines.is_sorted_by_key(|line| line["seconds"].as_f64()));

    let lines = sandbox.replay("0 status\n0 dance\n0 status");
    let is_error: Vec<bool> = lines.iter().map(|line| line.get("error").is_some()).collect();
    assert_eq!(is_error, [false, true, false]);
}

#[test]
fn the_status_tells_why_the_last_load_failed() {
    let lines = sandbox().replay("0 load none.toml\n1 status\n2 reload\n3 status");
    assert_has(&lines[1]["status"]["error"], "none.toml");
    assert_eq!(lines[2]["status"]["error"], Value::Null);
}

#[test]
fn a_take_means_the_same_however_it_was_saved() {
    let sandbox = sandbox();
    let plain = sandbox.replay("0 start\n0.2 set tune notes f#3\n3 stop\n");
    let messy =
        "\u{feff}# café\r\n\r\n0\tSTART  \r\n 200ms\u{a0}set tune notes f#3 # sharp\r3.0 Stop";
    assert_eq!(sandbox.replay(messy), plain);
    assert_eq!(
        sandbox.replay(messy.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>()),
        plain
    );
    assert_eq!(sandbox.replay(format!("{messy}\r#{}", "-".repeat(4 << 20))), plain);
    assert!(plain.iter().any(|line| line["bytes"][1] == 54));
}

#[test]
fn file_names_are_relative_to_the_take() {
    let sandbox = sandbox();
    sandbox.write("gig/other song.toml", "title = 'other'\n[[track]]\nnotes = 'c4'");
    sandbox.write("gig/night.take", "0 load \"other song.toml\"\n1 status");
    assert_eq!(sandbox.replay_file("gig/night.take")[0]["status"]["title"], "other");
}

#[test]
fn a_followed_clock_is_fed_from_in_lines() {
    let sandbox = sandbox();
    sandbox.configure("sync = 'drums'\n[input.drums]");
    let pulses = (0..49).map(|pulse| format!("{} in drums F8\n", 1.0 + f64::from(pulse) / 40.0));
    let lines = sandbox.replay(format!("0.99 in drums FA\n{}2.21 end", pulses.collect::<String>()));
    let ons: Vec<_> = lines.iter().filter(|line| line["bytes"][0] == 0x91).collect();
    assert_eq!((ons.len(), &ons[0]["seconds"]), (3, &json!(1.0)));
}

#[test]
fn a_damaged_line_gets_its_place_and_nothing_is_replayed() {
    let cases = [
        ("0 start\nstop", "2:1", "expected a time"),
        ("0 start\n1,5 stop", "2:1", "decimal comma"),
        ("2 start\n  1 stop", "2:3", "time order"),
        ("-1 start", "1:1", "out of range"),
        ("99999999999 start", "1:1", "time"),
        ("0 start\n1", "2:1", "command"),
        ("0 in pads 90 2G", "1:14", "hex"),
        ("0 in pads", "1:3", "missing"),
        ("#: format 3\n0 start", "1:11", "format 3"),
        ("#: format 1\n\n#: config lookahead = 'soon'\n", "3:23", "unit"),
    ];
    let sandbox = sandbox();
    for (take, place, cause) in cases {
        sandbox.write("bad.take", take);
        let output = sandbox.run(&["replay", "song.toml", "bad.take"]);
        assert_eq!((output.status.code(), output.stdout.len()), (Some(1), 0), "{take}");
        assert_has(stderr(&output), &format!("bad.take:{place}"));
        assert_has(stderr(&output), cause);
    }
}

#[test]
fn an_edit_finds_the_tracks_of_a_song_that_has_just_come_in() {
    let sandbox = sandbox();
    sandbox.write("other.toml", "[[track]]\nname = 'new'\nchannel = 9\nnotes = '60*4'");
    let lines = sandbox.replay("0 start\n0.1 load other.toml\n4.1 set new notes 62*4 now\n5 stop");
    assert!(lines.iter().all(|line| line["error"].is_null()), "{lines:?}");
    assert!(lines.iter().any(|line| line["bytes"] == json!([0x98, 62, 100])));
}
