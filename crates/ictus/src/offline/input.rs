//! The song that a command is given, and how much of it to take.

use std::path::Path;

use anyhow::anyhow;
use clap::builder::RangedU64ValueParser;
use ictus_song::Song;
use ictus_song::export::{Excerpt, ExportError};
use ictus_time::rhythm::MAX_BARS;

use crate::options::Common;

/// Loads a song and passes its warnings on.
pub fn load(path: &Path, common: &Common) -> anyhow::Result<Song> {
    let song = common.files().load(path)?;
    song.warnings().iter().for_each(|warning| tracing::warn!("{warning}"));
    Ok(song)
}

pub fn bar_count() -> RangedU64ValueParser {
    RangedU64ValueParser::new().range(1..=MAX_BARS)
}

/// What `--bars` asks for.
pub fn excerpt(song: &Song, bars: Option<u64>) -> anyhow::Result<Excerpt<'_>> {
    Excerpt::new(song, bars).map_err(|error| match error {
        ExportError::Endless => {
            let kind = if song.loops() { "loops" } else { "is endless" };
            anyhow!("the song {kind}, so say how much of it to take, such as --bars 8")
        }
        other => other.into(),
    })
}
