//! The commands that open no device: `new`, `check`, `events`, `meter`, `timebase` and `render`.

mod check;
mod events;
mod meter;
mod new;
mod progress;
mod render;
mod timebase;
mod whole_file;

use std::path::Path;

use anyhow::anyhow;
use clap::Subcommand;
use clap::builder::RangedU64ValueParser;
use ictus_song::Song;
use ictus_song::export::{Excerpt, ExportError};
use ictus_time::rhythm::MAX_BARS;

pub use self::progress::Progress;
pub use self::whole_file::{WholeFile, cannot_write};
use crate::cli::Common;

#[derive(Subcommand)]
pub enum Command {
    /// Write a commented song to start from
    New(new::New),
    /// Find the mistakes in a song, or sum it up
    Check(check::Check),
    /// List a song's events in time order
    Events(events::Events),
    /// Write a song or a take as a MIDI, CSV or WAV file
    Render(render::Render),
    /// Show a meter's length, beats and MIDI stand-in, and where it meets others
    Meter(meter::Describe),
    /// Print a song's step tracks as one Bol Processor expression
    Timebase(timebase::Timebase),
}

impl Command {
    /// The options that every subcommand takes.
    pub fn common(&self) -> &Common {
        match self {
            Self::New(command) => &command.common,
            Self::Check(command) => &command.common,
            Self::Events(command) => &command.common,
            Self::Render(command) => &command.common,
            Self::Meter(command) => &command.common,
            Self::Timebase(command) => &command.common,
        }
    }

    /// Does what was asked.
    pub fn run(self) -> anyhow::Result<()> {
        match self {
            Self::New(command) => command.run(),
            Self::Check(command) => command.run(),
            Self::Events(command) => command.run(),
            Self::Render(command) => command.run(),
            Self::Meter(command) => command.run(),
            Self::Timebase(command) => command.run(),
        }
    }
}

/// Loads a song and passes its warnings on.
fn load(path: &Path) -> anyhow::Result<Song> {
    let song = Song::load(path)?;
    song.warnings().iter().for_each(|warning| tracing::warn!("{warning}"));
    Ok(song)
}

fn bar_count() -> RangedU64ValueParser {
    RangedU64ValueParser::new().range(1..=MAX_BARS)
}

/// What `--bars` asks for.
fn excerpt(song: &Song, bars: Option<u64>) -> anyhow::Result<Excerpt<'_>> {
    Excerpt::new(song, bars).map_err(|error| match error {
        ExportError::Endless => {
            let kind = if song.loops() { "loops" } else { "is endless" };
            anyhow!("the song {kind}, so say how much of it to take, such as --bars 8")
        }
        other => other.into(),
    })
}

/// `1 bar`, `2 bars`.
fn counted(count: impl ToString, noun: &str) -> String {
    let count = count.to_string();
    format!("{count} {noun}{}", if count == "1" { "" } else { "s" })
}

/// A number with up to three decimals, for people to read.
fn rounded(value: f64) -> f64 {
    (value * 1e3).round() / 1e3
}
