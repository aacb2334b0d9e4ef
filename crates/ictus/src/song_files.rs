//! The disk, with the configuration's folder of instruments.

use std::path::{Path, PathBuf};
use std::{fs, io};

use ictus_song::instrument::is_definition;
use ictus_song::{Disk, Files, Song, SongError};

/// What the folder beside the configuration is called.
pub const INSTRUMENTS: &str = "instruments";
/// Enough for a collection with a folder for each maker, and an end to links that lead in a circle.
const DEEPEST: usize = 4;

/// Where every command reads its songs from.
#[derive(Clone, Debug, Default)]
pub struct SongFiles {
    instruments: Option<PathBuf>,
}

impl SongFiles {
    /// With the instruments beside this configuration file, which need not exist.
    pub fn beside(config: &Path) -> Self {
        let config = std::path::absolute(config).ok();
        Self { instruments: config.map(|config| config.with_file_name(INSTRUMENTS)) }
    }

    pub fn load(&self, song: &Path) -> Result<Song, SongError> {
        Song::load_with(song, self)
    }
}

impl Files for SongFiles {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        Disk.read(path)
    }

    fn instruments(&self) -> Vec<PathBuf> {
        self.instruments.iter().flat_map(|folder| instruments_in(folder, DEEPEST)).collect()
    }
}

/// The instrument files in a folder, and in this many levels of folders below it, in order.
pub fn instruments_in(folder: &Path, levels: usize) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    // Git's own folder is large, and macOS leaves a `._` twin beside each file that it copies.
    let is_clutter = |name: &[u8]| name == b".git" || name.starts_with(b"._");
    let shown = entries.filter(|entry| !is_clutter(entry.file_name().as_encoded_bytes()));
    let mut paths: Vec<PathBuf> = shown.map(|entry| entry.path()).collect();
    paths.sort();
    let found = |path: PathBuf| match levels.checked_sub(1) {
        _ if is_definition(&path) => vec![path],
        Some(levels) => instruments_in(&path, levels),
        None => Vec::new(),
    };
    paths.into_iter().flat_map(found).collect()
}
