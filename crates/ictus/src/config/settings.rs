//! What a configuration holds.

use std::net::SocketAddr;
use std::path::{Path, PathBuf};

use ictus_engine::{FrameRate, OutputSettings, Settings};
use ictus_io::audio::AudioSettings;
use ictus_io::midi::{Endpoint, Pacing};
use ictus_time::Nanos;

use crate::maps::{Map, Mapper};
use crate::song_files::SongFiles;

/// The name of the sound card as an output.
pub const AUDIO: &str = OutputSettings::AUDIO;

/// The whole configuration, with paths resolved against its folder.
#[derive(Clone, Debug)]
pub struct Config {
    /// The file that it was read from, if any.
    pub path: Option<PathBuf>,
    /// Where songs are read from.
    pub files: SongFiles,
    /// The song to begin with, if that is not the first of the set list.
    pub song: Option<PathBuf>,
    pub setlist: Vec<PathBuf>,
    pub autoplay: bool,
    pub lookahead: Nanos,
    pub sync: Sync,
    pub outputs: Vec<OutputConfig>,
    pub inputs: Vec<InputConfig>,
    pub maps: Vec<Map>,
    pub audio: AudioConfig,
    pub osc: OscConfig,
}

/// Whose time is kept.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Sync {
    #[default]
    Internal,
    Link,
    /// That of the MIDI clock on this input.
    Input(String),
}

/// `[output.NAME]`.
#[derive(Clone, Debug)]
pub struct OutputConfig {
    pub name: String,
    pub endpoint: Endpoint,
    pub pacing: Pacing,
    pub clock: bool,
    pub mtc: Option<FrameRate>,
    pub latency: Nanos,
}

/// `[input.NAME]`.
#[derive(Clone, Debug)]
pub struct InputConfig {
    pub name: String,
    pub endpoint: Endpoint,
    /// The output that it is passed through to.
    pub thru: Option<String>,
    /// Whether its Start, Stop, Continue and Machine Control are obeyed.
    pub transport: bool,
}

/// `[audio]`.
#[derive(Clone, Debug, Default)]
pub struct AudioConfig {
    pub device: Option<String>,
    pub soundfont: Option<PathBuf>,
    pub rate: Option<u32>,
    pub buffer: Option<u32>,
    pub channels: Option<u16>,
    pub latency: Nanos,
}

/// `[osc]`.
#[derive(Clone, Debug, Default)]
pub struct OscConfig {
    pub listen: Option<SocketAddr>,
    /// Whether a button's 0 gives its command's opposite.
    pub toggles: bool,
}

impl Default for Config {
    fn default() -> Self {
        Self {
            path: None,
            files: SongFiles::default(),
            song: None,
            setlist: Vec::new(),
            autoplay: false,
            lookahead: Settings::default().lookahead,
            sync: Sync::Internal,
            outputs: Vec::new(),
            inputs: Vec::new(),
            maps: Vec::new(),
            audio: AudioConfig::default(),
            osc: OscConfig::default(),
        }
    }
}

impl Config {
    /// What the engine needs to know.
    pub fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        settings.lookahead = self.lookahead;
        settings.setlist = self.setlist.clone();
        settings.follow = self.followed().map(str::to_owned);
        settings
    }

    /// The configured outputs and the sound card, as the engine sees them.
    pub fn rig(&self) -> Vec<OutputSettings> {
        self.outputs.iter().map(OutputConfig::settings).chain([self.audio.settings()]).collect()
    }

    /// Its own file, and the songs and sounds that it names.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        let single = [&self.path, &self.song, &self.audio.soundfont].into_iter().flatten();
        single.chain(&self.setlist).map(PathBuf::as_path)
    }

    /// What turns the inputs' messages into commands.
    pub fn mapper(&self) -> Mapper {
        let mut mapper = Mapper::new(&self.maps);
        for input in self.inputs.iter().filter(|input| input.transport) {
            mapper.obey_transport(&input.name, self.followed() == Some(&input.name));
        }
        mapper
    }

    /// The input whose clock is followed.
    pub fn followed(&self) -> Option<&str> {
        match &self.sync {
            Sync::Input(name) => Some(name),
            Sync::Internal | Sync::Link => None,
        }
    }
}

impl OutputConfig {
    /// An output with nothing set but where it leads.
    pub fn new(name: &str, endpoint: Endpoint) -> Self {
        let (name, pacing) = (name.to_owned(), Pacing::Auto);
        Self { name, endpoint, pacing, clock: false, mtc: None, latency: Nanos::ZERO }
    }

    /// The engine's part of it.
    pub fn settings(&self) -> OutputSettings {
        let mut settings = OutputSettings::new(&self.name);
        (settings.clock, settings.mtc, settings.latency) = (self.clock, self.mtc, self.latency);
        settings
    }
}

impl AudioConfig {
    /// The sound card's part of it.
    pub fn card(&self) -> AudioSettings {
        let mut card = AudioSettings::default();
        card.device.clone_from(&self.device);
        (card.rate, card.buffer, card.channels) = (self.rate, self.buffer, self.channels);
        card
    }

    /// The engine's part of it.
    pub fn settings(&self) -> OutputSettings {
        let mut settings = OutputSettings::new(AUDIO);
        settings.latency = self.latency;
        settings
    }
}
