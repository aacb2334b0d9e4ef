//! Any take, with the configuration inside it, is refused or replays with no stuck note.
#![no_main]

use std::fs;
use std::sync::{Arc, LazyLock};

use ictus::{Common, Performance};
use ictus_fuzz::{Listener, OneFile};
use ictus_time::Nanos;
use tempfile::TempDir;

const CONFIGURATION: &str = "[input.pads]\n[[map]]\nnote = 36\ncommand = 'mute a'\ntoggle = true";
/// A year of rests is a fair take, but a slow one.
const LONGEST: Nanos = Nanos::from_secs(60);

static FOLDER: LazyLock<TempDir> = LazyLock::new(|| {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("song.toml"), ictus_fuzz::SONG).unwrap();
    fs::write(folder.path().join("ictus.toml"), CONFIGURATION).unwrap();
    folder
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let [song, take, config] = ["song.toml", "take", "ictus.toml"].map(|it| FOLDER.path().join(it));
    fs::write(&take, bytes).unwrap();
    let common = Common { config: Some(config), ..Common::default() };
    let mut performance = match Performance::read(&song, &take, &common) {
        Ok(performance) => performance,
        Err(error) => return ictus_fuzz::assert_is_text(&error.to_string()),
    };
    performance.settings.files = Arc::new(OneFile(Vec::new()));
    performance.steps.retain(|(at, _)| *at <= LONGEST);
    let mut listener = Listener::default();
    if performance.run(|_, record| listener.hear(record)).is_ok() {
        listener.assert_silence();
    }
});
