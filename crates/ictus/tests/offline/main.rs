//! The commands that open no device, run as a user runs them.

mod check;
mod events;
mod instrument;
mod meter;
#[path = "../../../ictus-song/tests/midi_examples/mod.rs"]
mod midi_examples;
mod new;
mod overwriting;
mod render;
mod take;

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;

/// A folder to work in, with a `song.toml` and an empty configuration.
struct Sandbox(TempDir);

impl Sandbox {
    fn with_song(text: &str) -> Self {
        let sandbox = Self(TempDir::new().unwrap());
        sandbox.write("song.toml", text);
        sandbox.write("ictus.toml", "");
        sandbox
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// The names of the files that were not there at first.
    fn new_files(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let names = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap());
        let mut names: Vec<_> = names.filter(|name| !name.ends_with(".toml")).collect();
        names.sort();
        names
    }

    /// `ictus` with these arguments, which have spaces only between them.
    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_ictus"));
        command.current_dir(self.0.path()).args(arguments.split(' '));
        command.args(["--config", "ictus.toml"]);
        command
    }

    /// What a command that succeeds prints.
    fn run(&self, arguments: &str) -> String {
        let Output { status, stdout, stderr } = self.command(arguments).output().unwrap();
        assert!(status.success(), "{arguments}: {}", String::from_utf8_lossy(&stderr));
        String::from_utf8(stdout).unwrap()
    }

    fn json(&self, arguments: &str) -> Vec<Value> {
        let printed = self.run(&format!("{arguments} --json"));
        printed.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    /// The message of a command that ends with this exit status and prints no result.
    fn fail(&self, arguments: &str, code: i32) -> String {
        let Output { status, stdout, stderr } = self.command(arguments).output().unwrap();
        assert_eq!((status.code(), stdout.len()), (Some(code), 0), "{arguments}");
        String::from_utf8(stderr).unwrap()
    }
}

/// The times of the notes among printed events.
fn note_times(events: &[Value]) -> Vec<f64> {
    let notes = events.iter().filter(|event| event["type"] == "note");
    notes.map(|note| note["seconds"].as_f64().unwrap()).collect()
}

fn assert_close(actual: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(actual.len(), expected.len());
    for (actual, expected) in actual.iter().zip(expected) {
        assert!((actual - expected).abs() <= tolerance, "{actual} s for {expected} s");
    }
}
