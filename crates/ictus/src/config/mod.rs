//! `ictus.toml`: what belongs to the rig and not to the song.

mod find;
mod map;
mod read;
mod settings;
mod values;

pub use self::settings::{AUDIO, Config, InputConfig, OutputConfig, Sync};
