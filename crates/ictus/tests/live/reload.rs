//! Editing while it plays.

use std::fs::{self, File};
use std::io::Write;
use std::os::unix::fs::symlink;
use std::thread::sleep;
use std::time::Duration;

use serde_json::Value;

use crate::stage::{Stage, assert_has, song};

fn rename_over(stage: &Stage, name: &str, content: &str) {
    stage.write(".new", content);
    fs::rename(stage.path(".new"), stage.path(name)).unwrap();
}

fn move_away_and_create(stage: &Stage, name: &str, content: &str) {
    fs::rename(stage.path(name), stage.path(&format!("{name}~"))).unwrap();
    stage.write(name, content);
}

fn in_place(stage: &Stage, name: &str, content: &str) {
    stage.write(name, content);
}

#[test]
fn every_way_of_saving_works_every_time() {
    let stage = Stage::new();
    let _daemon = stage.playing();
    let mut position = 0.0;
    let ways = [rename_over, move_away_and_create, in_place];
    for (number, save) in ways.iter().flat_map(|save| [save; 3]).enumerate() {
        let title = format!("save {number}");
        save(&stage, "song.toml", &song(&title));
        let quarters = stage.wait_until("title", title)["quarters"].as_f64().unwrap();
        assert!(quarters > position);
        position = quarters;
    }
}

#[test]
fn swap_and_backup_files_are_not_saves() {
    let stage = Stage::new();
    let _daemon = stage.start(&["daemon", "song.toml"]);
    for name in [".song.toml.swp", "song.toml~", "#song.toml#", "4913"] {
        stage.write(name, "not a song");
    }
    stage.read("song.toml");
    sleep(Duration::from_millis(500));
    stage.write("song.toml", song("second"));
    stage.wait_until("title", "second");
    stage.order("load song.toml");
    assert_eq!(stage.read("log").matches("loaded").count(), 3);
}

#[test]
fn a_save_through_a_link_and_a_change_of_the_link_both_count() {
    let stage = Stage::new();
    stage.write("versions/a.toml", song("a"));
    stage.write("others/b.toml", song("b"));
    symlink("versions/a.toml", stage.path("current.toml")).unwrap();
    let _daemon = stage.start(&["daemon", "current.toml"]);
    rename_over(&stage, "versions/a.toml", &song("a again"));
    stage.wait_until("title", "a again");

    symlink("others/b.toml", stage.path("next")).unwrap();
    fs::rename(stage.path("next"), stage.path("current.toml")).unwrap();
    stage.wait_until("title", "b");
    stage.write("others/b.toml", song("b again"));
    stage.wait_until("title", "b again");
}

#[test]
fn the_whole_folder_can_be_replaced() {
    let stage = Stage::new();
    stage.write("set/song.toml", song("first"));
    let _daemon = stage.start(&["daemon", "set/song.toml"]);
    fs::remove_dir_all(stage.path("set")).unwrap();
    for title in ["second", "third"] {
        stage.write("set/song.toml", song(title));
        stage.wait_until("title", title);
    }
}

#[test]
fn a_save_in_pieces_loads_only_when_it_is_whole() {
    let stage = Stage::new();
    let _daemon = stage.playing();
    let whole = song("second");
    // The first piece is a good song by itself, with one track of the two.
    let (first, second) = whole.split_at(whole.rfind("[[track]]").unwrap());
    let mut file = File::create(stage.path("song.toml")).unwrap();
    for piece in [first, second] {
        sleep(Duration::from_millis(120));
        file.write_all(piece.as_bytes()).unwrap();
    }
    drop(file);
    let status = stage.wait_until("title", "second");
    assert_eq!(
        (status["tracks"].as_array().unwrap().len(), &status["state"]),
        (2, &"started".into())
    );
}

#[test]
fn an_empty_file_never_replaces_the_music() {
    let stage = Stage::new();
    let _daemon = stage.playing();
    stage.write("song.toml", "");
    let status = stage.status_when("the error", |status| status["error"].is_string());
    assert_has(&status["error"], "empty");
    assert_eq!((&status["title"], &status["state"]), (&"first".into(), &"started".into()));
}

