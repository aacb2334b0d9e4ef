//! The socket, and `ictus ctl`.

use std::fs;
use std::net::Shutdown;
use std::os::unix::fs::PermissionsExt;

use rustix::process::Signal;
use serde_json::{Value, json};

use crate::sandbox::{Sandbox, assert_has, json_lines, song, stderr, wait_for};

#[test]
fn a_status_has_the_promised_fields() {
    let sandbox = Sandbox::new();
    sandbox.write("song.toml", "[[track]]\nnotes = 'c4'\n[[section]]\nname = 'verse'\nbars = 8");
    let _daemon = sandbox.start(&["daemon", "song.toml"]);
    sandbox.order("seek 12.5q");
    let status = sandbox.wait_until("quarters", 12.5);
    let expected = json!({
        "ok": true, "state": "stopped", "seconds": 6.25, "bar": 4, "beat": 1.5, "tempo": 120.0,
        "meter": "4/4", "section": "verse", "late": 0, "error": null, "bars": 8, "pending": [],
    });
    for (field, value) in expected.as_object().unwrap() {
        assert_eq!(status.get(field), Some(value), "{field}");
    }
}

#[test]
fn a_command_that_waits_shows_as_pending() {
    let sandbox = Sandbox::new();
    sandbox.write("song.toml", "[[track]]\nnotes = 'c4'\n[[section]]\nname = 'a'\nbars = 999\n[[section]]\nname = 'b'\nbars = 1");
    let _daemon = sandbox.playing();
    sandbox.order("cue b at section");
    let status = sandbox.wait_until("cued", "b");
    assert_eq!(status["pending"][0]["command"], "cue b at section");
}

#[test]
fn ctl_passes_on_negative_numbers_spaces_and_files_of_its_own_folder() {
    let sandbox = Sandbox::new();
    let _daemon = sandbox.start(&["daemon", "song.toml"]);
    sandbox.write("set list/é.toml", song("second"));
    let commands: [&[&str]; _] = [
        &["ctl", "load", "é.toml"],
        &["ctl", "set", "bass", "delay", "-5ms", "--json"],
        &["ctl", "--json", "set", "bass", "notes", "c2 [e2 g2]"],
        &["ctl", "tempo 97.5"],
    ];
    for arguments in commands {
        let output =
            sandbox.ictus(arguments).current_dir(sandbox.path("set list")).output().unwrap();
        assert_eq!(json_lines(&output.stdout), [json!({"ok": true})], "{arguments:?}");
    }
    assert_eq!(sandbox.wait_until("tempo", 97.5)["title"], "second");
}

#[test]
fn ctl_fails_with_a_code_and_a_message() {
    let sandbox = Sandbox::new();
    let nobody = sandbox.run(&["ctl", "status", "--socket", "nobody.sock"]);
    assert_eq!(nobody.status.code(), Some(1));
    assert_has(stderr(&nobody), "nobody.sock");

    let _daemon = sandbox.start(&["daemon", "song.toml"]);
    for (command, code) in [("mute bas", "unknown-track"), ("dance", "unknown-command")] {
        let output = sandbox.run(&["ctl", command]);
        assert_eq!(output.status.code(), Some(1));
        let [reply] = &json_lines(&output.stdout)[..] else { panic!("there is not one reply") };
        assert_eq!((&reply["ok"], &reply["error"]["code"]), (&false.into(), &code.into()));
        assert_has(stderr(&output), reply["error"]["message"].as_str().unwrap());
    }
}

#[test]
fn it_is_closed_to_other_users() {
    let sandbox = Sandbox::new();
    let _daemon = sandbox.start(&["daemon"]);
    assert_eq!(fs::metadata(sandbox.socket()).unwrap().permissions().mode() & 0o777, 0o660);
}

#[test]
fn a_stale_socket_is_replaced_and_a_second_daemon_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.start(&["daemon"]).end(Signal::KILL);
    assert!(sandbox.socket().exists());
    let _daemon = sandbox.start(&["daemon", "song.toml"]);

    let second = sandbox.run(&["daemon"]);
    assert_eq!(second.status.code(), Some(1));
    assert_has(stderr(&second), "already running");
    assert_eq!(sandbox.status()["title"], "first");
}

#[test]
fn a_file_in_the_way_is_left_alone() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.run(&["daemon", "--socket", "song.toml"]).status.code(), Some(1));
    assert_eq!(sandbox.read("song.toml"), song("first"));
}

#[test]
fn each_line_gets_its_answer_in_order_however_bad_the_one_before() {
    let sandbox = Sandbox::new();
    let _daemon = sandbox.start(&["daemon"]);
    let mut client = sandbox.connect();
    client.send(b"\xff\xfe\n");
    client.send("x".repeat(200_000) + "\n\r\nload song.toml\r\nmute lead\nstatus");
    client.0.get_ref().shutdown(Shutdown::Write).unwrap();
    assert_eq!(client.receive()["error"]["code"], "bad-argument");
    assert_eq!(client.receive()["error"]["code"], "line-too-long");
    assert_eq!([client.receive(), client.receive()], [json!({"ok": true}), json!({"ok": true})]);
    assert_eq!(client.receive()["title"], "first");
}

#[test]
fn watch_streams_statuses_and_every_transport_event() {
    let sandbox = Sandbox::new();
    let _daemon = sandbox.start(&["daemon", "song.toml"]);
    let mut watcher = sandbox.connect();
    let first = watcher.ask("watch notes");
    assert_eq!(
        first["tracks"][0]["cycle"]["notes"][1],
        json!({"at": 0.5, "length": 0.5, "note": 40, "velocity": 100})
    );

    ["start", "seek 9", "pause", "stop"].into_iter().for_each(|command| sandbox.order(command));
    let lines = std::iter::repeat_with(|| watcher.receive());
    let events: Vec<Value> = lines.filter(|line| line.get("event").is_some()).take(4).collect();
    assert_eq!(
        events.iter().map(|event| event["event"].clone()).collect::<Vec<_>>(),
        ["start", "seek", "pause", "stop"]
    );
    assert_eq!(events[1]["quarters"], 32.0);
    assert!([&first].into_iter().chain(&events).is_sorted_by_key(|line| line["at"].as_f64()));
}

#[test]
fn clients_that_stall_or_vanish_harm_nobody() {
    let sandbox = Sandbox::new();
    let daemon = sandbox.playing();
    let (mut deaf, mut halting) = (sandbox.connect(), sandbox.connect());
    deaf.send("watch\n".to_owned() + &"status\n".repeat(5_000));
    halting.send("sto");
    (0..20).for_each(|_| sandbox.connect().send("watch\n"));

    sandbox.order("mute bass");
    assert_eq!(sandbox.wait_until("tracks/0/muted", true)["state"], "started");
    assert_eq!(daemon.end(Signal::TERM).code(), Some(0));
}

#[test]
fn past_the_limit_a_client_is_told_so_until_others_leave() {
    let sandbox = Sandbox::new();
    let _daemon = sandbox.start(&["daemon"]);
    let crowd: Vec<_> = (0..256).map(|_| sandbox.connect()).collect();
    assert_eq!(sandbox.connect().receive()["error"]["code"], "too-many-clients");
    drop(crowd);
    wait_for("room", || sandbox.run(&["ctl", "status"]).status.success().then_some(()));
}
