//! Compiling the song that a command brings, which may be done on a thread of its own.

use std::path::PathBuf;
use std::sync::Arc;

use ictus_song::{Edit, Files, Song, SongError};

use super::Controller;
use crate::edition::{Edition, Order};
use crate::{Command, CommandError, SongVersion, Timing, Verb};

/// The slow part of `load`, `reload`, `next`, `previous` or `set`.
pub struct Job {
    command: Command,
    source: Source,
    slot: Option<usize>,
    version: SongVersion,
    /// Waiting changes that will act after this one. A `set` among them must build on it.
    later: Vec<Arc<Order>>,
    files: Arc<dyn Files>,
}

enum Source {
    File(PathBuf),
    Edit(Arc<Song>, Edit),
    Compiled(Arc<Song>),
}

/// A finished [`Job`], for [`Controller::finish`].
pub struct Loaded {
    pub(super) new: Draft,
    /// Each with the ticket of the waiting order that it replaces.
    pub(super) recompiled: Vec<(u64, Draft)>,
}

/// An order whose song is not yet wired to outputs.
pub(super) struct Draft {
    pub command: Command,
    pub song: Arc<Song>,
    pub version: SongVersion,
    pub slot: Option<usize>,
}

impl Loaded {
    /// The songs that may come to be played, the command's own first, so that their sounds can be
    /// loaded beforehand.
    pub fn versions(&self) -> impl Iterator<Item = (SongVersion, &Arc<Song>)> {
        let drafts = [&self.new].into_iter().chain(self.recompiled.iter().map(|later| &later.1));
        drafts.map(|draft| (draft.version, &draft.song))
    }
}

impl Job {
    /// Reads and compiles.
    pub fn run(self) -> Result<Loaded, CommandError> {
        let Self { command, source, slot, version, later, files } = self;
        let song = match source {
            Source::File(path) => Arc::new(Song::load_with(&path, &*files).map_err(bad_song)?),
            Source::Edit(base, edit) => edited(&base, &edit, &*files)?,
            Source::Compiled(song) => song,
        };
        let mut recompiled: Vec<(u64, Draft)> = Vec::new();
        let (mut base, mut base_slot) = (song.clone(), slot);
        for (order, step) in later.iter().zip(1..) {
            let Some(old) = &order.edition else { continue };
            (base, base_slot) = match order.command.edit() {
                // An edit that no longer applies must not hold up the newer command.
                Some(edit) => (edited(&base, &edit, &*files).unwrap_or(base), base_slot),
                None => (old.song.clone(), old.slot),
            };
            let (command, version) = (order.command.clone(), SongVersion(version.0 + step));
            recompiled.push((
                order.ticket,
                Draft { command, song: base.clone(), version, slot: base_slot },
            ));
        }
        Ok(Loaded { new: Draft { command, song, version, slot }, recompiled })
    }
}

impl Controller {
    /// The loading that `command` needs, if any. Finish one job before asking for the next.
    pub fn job_for(&mut self, command: &Command) -> Result<Option<Job>, CommandError> {
        self.take_reports();
        let base = self.song_by(command.waits_for());
        let (source, slot) = match &command.verb {
            Verb::Set { track, key, value } => {
                let track = super::names::track(&[&base.song], track)?;
                let edit = Edit::new(track, key.clone(), value.clone());
                (Source::Edit(base.song.clone(), edit), base.slot)
            }
            Verb::Reload(path) => {
                let path = path.as_deref().or(base.song.path());
                let path =
                    path.ok_or_else(|| CommandError::new("no-song", "no song file is loaded"))?;
                (Source::File(path.to_owned()), base.slot)
            }
            Verb::Load(path) => (Source::File(path.clone()), self.slot_of(Some(path), base)),
            Verb::Next => {
                self.set_list_entry(Some(base.slot.map_or(0, |slot| slot + 1)), "last")?
            }
            Verb::Previous => {
                self.set_list_entry(base.slot.and_then(|it| it.checked_sub(1)), "first")?
            }
            _ => return Ok(None),
        };
        Ok(Some(self.job(command.clone(), source, slot)))
    }

    /// A job that acts as `load` does, for a song that is already compiled.
    pub fn job_for_song(&mut self, song: Arc<Song>) -> Job {
        self.take_reports();
        let command = Command::from(Verb::Load(song.path().map(PathBuf::from).unwrap_or_default()));
        let slot = self.slot_of(song.path(), self.song_by(command.waits_for()));
        self.job(command, Source::Compiled(song), slot)
    }

    /// The songs that a save can still change, each with the timing of the `reload` that does so:
    /// the one that plays by the next bar, and any that waits longer to come in from its file.
    pub fn reloadable(&self) -> impl Iterator<Item = (Timing, &Arc<Song>)> {
        // A waiting `set` is made again on top of whatever is reloaded before it.
        let is_awaited = |timing: &Timing| {
            let mut commands = self.waiting_songs.iter().map(|order| &order.command);
            commands.any(|command| command.waits_for() == *timing && command.edit().is_none())
        };
        let later = [Timing::Phrase, Timing::Section].into_iter().filter(is_awaited);
        [Timing::Bar].into_iter().chain(later).map(|timing| (timing, &self.song_by(timing).song))
    }

    fn job(&mut self, command: Command, source: Source, slot: Option<usize>) -> Job {
        let is_later = |order: &&Arc<Order>| order.command.waits_for() > command.waits_for();
        let later: Vec<Arc<Order>> = self.waiting_songs.iter().filter(is_later).cloned().collect();
        let version = SongVersion(self.last_version.0 + 1);
        self.last_version.0 = version.0 + later.len() as u64;
        self.job_reads_file = !matches!(source, Source::Edit(..));
        Job { command, source, slot, version, later, files: self.settings.files.clone() }
    }

    /// What will be playing by the time that a command with this timing acts.
    fn song_by(&self, timing: Timing) -> &Edition {
        let sooner = |order: &&Arc<Order>| order.command.waits_for() <= timing;
        let last = self.waiting_songs.iter().rfind(sooner);
        last.and_then(|order| order.edition.as_ref()).unwrap_or(&self.playing)
    }

    /// A song from outside the set list keeps the place in it, so that `next` goes on from there.
    fn slot_of(&self, path: Option<&std::path::Path>, base: &Edition) -> Option<usize> {
        let listed = |slot: &usize| self.settings.setlist.get(*slot).map(AsRef::as_ref) == path;
        base.slot.into_iter().chain(0..self.settings.setlist.len()).find(listed).or(base.slot)
    }

    fn set_list_entry(
        &self,
        slot: Option<usize>,
        edge: &str,
    ) -> Result<(Source, Option<usize>), CommandError> {
        let setlist = &self.settings.setlist;
        match slot.and_then(|slot| setlist.get(slot)) {
            Some(path) => Ok((Source::File(path.clone()), slot)),
            None if setlist.is_empty() => {
                Err(CommandError::new("no-song", "the configuration has no setlist"))
            }
            None => Err(CommandError::new(
                "no-song",
                format!("this is the {edge} song of the set list"),
            )),
        }
    }
}

fn edited(base: &Song, edit: &Edit, files: &dyn Files) -> Result<Arc<Song>, CommandError> {
    let refuse = |error: SongError| {
        let hint = error.hint().map(|hint| format!("; {hint}")).unwrap_or_default();
        CommandError::new("bad-argument", format!("{}{hint}", error.message()))
            .with_details(error.to_string())
    };
    base.edited_with(edit, files).map(Arc::new).map_err(refuse)
}

fn bad_song(error: SongError) -> CommandError {
    CommandError::new("bad-song", error.summary()).with_details(error.to_string())
}
