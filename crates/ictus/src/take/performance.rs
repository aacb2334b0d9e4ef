//! A take, with its song and configuration, ready to be played again.

use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;

use ictus_engine::{Command, OutputSettings, Record, Settings, Step, Verb};
use ictus_song::Song;
use ictus_time::Nanos;

use super::copies::{Copies, Mirror};
use super::read::Take;
use super::steps;
use crate::options::Common;
use crate::paths::as_listed;
use crate::status::Failure;

/// A take that is ready for the engine.
#[derive(Clone)]
pub struct Performance {
    /// The engine's, as when it was recorded.
    pub settings: Settings,
    /// The outputs.
    pub rig: Vec<OutputSettings>,
    /// The song that it begins with.
    pub song: Arc<Song>,
    /// What happens, in time order.
    pub steps: Vec<(Nanos, Step)>,
    /// Where its copies of songs came from.
    pub(crate) mirrors: Vec<Mirror>,
}

impl Performance {
    /// Reads a take of `song`. A recorded take brings its own configuration and its own copy of the
    /// song, which may have been edited since.
    pub fn read(song: &Path, take: &Path, common: &Common) -> anyhow::Result<Self> {
        let mut take = Take::read(take)?;
        let config = take.config.take().map_or_else(|| common.config(), Ok)?;
        take.copies.disk = common.files();
        let files = Arc::new(std::mem::take(&mut take.copies));
        let mut settings = config.settings();
        settings.format_1 = take.format == 1;
        settings.files = files.clone();
        settings.default_out = take.default_out.take().unwrap_or(settings.default_out);

        let song = match take.first_command().filter(|_| take.recorded) {
            Some(Command { verb: Verb::Load(copy), .. }) => first_song(copy, song, &files)?,
            _ if take.recorded => Song::empty(),
            _ => files.disk.load(as_listed(song, &config.setlist))?,
        };
        let steps = steps::resolve(&take, &config)?;
        let mut rig = config.rig();
        for (alias, name) in take.aliases {
            if let Some(output) = rig.iter_mut().find(|output| output.name == name) {
                output.aliases.push(alias);
            }
        }
        Ok(Self { settings, rig, song: Arc::new(song), steps, mirrors: files.mirrors.clone() })
    }

    /// Runs it on a virtual clock, passing on everything that happens in time order.
    pub fn run(
        self,
        record: impl FnMut(Nanos, Record<'_>) -> ControlFlow<()>,
    ) -> anyhow::Result<()> {
        ictus_engine::simulate(self.settings, &self.rig, self.song, self.steps, record)
            .map_err(|error| Failure::from(&error).into())
    }
}

fn first_song(copy: &Path, song: &Path, files: &Copies) -> anyhow::Result<Song> {
    if copy.exists() {
        return Ok(Song::load_with(copy, files)?);
    }
    tracing::warn!("the take's copy of the song is missing, so {} stands in", song.display());
    Ok(files.disk.load(song)?)
}
