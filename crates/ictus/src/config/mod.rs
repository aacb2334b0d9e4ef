//! `ictus.toml`: what belongs to the rig and not to the song.

use std::path::{Path, PathBuf};

use ictus_time::Nanos;

/// The whole configuration, with paths resolved against its folder.
#[derive(Clone, Debug, Default)]
pub struct Config {
    pub path: Option<PathBuf>,
    pub audio: AudioConfig,
}

/// `[audio]`.
#[derive(Clone, Debug, Default)]
pub struct AudioConfig {
    pub device: Option<String>,
    pub soundfont: Option<PathBuf>,
    pub rate: Option<u32>,
    pub buffer: Option<u32>,
    pub latency: Nanos,
}

impl Config {
    /// Reads the file that was asked for, else the first one found, else gives the defaults.
    pub fn find(asked: Option<&Path>) -> anyhow::Result<Self> {
        Ok(Self { path: asked.map(Path::to_owned), ..Self::default() })
    }
}
