//! A song or a take, played by the engine on its virtual clock.

use std::collections::{BTreeMap, HashSet};
use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::Arc;

use ictus_engine::{
    Notice, OutputSettings, Record, Settings, Signal, SongVersion, Step, Verb, simulate,
};
use ictus_midi::Note;
use ictus_song::{Song, Track, TrackKey};
use ictus_time::Nanos;

/// What to render.
pub enum Performance {
    /// The song as written, from the top for this long.
    Through(Nanos),
    /// A take.
    Take { settings: Settings, rig: Vec<OutputSettings>, steps: Vec<(Nanos, Step)> },
}

/// A performance as the engine takes it.
pub struct Simulation {
    pub song: Arc<Song>,
    settings: Settings,
    rig: Vec<OutputSettings>,
    steps: Vec<(Nanos, Step)>,
}

impl Simulation {
    pub fn new(song: Arc<Song>, performance: Performance) -> Self {
        match performance {
            Performance::Take { settings, rig, steps } => Self { song, settings, rig, steps },
            Performance::Through(length) => {
                let mut settings = Settings::default();
                settings.as_written = true;
                let steps = [(Nanos::ZERO, Verb::Start), (length, Verb::Stop)];
                let steps = steps.map(|(at, verb)| (at, Step::Command(verb.into()))).into();
                Self { song, settings, rig: Vec::new(), steps }
            }
        }
    }

    pub fn length(&self) -> Nanos {
        self.steps.last().map_or(Nanos::ZERO, |(at, _)| *at)
    }

    pub fn run(
        &self,
        rig: &[OutputSettings],
        mut take: impl FnMut(Nanos, Record<'_>) -> anyhow::Result<()>,
    ) -> anyhow::Result<()> {
        let mut outcome = Ok(());
        let record = |at, record: Record<'_>| -> ControlFlow<()> {
            outcome = take(at, record);
            if outcome.is_ok() { Continue(()) } else { Break(()) }
        };
        simulate(
            self.settings.clone(),
            rig,
            Arc::clone(&self.song),
            self.steps.iter().cloned(),
            record,
        )?;
        outcome
    }
}

/// What a dry run shows: a take may bring in other songs, with other tracks and outputs.
#[derive(Default)]
pub struct DryRun {
    pub songs: BTreeMap<SongVersion, Arc<Song>>,
    /// Each made to behave as the built-in sound does, with no latency and no clock.
    pub outputs: Vec<OutputSettings>,
    struck: HashSet<TrackKey>,
}

impl DryRun {
    pub fn of(simulation: &Simulation) -> anyhow::Result<Self> {
        let mut dry_run = Self::default();
        simulation.run(&simulation.rig, |_, record| {
            match record {
                Record::Notice(Notice::Acted { song, .. }) => dry_run.songs.extend(song),
                Record::Signal { signal: Signal::Midi { bytes, track }, .. }
                    if Note::of(bytes).is_some_and(|note| note.is_on) =>
                {
                    dry_run.struck.extend(track)
                }
                _ => {}
            }
            Ok(())
        })?;
        let named = dry_run
            .songs
            .values()
            .chain([&simulation.song])
            .flat_map(|song| song.outputs().iter().flatten());
        for name in named.chain([&simulation.settings.default_out]) {
            if !dry_run.outputs.iter().any(|known| known.name.to_lowercase() == name.to_lowercase())
            {
                let mut output = OutputSettings::new(name);
                output.audio = true;
                dry_run.outputs.push(output);
            }
        }
        Ok(dry_run)
    }

    /// Each track once, leaving out those that are muted throughout.
    pub fn tracks<'a>(&'a self, first: &'a Arc<Song>) -> Vec<&'a Track> {
        let is_heard = |song: &Song, track: &Track| {
            let mut starts = song.form().sections().iter().map(|section| section.span().start);
            self.struck.contains(&track.key())
                || !track.is_count_in() && starts.any(|at| !track.muted_at(at))
        };
        let mut seen = HashSet::new();
        let songs = [first].into_iter().chain(self.songs.values());
        let tracks =
            songs.flat_map(|song| song.tracks().iter().filter(move |track| is_heard(song, track)));
        tracks.filter(|track| seen.insert(track.key())).collect()
    }
}
