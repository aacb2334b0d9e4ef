//! Finding the configuration's file.

use std::env;
use std::path::{Path, PathBuf};

use ictus_song::text::{self, Diagnostic, Source};

use super::settings::Config;
use crate::song_files::SongFiles;

impl Config {
    /// Reads the file that was asked for, else the first one found, else gives the defaults.
    pub fn find(asked: Option<&Path>) -> anyhow::Result<Self> {
        let (path, files) = (place(asked), Self::song_files(asked));
        if asked.is_none() && !path.exists() {
            return Ok(Self { files, ..Self::default() });
        }
        let unreadable = |reason: String| Diagnostic::new(path.display(), reason);
        let bytes = text::read_limited(&path, text::MAX_TEXT_BYTES)
            .map_err(|error| unreadable(format!("cannot read the configuration: {error}")))?;
        let text = text::decode(&bytes).map_err(|error| unreadable(error.to_string()))?;
        let folder = path.parent().unwrap_or(Path::new(""));
        let config = Self::parse(Source::new(path.display().to_string(), text), folder)?;
        Ok(Self { path: Some(path), files, ..config })
    }

    /// Where [`Self::find`] would have songs read from, whatever mistakes its file has.
    pub fn song_files(asked: Option<&Path>) -> SongFiles {
        SongFiles::beside(&place(asked))
    }
}

/// The file that was asked for, else the first one found, else where the user's own would be.
fn place(asked: Option<&Path>) -> PathBuf {
    let usual = || usual_places().find(|path| path.exists()).or_else(|| usual_places().next());
    asked.map(Path::to_owned).or_else(usual).unwrap_or_default()
}

fn usual_places() -> impl Iterator<Item = PathBuf> {
    let xdg = env::var_os("XDG_CONFIG_HOME").map(PathBuf::from).filter(|path| path.is_absolute());
    let own = xdg.or_else(|| Some(env::home_dir()?.join(".config")));
    own.into_iter().chain(["/etc".into()]).map(|folder| folder.join("ictus/ictus.toml"))
}
