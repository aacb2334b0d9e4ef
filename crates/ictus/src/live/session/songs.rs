//! Commands that bring a song: to the loader, and from there into the engine with their sounds.

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ictus_engine::{Command, CommandError, SongVersion, Verb};
use ictus_sound::Band;

use super::engine::Engine;
use super::saves::Saves;
use crate::live::loader::{Loader, Outcome, Ready};
use crate::live::queue::Queued;
use crate::paths::as_listed;
use crate::sounds::tempo_warning;

pub struct Songs {
    loader: Loader,
    /// The command whose song the loader is working on.
    loading: Option<Queued>,
    saves: Saves,
    /// Whether a save or a change of song has yet to be matched with the watched files.
    has_news: bool,
    setlist: Vec<PathBuf>,
    /// The first song, for as long as it will not load.
    unloaded: Option<PathBuf>,
    /// The sounds of the song that plays, and after them those of the songs that wait.
    bands: BTreeMap<SongVersion, Arc<Band>>,
}

impl Songs {
    pub fn new(loader: Loader, saves: Saves, setlist: Vec<PathBuf>) -> Self {
        let bands = BTreeMap::new();
        Self { loader, loading: None, saves, has_news: false, setlist, unloaded: None, bands }
    }

    pub fn is_loading(&self) -> bool {
        self.loading.is_some()
    }

    /// Until `song` has loaded, a `reload` or a save tries it again.
    pub fn expect_first(&mut self, song: &Path) {
        self.unloaded = Some(song.to_owned());
    }

    pub fn lacks_first(&self) -> bool {
        self.unloaded.is_some()
    }

    /// Hands a command to the loader, or answers it if there is nothing to load.
    pub fn begin(&mut self, mut queued: Queued, engine: &mut Engine) {
        let verb = &mut queued.command.verb;
        if let (Verb::Reload(None), Some(song)) = (&*verb, &self.unloaded) {
            *verb = Verb::Load(song.clone());
        }
        if let Verb::Load(path) = verb {
            *path = as_listed(path, &self.setlist).to_owned();
        }
        match engine.controller.job_for(&queued.command) {
            Ok(Some(job)) => {
                self.loader.begin(job, engine.rig.audio.rate());
                self.loading = Some(queued);
            }
            other => (queued.answer)(other.map(drop)),
        }
    }

    /// Gives the engine what the loader has made, and returns the command with its result.
    pub fn finish(
        &mut self,
        outcome: Outcome,
        engine: &mut Engine,
    ) -> Option<(Queued, Result<(), CommandError>)> {
        let queued = self.loading.take()?;
        let is_edit = matches!(queued.command.verb, Verb::Set { .. });
        let result = self.install(outcome.result, is_edit, engine);
        if !is_edit && !result.as_ref().is_err_and(CommandError::is_outdated) {
            self.saves.note_load(outcome.files, result.is_ok());
        }
        self.unloaded.take_if(|_| result.is_ok());
        self.has_news = true;
        Some((queued, result))
    }

    pub fn note_saved(&mut self, files: HashSet<PathBuf>) {
        self.saves.note_saved(files);
        self.has_news = true;
    }

    pub fn note_playing(&mut self, version: SongVersion) {
        self.bands = self.bands.split_off(&version);
        self.has_news = true;
    }

    /// A song that waited will never play. Its version is not always known.
    pub fn note_dropped(&mut self, version: Option<SongVersion>) {
        version.and_then(|version| self.bands.remove(&version));
        self.has_news = true;
    }

    /// The `reload`s that saves call for. They wait for the loader, as the files of the song that
    /// it has are not known yet.
    pub fn reloads(&mut self, engine: &Engine) -> Vec<Command> {
        if self.is_loading() || !std::mem::take(&mut self.has_news) {
            return Vec::new();
        }
        let timings = self.saves.reloads(&engine.controller, self.unloaded.as_deref());
        let reload = |timing| Command { verb: Verb::Reload(None), timing: Some(timing) };
        timings.into_iter().map(reload).collect()
    }

    /// Warns if `command` changes a tempo that a backing track cannot follow.
    pub fn warn_of_tempo(&self, command: &Command) {
        if let Some(warning) = self.bands.values().next().and_then(|it| tempo_warning(it, command))
        {
            tracing::warn!("{warning}");
        }
    }

    /// Warns if the newest song has a backing track, which cannot follow a leader.
    pub fn warn_of_leader(&self, engine: &Engine) {
        if engine.has_leader() && self.bands.values().next_back().is_some_and(|it| it.has_backing())
        {
            tracing::warn!("a backing track keeps the written tempo, whatever the leader's is");
        }
    }

    fn install(
        &mut self,
        outcome: Result<Ready, CommandError>,
        is_edit: bool,
        engine: &mut Engine,
    ) -> Result<(), CommandError> {
        let (loaded, bands) = match outcome {
            Ok(ready) => ready,
            Err(error) => return engine.controller.finish(Err(error), &mut engine.rig),
        };
        let song = loaded.versions().next().map(|(_, song)| song.clone());
        for (version, band) in &bands {
            engine.rig.audio.install(*version, band.clone());
        }
        engine.controller.finish(Ok(loaded), &mut engine.rig)?;
        self.bands.extend(bands);
        if let Some(song) = song.filter(|_| !is_edit) {
            song.warnings().iter().for_each(|warning| tracing::warn!("{warning}"));
            song.path().inspect(|path| tracing::info!("loaded {}", path.display()));
            self.warn_of_leader(engine);
        }
        Ok(())
    }
}
