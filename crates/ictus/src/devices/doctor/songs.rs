//! Checks of the songs and sounds that the configuration names.

use std::path::Path;
use std::sync::Arc;

use ictus_song::Song;
use ictus_song::text::printable;

use super::finding::Finding;
use crate::config::{AUDIO, Config};
use crate::names::same_name;
use crate::setlist;
use crate::sounds::Library;

/// Samples are read to see that they can be, so any rate will do.
const RATE: u32 = 48_000;

/// Loads each song as `play` would. Also gives the most audio channels that any of them uses,
/// which is 0 if none plays on the sound card.
pub fn check(config: &Config) -> (Vec<Finding>, u16) {
    let mut library = Library::new(config.audio.soundfont.clone());
    let (mut findings, mut channels) = (Vec::new(), 0);
    if let Some(font) = &config.audio.soundfont {
        findings.push(match library.load(&Arc::new(Song::empty()), RATE) {
            Ok(_) => Finding::ok("SoundFont", printable(&font.to_string_lossy())),
            Err(error) => Finding::problem("SoundFont", error, "correct `soundfont` under [audio]"),
        });
    }
    let first = config.song.iter().map(|song| ("song".to_owned(), song));
    let listed = (1..).zip(&config.setlist).map(|(at, song)| (setlist::describe(at, song), song));
    for (name, song) in first.chain(listed) {
        findings.push(match load(song, config, &mut library) {
            Ok(used) => {
                channels = channels.max(used);
                Finding::ok(&name, "loads")
            }
            Err(error) => Finding::problem(&name, format!("{error:#}"), "correct the song"),
        });
    }
    (findings, channels)
}

fn load(path: &Path, config: &Config, library: &mut Library) -> anyhow::Result<u16> {
    let song = Arc::new(config.files.load(path)?);
    let band = library.load(&song, RATE)?;
    let is_card = |out: &Option<String>| out.as_deref().is_none_or(|out| same_name(out, AUDIO));
    Ok(if song.outputs().iter().any(is_card) { band.channels() } else { 0 })
}
