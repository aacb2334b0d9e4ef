//! From a saved file to a `reload` of each song that uses it, whether that plays or waits to.

use std::collections::{HashMap, HashSet};
use std::mem;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ictus_engine::{Command, CommandError, Timing, Verb};
use ictus_song::{Song, SourceFile};

use super::Session;
use crate::live::loader::WatchedFiles;
use crate::paths::normal;

pub struct Saves {
    files: Arc<WatchedFiles>,
    /// By song, the files that its latest version asked for, if that would not load.
    wanted: HashMap<PathBuf, Vec<PathBuf>>,
    /// Files that were saved while the loader was busy, perhaps with a song that uses them.
    unattended: HashSet<PathBuf>,
}

impl Saves {
    pub fn new(files: Arc<WatchedFiles>) -> Self {
        Self { files, wanted: HashMap::new(), unattended: HashSet::new() }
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

    fn wanted_by(&self, song: Option<&Path>) -> Vec<PathBuf> {
        song.and_then(|song| self.wanted.get(&normal(song))).cloned().unwrap_or_default()
    }

    fn files_of(&self, song: &Song) -> Vec<PathBuf> {
        let used = song.sources().iter().map(SourceFile::path).chain(song.sound_files());
        used.map(Path::to_owned).chain(self.wanted_by(song.path())).collect()
    }
}

impl Session {
    pub(super) fn saved(&mut self, files: HashSet<PathBuf>) {
        self.saves.unattended.extend(files);
        self.attend_saves();
    }

    pub(super) fn attend_saves(&mut self) {
        if self.loading.is_some() {
            return;
        }
        self.watch_songs();
        let saved = mem::take(&mut self.saves.unattended);
        if saved.is_empty() {
            return;
        }
        for (timing, files) in self.files_by_reload() {
            if files.iter().any(|file| saved.contains(file)) {
                let mut reload = Command::from(Verb::Reload(None));
                reload.timing = Some(timing);
                self.command(reload, Box::new(report));
            }
        }
    }

    /// Lets go of the files that no song uses any more.
    pub(super) fn watch_songs(&mut self) {
        // Those of a song that is being loaded are not known yet.
        if self.loading.is_none() {
            let files = self.files_by_reload().into_iter().flat_map(|(_, files)| files);
            let files: Vec<PathBuf> = files.collect();
            self.saves.wanted.retain(|_, wanted| files.contains(&wanted[0]));
            self.saves.files.keep_only(files);
        }
    }

    fn files_by_reload(&self) -> Vec<(Timing, Vec<PathBuf>)> {
        if let Some((first, _)) = &self.unloaded {
            return vec![(Timing::Bar, self.saves.wanted_by(Some(first)))];
        }
        let songs = self.controller.reloadable();
        songs.map(|(timing, song)| (timing, self.saves.files_of(song))).collect()
    }
}

fn report(result: Result<(), CommandError>) {
    if let Err(error) = result {
        tracing::error!("the save changed nothing\n{}", error.details());
    }
}
