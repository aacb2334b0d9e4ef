//! Compiling the song that a command brings, which may be done on a thread of its own.

use std::path::PathBuf;
use std::sync::Arc;

use ictus_song::{Edit, Files, Song, SongError};

use crate::command::Command;
use crate::error::CommandError;
use crate::order::Order;
use crate::routed_song::SongVersion;

/// The slow part of `load`, `reload`, `next`, `previous` or `set`.
pub struct Job {
    pub(super) command: Command,
    pub(super) source: Source,
    pub(super) slot: Option<usize>,
    pub(super) version: SongVersion,
    /// Waiting changes that will act after this one. A `set` among them must build on it.
    pub(super) later: Vec<Arc<Order>>,
    pub(super) files: Arc<dyn Files>,
}

pub(super) enum Source {
    File(PathBuf),
    Edit(Arc<Song>, Edit),
    Compiled(Arc<Song>),
}

/// A finished [`Job`], for [`Controller::finish`](crate::Controller::finish).
pub struct Loaded {
    pub(super) new: Draft,
    /// Each with the ticket of the waiting order that it replaces.
    pub(super) recompiled: Vec<(u64, Draft)>,
}

/// An order whose song is not yet routed to outputs.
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
            let Some(old) = &order.song else { continue };
            (base, base_slot) = match order.command.verb.edit() {
                // An edit that no longer applies must not hold up the newer command.
                Some(edit) => (edited(&base, &edit, &*files).unwrap_or(base), base_slot),
                None => (old.compiled.clone(), old.slot),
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
