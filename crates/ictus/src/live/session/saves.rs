//! From a saved file to a `reload` of each song that uses it, whether that plays or waits to.

use std::collections::{HashMap, HashSet};
use std::mem;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ictus_engine::{Controller, Timing};
use ictus_song::{Song, SourceFile};

use crate::live::loader::WatchedFiles;
use crate::paths::normal;

pub struct Saves {
    files: Arc<WatchedFiles>,
    /// By song, the files that its latest version asked for, if that would not load.
    wanted: HashMap<PathBuf, Vec<PathBuf>>,
    /// Files that have been saved, and not yet matched to the songs that use them.
    saved: HashSet<PathBuf>,
}

impl Saves {
    pub fn new(files: Arc<WatchedFiles>) -> Self {
        Self { files, wanted: HashMap::new(), saved: HashSet::new() }
    }

    pub fn note_saved(&mut self, files: HashSet<PathBuf>) {
        self.saved.extend(files);
    }

    /// `files` are those that the load asked for, the song's own first.
    pub fn note_load(&mut self, files: Vec<PathBuf>, has_worked: bool) {
        let Some(song) = files.first().map(|song| normal(song)) else { return };
        if has_worked {
            self.wanted.remove(&song);
        } else {
            self.wanted.insert(song, files);
        }
    }

    /// Lets go of the files that no song uses any more, and gives the timing of each `reload` that
    /// the saves call for. `unloaded` is the first song, for as long as it will not load.
    pub fn reloads(&mut self, controller: &Controller, unloaded: Option<&Path>) -> Vec<Timing> {
        let by_reload: Vec<(Timing, Vec<PathBuf>)> = match unloaded {
            Some(first) => vec![(Timing::Bar, self.wanted_by(Some(first)))],
            None => controller.reloadable().map(|(at, song)| (at, self.files_of(song))).collect(),
        };
        let used: Vec<PathBuf> = by_reload.iter().flat_map(|(_, files)| files).cloned().collect();
        self.wanted.retain(|_, wanted| used.contains(&wanted[0]));
        self.files.keep_only(used);

        let saved = mem::take(&mut self.saved);
        let is_saved = |files: &[PathBuf]| files.iter().any(|file| saved.contains(file));
        by_reload.into_iter().filter(|(_, files)| is_saved(files)).map(|(at, _)| at).collect()
    }

    fn wanted_by(&self, song: Option<&Path>) -> Vec<PathBuf> {
        song.and_then(|song| self.wanted.get(&normal(song))).cloned().unwrap_or_default()
    }

    fn files_of(&self, song: &Song) -> Vec<PathBuf> {
        let used = song.sources().iter().map(SourceFile::path).chain(song.sound_files());
        used.map(Path::to_owned).chain(self.wanted_by(song.path())).collect()
    }
}
