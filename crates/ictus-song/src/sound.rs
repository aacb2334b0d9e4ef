//! What a track sounds like on the sound card.

use std::path::{Path, PathBuf};

use ictus_time::Nanos;

/// A track's instrument and its place on the sound card.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Sound {
    /// What makes the sound.
    pub source: SoundSource,
    /// The card's channels for left and right, from 0. They are equal for mono.
    pub channels: Option<(u8, u8)>,
    /// The gain in decibels.
    pub gain: f32,
    /// How long a sample takes to fade at its note's end. With `None` it plays out.
    pub release: Option<Nanos>,
}

impl Sound {
    /// Whether it is samples, a click or pulses, so that its notes never cut another track's.
    pub fn has_own_voice(&self) -> bool {
        !matches!(self.source, SoundSource::Default | SoundSource::SoundFont(_))
    }
}

/// What makes a [`Sound`]. Paths are already resolved against the song's folder.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum SoundSource {
    /// The built-in synth, or the SoundFont of the configuration.
    #[default]
    Default,
    /// A SoundFont.
    SoundFont(PathBuf),
    /// The metronome.
    Click,
    /// Analogue sync.
    Pulse,
    /// One sound file, played at any pitch.
    Sample {
        /// The file.
        path: PathBuf,
        /// The note that plays it at its own pitch.
        root: u8,
        /// Whether it is a backing track, if the song settles that.
        backing: Option<bool>,
    },
    /// A sound file for each of several notes.
    Kit(Vec<KitPiece>),
}

/// One file of a kit.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct KitPiece {
    /// The note that plays it.
    pub key: u8,
    /// The file.
    pub path: PathBuf,
    /// Pieces with the same number here cut each other off.
    pub choke: Option<u8>,
}

impl SoundSource {
    /// The files that it needs.
    pub fn files(&self) -> Vec<&Path> {
        match self {
            Self::Default | Self::Click | Self::Pulse => Vec::new(),
            Self::SoundFont(path) | Self::Sample { path, .. } => vec![path],
            Self::Kit(pieces) => pieces.iter().map(|piece| piece.path.as_path()).collect(),
        }
    }
}
