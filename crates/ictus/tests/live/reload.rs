//! Editing while it plays.

use std::fs::{self, File};
use std::io::Write;
use std::os::unix::fs::symlink;
use std::thread::sleep;
use std::time::Duration;

use serde_json::Value;

use crate::sandbox::{Sandbox, assert_has, song};

fn rename_over(sandbox: &Sandbox, name: &str, content: &str) {
    sandbox.write(".new", content);
    fs::rename(sandbox.path(".new"), sandbox.path(name)).unwrap();
}

fn move_away_and_create(sandbox: &Sandbox, name: &str, content: &str) {
    fs::rename(sandbox.path(name), sandbox.path(&format!("{name}~"))).unwrap();
    sandbox.write(name, content);
}

fn in_place(sandbox: &Sandbox, name: &str, content: &str) {
    sandbox.write(name, content);
}

#[test]
fn every_way_of_saving_works_every_time() {
    let sandbox = Sandbox::new();
    let _daemon = sandbox.playing();
    let mut position = 0.0;
    let ways = [rename_over, move_away_and_create, in_place];
    for (number, save) in ways.iter().flat_map(|save| [save; 3]).enumerate() {
        let title = format!("save {number}");
        save(&sandbox, "song.toml", &song(&title));
        let quarters = sandbox.wait_until("title", title)["quarters"].as_f64().unwrap();
        assert!(quarters > position);
        position = quarters;
    }
}

#[test]
fn swap_and_backup_files_are_not_saves() {
    let sandbox = Sandbox::new();
    let _daemon = sandbox.start(&["daemon", "song.toml"]);
    for name in [".song.toml.swp", "song.toml~", "#song.toml#", "4913"] {
        sandbox.write(name, "not a song");
    }
    sandbox.read("song.toml");
    sleep(Duration::from_millis(500));
    sandbox.write("song.toml", song("second"));
    sandbox.wait_until("title", "second");
    sandbox.order("load song.toml");
    assert_eq!(sandbox.read("log").matches("loaded").count(), 3);
}

#[test]
fn a_save_through_a_link_and_a_change_of_the_link_both_count() {
    let sandbox = Sandbox::new();
    sandbox.write("versions/a.toml", song("a"));
    sandbox.write("others/b.toml", song("b"));
    symlink("versions/a.toml", sandbox.path("current.toml")).unwrap();
    let _daemon = sandbox.start(&["daemon", "current.toml"]);
    rename_over(&sandbox, "versions/a.toml", &song("a again"));
    sandbox.wait_until("title", "a again");

    symlink("others/b.toml", sandbox.path("next")).unwrap();
    fs::rename(sandbox.path("next"), sandbox.path("current.toml")).unwrap();
    sandbox.wait_until("title", "b");
    sandbox.write("others/b.toml", song("b again"));
    sandbox.wait_until("title", "b again");
}

#[test]
fn the_whole_folder_can_be_replaced() {
    let sandbox = Sandbox::new();
    sandbox.write("set/song.toml", song("first"));
    let _daemon = sandbox.start(&["daemon", "set/song.toml"]);
    fs::remove_dir_all(sandbox.path("set")).unwrap();
    for title in ["second", "third"] {
        sandbox.write("set/song.toml", song(title));
        sandbox.wait_until("title", title);
    }
}

#[test]
fn a_save_in_pieces_loads_only_when_it_is_whole() {
    let sandbox = Sandbox::new();
    let _daemon = sandbox.playing();
    let whole = song("second");
    // The first piece is a good song by itself, with one track of the two.
    let (first, second) = whole.split_at(whole.rfind("[[track]]").unwrap());
    let mut file = File::create(sandbox.path("song.toml")).unwrap();
    for piece in [first, second] {
        sleep(Duration::from_millis(120));
        file.write_all(piece.as_bytes()).unwrap();
    }
    drop(file);
    let status = sandbox.wait_until("title", "second");
    assert_eq!(
        (status["tracks"].as_array().unwrap().len(), &status["state"]),
        (2, &"started".into())
    );
}

#[test]
fn an_empty_file_never_replaces_the_music() {
    let sandbox = Sandbox::new();
    let _daemon = sandbox.playing();
    sandbox.write("song.toml", "");
    let status = sandbox.status_when("the error", |status| status["error"].is_string());
    assert_has(&status["error"], "empty");
    assert_eq!((&status["title"], &status["state"]), (&"first".into(), &"started".into()));
}

