//! Commands act in their order of arrival, and silence waits for none of them.

use rustix::process::Signal;
use serde_json::{Value, json};

use crate::osc::{bundle, listening, message};
use crate::sandbox::{Sandbox, assert_has, song};

fn with_set_list(sandbox: &Sandbox, second: &str) -> &'static str {
    sandbox.write("second.toml", second);
    sandbox.write("third.toml", song("third"));
    "setlist = ['../song.toml', '../second.toml', '../third.toml']"
}

#[test]
fn the_commands_of_one_bundle_act_on_the_song_that_its_first_brings_in() {
    let sandbox = Sandbox::new();
    let set_list = with_set_list(&sandbox, "title = 'second'\n[[track]]\nname = 'a'\nnotes = 'c4'");
    let (_daemon, send) = listening(&sandbox, set_list, "");
    let lines = ["next", "mute a", "tempo 90", "seek 3"];
    send(&bundle(&lines.map(|line| message("/ictus", &[line.into()]))));
    let status = sandbox.wait_until("bar", 3);
    assert_eq!((&status["title"], &status["tempo"]), (&json!("second"), &json!(90.0)));
    assert_eq!(status["tracks"][0]["muted"], true);
}

#[test]
fn a_stop_goes_past_a_load_that_never_ends_and_past_a_full_queue() {
    let sandbox = Sandbox::new();
    let (_daemon, send) = listening(&sandbox, "", "");
    sandbox.order("start");
    sandbox.write("fault", "hang loader");
    let taps = vec![message("/ictus/tap", &[]); 100];
    send(&message("/ictus/reload", &[]));
    (0..3).for_each(|_| send(&bundle(&taps)));
    sandbox.wait_for_text("log", "too many commands");
    for (line, state) in [("panic", "started"), ("pause", "paused"), ("stop", "stopped")] {
        sandbox.order(line);
        assert_eq!(sandbox.status()["state"], state);
    }
}

#[test]
fn a_stop_cancels_a_start_that_waits_behind_a_load() {
    let sandbox = Sandbox::new();
    let set_list = with_set_list(&sandbox, &song("second"));
    let (_daemon, send) = listening(&sandbox, set_list, "");
    let lines = ["next", "start", "stop", "tempo 77"];
    send(&bundle(&lines.map(|line| message("/ictus", &[line.into()]))));
    let status = sandbox.wait_until("tempo", 77.0);
    assert_eq!((&status["title"], &status["state"]), (&json!("second"), &json!("stopped")));
}

#[test]
fn next_names_a_missing_sound_and_a_second_next_goes_past_it() {
    let sandbox = Sandbox::new();
    sandbox.configure(with_set_list(&sandbox, "[[track]]\nnotes = 'c4'\nsample = 'gone.wav'"));
    let _daemon = sandbox.start(&["daemon"]);
    let message = sandbox.connect().ask("next")["error"]["message"].to_string();
    assert_has(&message, "song 2");
    assert_has(&message, "gone.wav");
    sandbox.order("next");
    assert_eq!(sandbox.status()["title"], "third");
}

#[test]
fn a_song_with_an_early_patch_obeys_at_once_and_its_take_says_when() {
    let sandbox = Sandbox::new();
    sandbox.write("song.toml", song("early") + "program = 5\nprogram_early = '5s'\n");
    let daemon = sandbox.start(&["daemon", "song.toml", "--take", "gig.take"]);
    for line in ["seek 2", "start", "tempo 100", "mute bass at bar"] {
        sandbox.order(line);
    }
    let muted = sandbox.wait_until("tracks/0/muted", true);
    sandbox.order("stop");
    assert!(daemon.end(Signal::TERM).success());

    let take = sandbox.read("gig.take");
    let lines = take.lines().filter(|line| !line.starts_with('#')).skip(1);
    let commands: Vec<&str> = lines.map(|line| line.split_once(' ').unwrap().1).collect();
    let expected =
        "as-given; seek 2 now; start now; tempo 100 now; mute bass at bar; stop now; end";
    assert_eq!(commands.join("; "), expected);

    let replayed = sandbox.replay_file("gig.take");
    assert!(replayed.iter().all(|line| line["error"].is_null()));
    let is_bass = |line: &&Value| line["bytes"][0] == 0x90;
    let last_bass = replayed.iter().rfind(is_bass).unwrap();
    assert!(last_bass["seconds"].as_f64() < muted["at"].as_f64());
}

#[test]
fn in_a_replay_a_pad_that_toggles_start_knows_that_the_song_has_ended() {
    let sandbox = Sandbox::new();
    sandbox.write("song.toml", "bars = 1\n[[track]]\nnotes = 'c4'");
    sandbox.configure(
        "[input.pads]\nport = 'Pads'
        [[map]]\ninput = 'pads'\nnote = 36\ncommand = 'start'\ntoggle = true",
    );
    let pushes = ["0", "3", "3.5", "4"].map(|time| format!("{time} in pads 90 24 7F\n")).concat();
    let replayed = sandbox.replay(pushes + "9 end\n");
    let times = |status: u8| {
        let sent = replayed.iter().filter(|line| line["bytes"][0] == status);
        sent.map(|line| line["seconds"].as_f64().unwrap()).collect::<Vec<f64>>()
    };
    assert_eq!((times(0x90), times(0x80)), (vec![0.0, 3.0], vec![1.8, 3.5]));
}

#[test]
fn a_stop_cancels_the_autoplay_of_a_song_that_is_mended_later() {
    let sandbox = Sandbox::new();
    sandbox.configure("song = '../song.toml'\nautoplay = true");
    sandbox.write("song.toml", "tempo = 'fast'");
    let _daemon = sandbox.start(&["daemon"]);
    sandbox.order("stop");
    sandbox.write("song.toml", song("mended"));
    sandbox.order("reload");
    sandbox.order("tempo 77");
    assert_eq!(sandbox.status()["state"], "stopped");
}
