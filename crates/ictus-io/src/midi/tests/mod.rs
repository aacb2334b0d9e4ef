//! Tests on mock ports, and on a virtual clock wherever time matters.

mod curves;
mod devices;
mod inputs;
mod mock;
mod names;
mod pacing;
mod parsing;
mod realtime;
mod receivers;
mod setup;
mod songs;
mod virtual_host;

use std::io;
use std::path::Path;
use std::sync::Arc;

use ictus_engine::Settings;
use ictus_song::Files;

/// Settings under which every file holds this song.
fn settings_for(song: &str) -> Settings {
    struct Only(String);

    impl Files for Only {
        fn read(&self, _: &Path) -> io::Result<Vec<u8>> {
            Ok(self.0.clone().into())
        }
    }

    let mut settings = Settings::default();
    settings.files = Arc::new(Only(song.into()));
    settings
}

/// Bytes from text such as `90 3C 64`.
fn hex(text: &str) -> Vec<u8> {
    text.split_whitespace().map(|byte| u8::from_str_radix(byte, 16).unwrap()).collect()
}

/// Messages from text such as `90 3C 64, F8`.
fn messages(text: &str) -> Vec<Vec<u8>> {
    text.split(',').map(hex).collect()
}

/// A SysEx of so many bytes in all.
fn sysex(length: usize) -> Vec<u8> {
    let data = (0..length - 2).map(|index| (index % 127) as u8);
    [0xF0].into_iter().chain(data).chain([0xF7]).collect()
}

/// Cases that are the same on every run.
fn seeded(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    proptest::test_runner::Config {
        cases,
        rng_seed,
        failure_persistence: None,
        ..Default::default()
    }
}