#[test]
fn a_typo_changes_nothing_and_the_fix_keeps_live_tempo_and_mutes() {
    let sandbox = Sandbox::new();
    let _daemon = sandbox.playing();
    sandbox.order("tempo 97");
    sandbox.order("mute lead");
    sandbox.write("song.toml", song("second").replace("c2 e2", "c2 é2"));
    let status = sandbox.status_when("the error", |status| status["error"].is_string());
    assert_has(&status["error"], "song.toml:5:13");
    assert_has(&status["error_details"], "^");
    assert_eq!((&status["title"], &status["tempo"]), (&"first".into(), &97.0.into()));
    sandbox.wait_for_text("log", "song.toml:5:13");

    sandbox.write("song.toml", song("second"));
    let status = sandbox.wait_until("title", "second");
    assert_eq!((&status["error"], &status["tempo"]), (&Value::Null, &97.0.into()));
    assert_eq!(status["tracks"][1]["muted"], true);
}

#[test]
fn a_file_that_the_song_names_is_watched_even_before_it_exists() {
    let sandbox = Sandbox::new();
    let _daemon = sandbox.start(&["daemon", "song.toml"]);
    sandbox.write("riff.toml", song("riff"));
    sandbox.write("song.toml", "title = 'second'\n[[track]]\nfile = 'parts/riff.mid'");
    sandbox.status_when("the error", |status| status["error"].is_string());

    fs::create_dir(sandbox.path("parts")).unwrap();
    for bars in [1, 2] {
        let render = ["render", "riff.toml", "--bars", &bars.to_string(), "-o", "parts/riff.mid"];
        assert!(sandbox.run(&render).status.success());
        sandbox.wait_until("tracks/0/cycle/quarters", f64::from(bars * 4));
    }
}

#[test]
fn after_a_change_of_song_it_is_the_new_one_that_is_watched() {
    let sandbox = Sandbox::new();
    sandbox.write("other/song.toml", song("other"));
    let _daemon = sandbox.start(&["daemon", "song.toml"]);
    sandbox.order("load other/song.toml");
    sandbox.write("other/song.toml", song("other again"));
    sandbox.wait_until("title", "other again");
}

#[test]
fn after_a_refused_change_of_song_it_is_still_the_old_one() {
    let sandbox = Sandbox::new();
    sandbox.write("other.toml", "[[track]]\nout = 'no such synth'\nnotes = 'c4'");
    let _player = sandbox.start(&["play", "song.toml"]);
    assert_eq!(sandbox.connect().ask("load other.toml")["ok"], false);
    sandbox.write("song.toml", song("second"));
    sandbox.wait_until("title", "second");
}

/// A song whose only section outlasts the test, until `seek 1000` brings its end near.
fn long_song(title: &str) -> String {
    format!("{}[[section]]\nname = 'all'\nbars = 1000\nhold = true\n", song(title))
}

#[test]
fn while_another_song_waits_each_of_the_two_takes_its_own_saves() {
    let sandbox = Sandbox::new();
    sandbox.write("song.toml", long_song("first"));
    sandbox.write("other/song.toml", song("other"));
    let _daemon = sandbox.playing();
    sandbox.order("load other/song.toml at section");
    sandbox.write("song.toml", long_song("first again"));
    sandbox.wait_until("title", "first again");

    sandbox.order("set bass channel 5 now");
    sandbox.write("other/song.toml", song("other again"));
    let status = sandbox.wait_until("pending/1/command", "reload at section");
    assert_eq!(status["title"], "first again");
    assert_eq!(sandbox.read("log").matches("loaded song.toml").count(), 2);
    sandbox.order("seek 1000");
    sandbox.wait_until("title", "other again");
    sandbox.write("other/song.toml", song("other once more"));
    sandbox.wait_until("title", "other once more");
}

#[test]
fn a_reload_that_was_waiting_does_not_undo_a_later_save() {
    let sandbox = Sandbox::new();
    sandbox.write("song.toml", long_song("first"));
    let _daemon = sandbox.playing();
    sandbox.order("reload at section");
    sandbox.write("song.toml", long_song("second"));
    sandbox.wait_until("title", "second");
    sandbox.wait_until("pending/1/command", "reload at section");
    sandbox.order("seek 1000");
    assert_eq!(sandbox.wait_until("pending", Vec::<Value>::new())["title"], "second");
}

#[test]
fn a_missing_file_is_still_awaited_after_a_live_edit() {
    let sandbox = Sandbox::new();
    let _daemon = sandbox.start(&["daemon", "song.toml"]);
    sandbox.write("song.toml", "title = 'second'\n[[track]]\nsysex = 'patch.syx'");
    sandbox.status_when("the error", |status| status["error"].is_string());
    sandbox.order("set bass channel 5");
    sandbox.write("patch.syx", [0xF0, 0x7D, 0xF7]);
    sandbox.wait_until("title", "second");
}
