use serde_json::json;

use crate::Sandbox;

#[test]
fn a_good_song_is_summed_up() {
    let sandbox = Sandbox::with_song(
        "title = 'Night bus'\nmeter = '7/8'\nbars = 4
         [[track]]\nname = 'bass'\nnotes = 'c2'\nout = 'no such synth'\nmeter = '5/8'",
    );
    let printed = sandbox.run("check song.toml");
    for part in ["song.toml: ok", "Night bus", "4 bars, 7 s", "bass, in 5/8, to no such synth"] {
        assert!(printed.contains(part), "{printed}");
    }
    let summary = &sandbox.json("check song.toml")[0];
    assert_eq!(json!([summary["ok"], summary["bars"], summary["seconds"]]), json!([true, 4, 7.0]));
}

#[test]
fn a_mistake_is_shown_in_its_place() {
    let message = Sandbox::with_song("tempo = 90\nmeter = '2.25/4'").fail("check song.toml", 1);
    assert!(message.contains("song.toml:2:") && message.contains("half"), "{message}");
}

#[test]
fn a_bar_that_cannot_be_held_exactly_is_named() {
    let change = |(bar, unit)| format!("[[change]]\nbar = {bar}\nmeter = '1/{unit}'\n");
    let changes = (1..).zip([10_007, 10_009, 10_037, 10_039, 10_061]).map(change);
    let message = Sandbox::with_song(&changes.collect::<String>()).fail("check song.toml", 1);
    assert!(message.contains("bar 5 cannot be held exactly"), "{message}");
}

#[test]
fn a_sound_file_that_cannot_be_played_is_named() {
    let sandbox = Sandbox::with_song("bars = 1\n[[track]]\nnotes = 'c4'\nsample = 'kick.wav'");
    sandbox.write("kick.wav", "not audio");
    assert!(sandbox.fail("check song.toml", 1).contains("kick.wav"));
    assert_eq!(sandbox.json("events song.toml").len(), 1);
}

#[test]
fn names_stay_text() {
    let sandbox = Sandbox::with_song(
        "title = \"a\\u001b[2J\"\nbars = 1\n[[track]]\nname = \"b\\n\\u001b[2J\"\nnotes = 'c4'",
    );
    let printed = sandbox.run("check song.toml") + &sandbox.run("events song.toml");
    assert_eq!((printed.matches("␛[2J").count(), printed.contains('\u{1b}')), (3, false));
    assert_eq!(sandbox.json("events song.toml")[0]["track"], "b\n\u{1b}[2J");
}

#[test]
fn every_mistake_is_shown_and_listed() {
    let sandbox = Sandbox::with_song("tempo = 0\n[[track]]\nvelocty = 9\nchannel = 17");
    let printed = sandbox.fail("check song.toml", 1);
    for place in ["song.toml:1:9", "song.toml:3:1", "song.toml:4:11"] {
        assert!(printed.contains(place), "{printed}");
    }
    let output = sandbox.command("check song.toml --json").output().unwrap();
    let error = &serde_json::from_slice::<serde_json::Value>(&output.stdout).unwrap()["error"];
    assert_eq!(error["code"], "bad-file");
    assert!(error["message"].as_str().unwrap().starts_with("song.toml:1:9: "), "{error}");
    assert_eq!(error["all"].as_array().unwrap().len(), 3);
    let last = &error["all"][2];
    assert_eq!(
        json!([last["line"], last["column"], last["message"]]),
        json!([4, 11, "`channel` is from 1 to 16, not 17"])
    );
}
