//! Finding the configuration's file.

use std::env;
use std::path::{Path, PathBuf};

use ictus_song::text::{self, Diagnostic, Source};

use super::settings::Config;

impl Config {
    /// Reads the file that was asked for, else the first one found, else gives the defaults.
    pub fn find(asked: Option<&Path>) -> anyhow::Result<Self> {
        let found = || usual_places().find(|path| path.exists());
        let Some(path) = asked.map(Path::to_owned).or_else(found) else {
            return Ok(Self::default());
        };
        let unreadable = |reason: String| Diagnostic::new(path.display(), reason);
        let bytes = text::read_limited(&path, text::MAX_TEXT_BYTES)
            .map_err(|error| unreadable(format!("cannot read the configuration: {error}")))?;
        let text = text::decode(&bytes).map_err(|error| unreadable(error.to_string()))?;
        let folder = path.parent().unwrap_or(Path::new(""));
        let config = Self::parse(Source::new(path.display().to_string(), text), folder)?;
        Ok(Self { path: Some(path), ..config })
    }
}

fn usual_places() -> impl Iterator<Item = PathBuf> {
    let xdg = env::var_os("XDG_CONFIG_HOME").map(PathBuf::from).filter(|path| path.is_absolute());
    let own = xdg.or_else(|| Some(env::home_dir()?.join(".config")));
    own.into_iter().chain(["/etc".into()]).map(|folder| folder.join("ictus/ictus.toml"))
}
