//! What every subcommand has in common.

use std::path::PathBuf;

use clap::Args;

use crate::config::Config;
use crate::song_files::SongFiles;

/// The options that every subcommand takes.
#[derive(Args, Clone, Debug, Default)]
#[command(about = None, long_about = None)]
pub struct Common {
    /// Print one JSON object a line
    #[arg(long, display_order = 100)]
    pub json: bool,
    /// The configuration [default: ~/.config/ictus/ictus.toml, then /etc/ictus/ictus.toml]
    #[arg(long, value_name = "FILE", display_order = 101)]
    pub config: Option<PathBuf>,
    /// The control socket
    #[arg(long, value_name = "PATH", env = "ICTUS_SOCKET", display_order = 102)]
    pub socket: Option<PathBuf>,
}

impl Common {
    /// The configuration that was asked for, else the first one found, else the defaults.
    pub fn config(&self) -> anyhow::Result<Config> {
        Config::find(self.config.as_deref())
    }

    /// Where songs are read from.
    pub fn files(&self) -> SongFiles {
        Config::song_files(self.config.as_deref())
    }
}

/// A mistake in the arguments that shows only after parsing. The exit status is 2.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Usage(pub String);
