//! What the daemon reads and keeps open for a song's sounds, as Linux counts it.

use std::fs;
use std::path::PathBuf;

use hound::{SampleFormat, WavSpec, WavWriter};

use crate::sandbox::{Running, Sandbox, wait_for};

const ENDLESS: &str = "[[section]]\nname = 'all'\nbars = 1000\nhold = true";
/// The least in each sound file.
const SOUND_BYTES: u64 = 2 * 2 * 48_000;

fn write_wav(sandbox: &Sandbox, name: &str, seconds: u32) {
    let sample_format = SampleFormat::Int;
    let spec = WavSpec { channels: 1, sample_rate: 48_000, bits_per_sample: 16, sample_format };
    let mut writer = WavWriter::create(sandbox.path(name), spec).unwrap();
    (0..seconds * 48_000).for_each(|_| writer.write_sample(0).unwrap());
}

/// Writes `NAME.toml`, with a kit of one file and this many stems.
fn write_song(sandbox: &Sandbox, name: &str, stems: usize) {
    let mut song = format!("title = '{name}'\n[[track]]\nnotes = 'bd'\nkit.bd = '{name}.wav'\n");
    write_wav(sandbox, &format!("{name}.wav"), 2);
    for stem in 0..stems {
        song += &format!("[[track]]\nname = 'stem{stem}'\nsample = '{name}{stem}.wav'\n");
        write_wav(sandbox, &format!("{name}{stem}.wav"), 2);
    }
    sandbox.write(&format!("{name}.toml"), song + ENDLESS);
}

/// The folder of each of the daemon's threads that has this name.
fn threads(daemon: &Running, name: &str) -> Vec<PathBuf> {
    let tasks = fs::read_dir(format!("/proc/{}/task", daemon.0.id())).unwrap();
    let is_named = |task: &PathBuf| {
        fs::read_to_string(task.join("comm")).is_ok_and(|comm| comm.trim() == name)
    };
    let mut tasks: Vec<_> = tasks.map(|task| task.unwrap().path()).filter(is_named).collect();
    tasks.sort();
    tasks
}

fn bytes_read_by(daemon: &Running, thread: &str) -> u64 {
    let io = fs::read_to_string(threads(daemon, thread)[0].join("io")).unwrap();
    io.lines().find_map(|line| line.strip_prefix("rchar: ")).unwrap().parse().unwrap()
}

#[test]
fn a_fader_on_a_stem_reads_no_file_and_opens_no_stream_even_while_another_song_waits() {
    let sandbox = Sandbox::new();
    write_song(&sandbox, "band", 4);
    write_song(&sandbox, "other", 0);
    let daemon = sandbox.start(&["daemon", "band.toml"]);
    sandbox.order("start");
    sandbox.order("load other.toml at section");
    let streams = wait_for("four streams", || {
        Some(threads(&daemon, "ictus-disk")).filter(|streams| streams.len() == 4)
    });
    let read = bytes_read_by(&daemon, "loader");
    for gain in -30..0 {
        sandbox.order(&format!("set stem1 gain {gain}"));
        assert_eq!(threads(&daemon, "ictus-disk"), streams);
    }
    assert!(bytes_read_by(&daemon, "loader") - read < SOUND_BYTES / 10);
}

#[test]
fn the_next_and_the_previous_song_are_read_before_they_are_asked_for() {
    let sandbox = Sandbox::new();
    ["one", "two", "three"].iter().for_each(|name| write_song(&sandbox, name, 0));
    sandbox.configure("setlist = ['../one.toml', '../two.toml', '../three.toml']");
    for (command, title) in [("next", "three"), ("previous", "one")] {
        let daemon = sandbox.start(&["daemon", "two.toml"]);
        wait_for("both neighbours to be read", || {
            let has_read = bytes_read_by(&daemon, "neighbours") > 2 * SOUND_BYTES;
            let state = fs::read_to_string(threads(&daemon, "neighbours")[0].join("stat")).unwrap();
            (has_read && state.contains(") S ")).then_some(())
        });
        let read = bytes_read_by(&daemon, "loader");
        sandbox.order(command);
        sandbox.wait_until("title", title);
        assert!(bytes_read_by(&daemon, "loader") - read < SOUND_BYTES / 10, "{command}");
    }
}

#[test]
fn a_damaged_file_is_named_in_the_log() {
    let sandbox = Sandbox::new();
    write_song(&sandbox, "band", 1);
    fs::File::options()
        .write(true)
        .open(sandbox.path("band0.wav"))
        .unwrap()
        .set_len(9_000)
        .unwrap();
    let _daemon = sandbox.start(&["daemon", "band.toml"]);
    sandbox.wait_for_text("log", "band0.wav: it is damaged");
}
