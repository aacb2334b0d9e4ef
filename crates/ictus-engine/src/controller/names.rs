//! Checking the names in a command, and spelling them as the song does.

use std::sync::Arc;

use ictus_song::{Song, Track};
use ictus_time::rhythm::Section;

use crate::command::{Command, Name};
use crate::error::CommandError;

/// `songs` are the one that plays and those that wait, since a command may be meant for any.
pub fn resolve(mut command: Command, songs: &[&Arc<Song>]) -> Result<Command, CommandError> {
    for name in command.verb.names() {
        match name {
            Name::Track(name) => *name = track(songs, name)?,
            Name::Section(name) => *name = section(songs, name)?,
            Name::SongFile(_) => {}
        }
    }
    Ok(command)
}

pub fn track(songs: &[&Arc<Song>], name: &str) -> Result<String, CommandError> {
    let tracks = songs.iter().flat_map(|song| song.tracks()).filter(|track| !track.is_count_in());
    spelled(name, tracks.map(Track::name), "unknown-track", "track")
}

fn section(songs: &[&Arc<Song>], name: &str) -> Result<String, CommandError> {
    let sections = songs.iter().flat_map(|song| song.form().sections());
    spelled(name, sections.filter_map(Section::name), "unknown-section", "section")
}

/// The exact name, or else one that differs only in letter case.
fn spelled<'a>(
    name: &str,
    known: impl Iterator<Item = &'a str> + Clone,
    code: &'static str,
    kind: &str,
) -> Result<String, CommandError> {
    let lower = name.to_lowercase();
    let found = known.clone().find(|other| *other == name);
    let found = found.or_else(|| known.clone().find(|other| other.to_lowercase() == lower));
    found.map(str::to_owned).ok_or_else(|| CommandError::unknown(code, kind, name, known))
}