#[test]
fn a_typo_changes_nothing_and_the_fix_keeps_live_tempo_and_mutes() {
    let stage = Stage::new();
    let _daemon = stage.playing();
    stage.order("tempo 97");
    stage.order("mute lead");
    stage.write("song.toml", song("second").replace("c2 e2", "c2 é2"));
    let status = stage.status_when("the error", |status| status["error"].is_string());
    assert_has(&status["error"], "song.toml:5:13");
    assert_has(&status["error_details"], "^");
    assert_eq!((&status["title"], &status["tempo"]), (&"first".into(), &97.0.into()));
    stage.wait_for_text("log", "song.toml:5:13");

    stage.write("song.toml", song("second"));
    let status = stage.wait_until("title", "second");
    assert_eq!((&status["error"], &status["tempo"]), (&Value::Null, &97.0.into()));
    assert_eq!(status["tracks"][1]["muted"], true);
}

#[test]
fn a_file_that_the_song_names_is_watched_even_before_it_exists() {
    let stage = Stage::new();
    let _daemon = stage.start(&["daemon", "song.toml"]);
    stage.write("riff.toml", song("riff"));
    stage.write("song.toml", "title = 'second'\n[[track]]\nfile = 'parts/riff.mid'");
    stage.status_when("the error", |status| status["error"].is_string());

    fs::create_dir(stage.path("parts")).unwrap();
    for bars in [1, 2] {
        let render = ["render", "riff.toml", "--bars", &bars.to_string(), "-o", "parts/riff.mid"];
        assert!(stage.run(&render).status.success());
        stage.wait_until("tracks/0/cycle/quarters", f64::from(bars * 4));
    }
}

#[test]
fn after_a_change_of_song_it_is_the_new_one_that_is_watched() {
    let stage = Stage::new();
    stage.write("other/song.toml", song("other"));
    let _daemon = stage.start(&["daemon", "song.toml"]);
    stage.order("load other/song.toml");
    stage.write("other/song.toml", song("other again"));
    stage.wait_until("title", "other again");
}

#[test]
fn after_a_refused_change_of_song_it_is_still_the_old_one() {
    let stage = Stage::new();
    stage.write("other.toml", "[[track]]\nout = 'no such synth'\nnotes = 'c4'");
    let _player = stage.start(&["play", "song.toml"]);
    assert_eq!(stage.connect().ask("load other.toml")["ok"], false);
    stage.write("song.toml", song("second"));
    stage.wait_until("title", "second");
}

/// A song whose only section outlasts the test, until `seek 1000` brings its end near.
fn long_song(title: &str) -> String {
    format!("{}[[section]]\nname = 'all'\nbars = 1000\nhold = true\n", song(title))
}

#[test]
fn while_another_song_waits_each_of_the_two_takes_its_own_saves() {
    let stage = Stage::new();
    stage.write("song.toml", long_song("first"));
    stage.write("other/song.toml", song("other"));
    let _daemon = stage.playing();
    stage.order("load other/song.toml at section");
    stage.write("song.toml", long_song("first again"));
    stage.wait_until("title", "first again");

    stage.order("set bass channel 5 now");
    stage.write("other/song.toml", song("other again"));
    let status = stage.wait_until("pending/1/command", "reload at section");
    assert_eq!(status["title"], "first again");
    assert_eq!(stage.read("log").matches("loaded song.toml").count(), 2);
    stage.order("seek 1000");
    stage.wait_until("title", "other again");
    stage.write("other/song.toml", song("other once more"));
    stage.wait_until("title", "other once more");
}

#[test]
fn a_reload_that_was_waiting_does_not_undo_a_later_save() {
    let stage = Stage::new();
    stage.write("song.toml", long_song("first"));
    let _daemon = stage.playing();
    stage.order("reload at section");
    stage.write("song.toml", long_song("second"));
    stage.wait_until("title", "second");
    stage.wait_until("pending/1/command", "reload at section");
    stage.order("seek 1000");
    assert_eq!(stage.wait_until("pending", Vec::<Value>::new())["title"], "second");
}

#[test]
fn a_missing_file_is_still_awaited_after_a_live_edit() {
    let stage = Stage::new();
    let _daemon = stage.start(&["daemon", "song.toml"]);
    stage.write("song.toml", "title = 'second'\n[[track]]\nsysex = 'patch.syx'");
    stage.status_when("the error", |status| status["error"].is_string());
    stage.order("set bass channel 5");
    stage.write("patch.syx", [0xF0, 0x7D, 0xF7]);
    stage.wait_until("title", "second");
}
