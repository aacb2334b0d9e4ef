//! Finding out before the gig which songs of the set list will not play.

use std::path::{Path, PathBuf};
use std::thread;

use anyhow::{Context, ensure};
use ictus_song::Song;
use ictus_song::text::printable;

use crate::fault;

/// Logs each song that has a mistake or lacks a sound. The first song need not wait for that.
pub fn warn_of_mistakes(setlist: Vec<PathBuf>) {
    let check = move || {
        for (number, song) in (1..).zip(&setlist) {
            if let Err(error) = check_files(song) {
                tracing::warn!("{} will not play: {error:#}", describe(number, song));
            }
        }
    };
    let thread = thread::Builder::new().name("set-list".into());
    if let Err(error) = fault::spawn_dispensable(thread, check) {
        tracing::warn!("cannot check the set list: {error}");
    }
}

/// `song 3 of the set list (encore.toml)`.
pub fn describe(number: usize, song: &Path) -> String {
    format!("song {number} of the set list ({})", printable(&song.to_string_lossy()))
}

/// Sounds are only opened: reading them would take memory and the disk from the song that plays.
fn check_files(song: &Path) -> anyhow::Result<()> {
    for sound in Song::load(song)?.sound_files() {
        let cannot_read = || format!("cannot read {}", printable(&sound.to_string_lossy()));
        // Opening a pipe could wait for ever.
        let is_file = sound.metadata().with_context(cannot_read)?.is_file();
        ensure!(is_file, "{}: it is not an ordinary file", cannot_read());
        std::fs::File::open(sound).with_context(cannot_read)?;
    }
    Ok(())
}
