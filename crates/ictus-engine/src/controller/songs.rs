//! The song that plays, those that wait to, and the job that makes the next one.

#![warn(clippy::wildcard_enum_match_arm)]

use std::path::PathBuf;
use std::sync::Arc;

use ictus_song::{Edit, Files, Song};

use super::job::{Job, Source};
use super::names;
use super::set_list::{Direction, SetList};
use crate::command::{Command, Timing, Verb};
use crate::error::CommandError;
use crate::order::Order;
use crate::routed_song::{RoutedSong, SongVersion};
use crate::settings::Settings;

pub struct Songs {
    playing: RoutedSong,
    /// The waiting orders that bring a song, in the sequence in which they will act.
    waiting: Vec<Arc<Order>>,
    set_list: SetList,
    files: Arc<dyn Files>,
    last_version: SongVersion,
    /// What the latest job was for.
    purpose: Purpose,
    pub load_error: Option<CommandError>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Purpose {
    Edit,
    File,
    /// A step to this place in the set list.
    Step(usize),
}

impl Songs {
    pub fn new(playing: RoutedSong, settings: &Settings) -> Self {
        Self {
            playing,
            waiting: Vec::new(),
            set_list: SetList::new(settings.setlist.clone()),
            files: settings.files.clone(),
            last_version: SongVersion::default(),
            purpose: Purpose::Edit,
            load_error: None,
        }
    }

    /// Checks the names in `command` against the song that plays and those that wait.
    pub fn resolve(&self, command: &Command) -> Result<Command, CommandError> {
        let waiting = self.waiting.iter().filter_map(|order| order.song.as_ref());
        let songs = [&self.playing].into_iter().chain(waiting).map(|song| &song.compiled);
        names::resolve(command.clone(), &songs.collect::<Vec<&Arc<Song>>>())
    }

    pub fn job_for(&mut self, command: &Command) -> Result<Option<Job>, CommandError> {
        use Verb::*;
        let base = self.by(command.waits_for()).clone();
        let mut step = |direction: Direction| {
            let (slot, path) = self.set_list.step(base.slot, direction)?;
            Ok::<_, CommandError>((Source::File(path), Some(slot), Purpose::Step(slot)))
        };
        let (source, slot, purpose) = match &command.verb {
            Set { track, key, value } => {
                let edit = Edit::new(names::track(&[&base.compiled], track)?, key, value);
                (Source::Edit(base.compiled.clone(), edit), base.slot, Purpose::Edit)
            }
            Reload(path) => {
                let no_song = || CommandError::new("no-song", "no song file is loaded");
                let path = path.as_deref().or(base.compiled.path()).ok_or_else(no_song)?;
                (Source::File(path.to_owned()), base.slot, Purpose::File)
            }
            Load(path) => {
                let slot = self.set_list.slot_of(Some(path), base.slot);
                (Source::File(path.clone()), slot, Purpose::File)
            }
            Next => step(Direction::Next)?,
            Previous => step(Direction::Previous)?,
            Start
            | Pause
            | Stop
            | Seek(_)
            | Cue(_)
            | Loop(..)
            | LoopOff
            | Fill(_)
            | Panic
            | Tempo(_)
            | TempoBy(_)
            | TempoReset
            | Ramp { .. }
            | Speed(_)
            | Tap
            | Nudge(_)
            | Mute(_)
            | Unmute(_)
            | Solo(_)
            | Unsolo(_)
            | Status
            | Watch => return Ok(None),
        };
        Ok(Some(self.job(command.clone(), source, slot, purpose)))
    }

    pub fn job_for_song(&mut self, song: Arc<Song>) -> Job {
        let command = Command::from(Verb::Load(song.path().map(PathBuf::from).unwrap_or_default()));
        let slot = self.set_list.slot_of(song.path(), self.by(command.waits_for()).slot);
        self.job(command, Source::Compiled(song), slot, Purpose::File)
    }

    /// Notes how the latest job has ended, and gives what its sender is to be told.
    pub fn conclude(&mut self, outcome: Result<(), CommandError>) -> Result<(), CommandError> {
        if self.purpose == Purpose::Edit || outcome.as_ref().is_err_and(CommandError::is_outdated) {
            return outcome;
        }
        self.load_error = outcome.clone().err();
        match (outcome, self.purpose) {
            (Ok(()), Purpose::Step(_)) => self.set_list.note_success(),
            (Err(error), Purpose::Step(slot)) => {
                return Err(self.set_list.note_failure(slot, error));
            }
            (outcome, Purpose::Edit | Purpose::File) => return outcome,
        }
        Ok(())
    }

    pub fn reloadable(&self) -> impl Iterator<Item = (Timing, &Arc<Song>)> {
        // A waiting `set` is made again on top of whatever is reloaded before it.
        let is_awaited = |timing: &Timing| {
            let mut commands = self.waiting.iter().map(|order| &order.command);
            commands.any(|command| command.waits_for() == *timing && command.verb.edit().is_none())
        };
        let later = [Timing::Phrase, Timing::Section].into_iter().filter(is_awaited);
        [Timing::Bar].into_iter().chain(later).map(|timing| (timing, &self.by(timing).compiled))
    }

    /// The scheduler has accepted `order`, and `recompiled` in place of those with their tickets.
    pub fn note_accepted(&mut self, order: Arc<Order>, recompiled: &[Arc<Order>]) {
        self.waiting.retain(|old| recompiled.iter().all(|new| new.ticket != old.ticket));
        self.waiting.extend([order].into_iter().chain(recompiled.iter().cloned()));
        self.waiting.sort_by_key(|order| (order.command.waits_for(), order.ticket));
    }

    /// `order` waits no longer, whether it has acted or not.
    pub fn note_done(&mut self, order: &Order, has_acted: bool) {
        self.waiting.retain(|waiting| waiting.ticket != order.ticket);
        if let Some(song) = order.song.as_ref().filter(|_| has_acted) {
            self.playing = song.clone();
        }
    }

    fn job(&mut self, command: Command, source: Source, slot: Option<usize>, why: Purpose) -> Job {
        let is_later = |order: &&Arc<Order>| order.command.waits_for() > command.waits_for();
        let later: Vec<Arc<Order>> = self.waiting.iter().filter(is_later).cloned().collect();
        let version = SongVersion(self.last_version.0 + 1);
        self.last_version.0 = version.0 + later.len() as u64;
        self.purpose = why;
        Job { command, source, slot, version, later, files: self.files.clone() }
    }

    /// What will be playing by the time that a command with this timing acts.
    fn by(&self, timing: Timing) -> &RoutedSong {
        let last = self.waiting.iter().rfind(|order| order.command.waits_for() <= timing);
        last.and_then(|order| order.song.as_ref()).unwrap_or(&self.playing)
    }
}
