//! Finding out before the gig which songs of the set list will not play.

use std::path::Path;
use std::thread;

use anyhow::{Context, ensure};
use ictus_song::text::printable;

use crate::config::Config;
use crate::fault;
use crate::song_files::SongFiles;

/// Logs each song that has a mistake or lacks a sound. The first song need not wait for that.
pub fn warn_of_mistakes(config: &Config) {
    let (setlist, files) = (config.setlist.clone(), config.files.clone());
    let check = move || {
        for (number, song) in (1..).zip(&setlist) {
            if let Err(error) = check_files(song, &files) {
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
fn check_files(song: &Path, files: &SongFiles) -> anyhow::Result<()> {
    for sound in files.load(song)?.sound_files() {
        let cannot_read = || format!("cannot read {}", printable(&sound.to_string_lossy()));
        // Opening a pipe could wait for ever.
        let is_file = sound.metadata().with_context(cannot_read)?.is_file();
        ensure!(is_file, "{}: it is not an ordinary file", cannot_read());
        std::fs::File::open(sound).with_context(cannot_read)?;
    }
    Ok(())
}
