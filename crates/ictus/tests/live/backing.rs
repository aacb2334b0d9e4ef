//! The warning that a backing track will not follow the tempo.

use hound::{SampleFormat, WavSpec, WavWriter};
use rustix::process::Signal;

use crate::sandbox::{Running, Sandbox};

const ENDLESS: &str = "[[section]]\nname = 'all'\nbars = 1000\nhold = true";

/// With `backed.toml` and `plain.toml`.
fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("backed.toml", format!("[[track]]\nsample = 'band.wav'\n{ENDLESS}"));
    sandbox.write("plain.toml", format!("[[track]]\nnotes = 'c4'\n{ENDLESS}"));
    let sample_format = SampleFormat::Int;
    let spec = WavSpec { channels: 1, sample_rate: 8_000, bits_per_sample: 16, sample_format };
    let mut writer = WavWriter::create(sandbox.path("band.wav"), spec).unwrap();
    (0..12 * 8_000).for_each(|_| writer.write_sample(0).unwrap());
    sandbox
}

/// Ends the daemon, so that its log is whole.
fn has_warned(sandbox: &Sandbox, mut daemon: Running) -> bool {
    daemon.signal(Signal::TERM);
    daemon.wait();
    sandbox.read("log").contains("keeps the written tempo")
}

#[test]
fn it_comes_at_load_where_another_clock_leads() {
    const LED: &str = "sync = 'drums'\n[input.drums]";
    for (configuration, song, is_due) in
        [(LED, "backed.toml", true), (LED, "plain.toml", false), ("", "backed.toml", false)]
    {
        let sandbox = sandbox();
        sandbox.configure(configuration);
        let daemon = sandbox.start(&["daemon", song]);
        assert_eq!(has_warned(&sandbox, daemon), is_due, "{configuration:?} {song}");
    }
}

#[test]
fn a_change_of_tempo_is_judged_by_the_song_that_plays() {
    for (first, second, timing, is_due) in [
        ("backed.toml", "plain.toml", "at section", true),
        ("backed.toml", "plain.toml", "now", false),
        ("plain.toml", "backed.toml", "at section", false),
        ("plain.toml", "backed.toml", "now", true),
    ] {
        let sandbox = sandbox();
        let daemon = sandbox.start(&["daemon", first]);
        sandbox.order("start");
        sandbox.order(&format!("load {second} {timing}"));
        sandbox.order("tempo 90");
        assert_eq!(has_warned(&sandbox, daemon), is_due, "{first}, then {second} {timing}");
    }
}
