//! The engine on its virtual clock, into the mixer.

use std::collections::{BTreeMap, HashSet};
use std::ops::ControlFlow::{self, Break, Continue};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{bail, ensure};
use ictus_engine::{
    Notice, OutputSettings, Record, Settings, Signal, SongVersion, Step, Verb, simulate,
};
use ictus_song::{Song, Track, TrackKey};
use ictus_sound::{Band, Format};
use ictus_time::Nanos;

use super::wav::{self, Recorder};
use super::{Library, tempo_warning};
use crate::progress::Progress;

/// The most frames recorded at once. It has no effect on the samples.
const STEP: i64 = 4_096;
/// After the end, the file goes on until all is silent, in steps of `TAIL_STEP` up to `MAX_TAIL`.
const TAIL_STEP: Nanos = Nanos::from_millis(10);
const MAX_TAIL: Nanos = Nanos::from_secs(3);

/// How to render.
pub struct WavOptions {
    /// Frames a second.
    pub rate: u32,
    /// Whether to write a file for each track.
    pub split: bool,
    /// The SoundFont for tracks that name no sound of their own.
    pub soundfont: Option<PathBuf>,
}

impl Default for WavOptions {
    fn default() -> Self {
        Self { rate: 48_000, split: false, soundfont: None }
    }
}

/// What to render.
pub enum Performance {
    /// The song as written, from the top for this long.
    Through(Nanos),
    /// A take.
    Take { settings: Settings, rig: Vec<OutputSettings>, steps: Vec<(Nanos, Step)> },
}

/// Writes `path`, or for a split the file that `stem` names for each track, and keeps all or none.
/// Every track is heard, whatever its output. Returns the files written.
pub fn render_wav(
    song: Arc<Song>,
    performance: Performance,
    path: &Path,
    stem: &dyn Fn(&str) -> anyhow::Result<PathBuf>,
    options: &WavOptions,
) -> anyhow::Result<Vec<PathBuf>> {
    let script = Script::new(song, performance);
    script.check_length(Format::new(options.rate, 2))?;
    let cast = Cast::gather(&script)?;
    let mut library = Library::new(options.soundfont.clone());
    let first = library.load(&script.song, options.rate)?;
    let later = cast.songs.iter().filter(|(_, song)| !Arc::ptr_eq(song, &script.song));
    let bands = later.map(|(&version, song)| Ok((version, library.load(song, options.rate)?)));
    let bands: BTreeMap<_, _> = bands.collect::<anyhow::Result<_>>()?;
    let format = Format::new(
        options.rate,
        bands.values().map(|band| band.channels()).fold(first.channels(), u16::max),
    );
    script.check_length(format)?;

    let mut recorders = Vec::new();
    if options.split {
        for track in cast.tracks(&script.song) {
            recorders.push(Recorder::create(stem(track.name())?, format, Some(track.key()))?);
        }
        ensure!(!recorders.is_empty(), "there is no track to write: none is heard");
    } else {
        recorders.push(Recorder::create(path.to_owned(), format, None)?);
    }
    let end = format.frame_at(script.length());
    let mut studio = Studio {
        recorders,
        format,
        first_out: None,
        bands,
        band: first,
        done: 0,
        end,
        progress: Progress::new(),
    };
    studio.install()?;
    script.run(&cast.outputs, |at, record| studio.take(at, record))?;
    studio.finish()
}

/// A performance as the engine takes it.
struct Script {
    song: Arc<Song>,
    settings: Settings,
    rig: Vec<OutputSettings>,
    steps: Vec<(Nanos, Step)>,
}

impl Script {
    fn new(song: Arc<Song>, performance: Performance) -> Self {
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

    fn length(&self) -> Nanos {
        self.steps.last().map_or(Nanos::ZERO, |(at, _)| *at)
    }

    fn check_length(&self, format: Format) -> anyhow::Result<()> {
        let [length, longest] =
            [self.length(), wav::longest(format) - MAX_TAIL].map(|time| time.as_secs_f64() / 60.0);
        if length > longest {
            bail!(
                "that is {length:.0} minutes, and a WAV file of this rate and channels holds {longest:.0}"
            );
        }
        Ok(())
    }

    fn run(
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
struct Cast {
    songs: BTreeMap<SongVersion, Arc<Song>>,
    /// Each made to behave as the built-in sound does, with no latency and no clock.
    outputs: Vec<OutputSettings>,
    struck: HashSet<TrackKey>,
}

impl Cast {
    fn gather(script: &Script) -> anyhow::Result<Self> {
        let mut cast = Self::default();
        script.run(&script.rig, |_, record| {
            match record {
                Record::Notice(Notice::Acted { song, .. }) => cast.songs.extend(song),
                Record::Signal {
                    signal: Signal::Midi { bytes: [0x90..=0x9F, ..], track }, ..
                } => cast.struck.extend(track),
                _ => {}
            }
            Ok(())
        })?;
        let named = cast
            .songs
            .values()
            .chain([&script.song])
            .flat_map(|song| song.outputs().iter().flatten());
        for name in named.chain([&script.settings.default_out]) {
            if !cast.outputs.iter().any(|known| known.name.to_lowercase() == name.to_lowercase()) {
                let mut output = OutputSettings::new(name);
                output.audio = true;
                cast.outputs.push(output);
            }
        }
        Ok(cast)
    }

    /// Each track once, leaving out those that are muted throughout.
    fn tracks<'a>(&'a self, first: &'a Arc<Song>) -> Vec<&'a Track> {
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

/// The recorders, kept level with the engine's time.
struct Studio {
    recorders: Vec<Recorder>,
    format: Format,
    first_out: Option<String>,
    /// Those to come.
    bands: BTreeMap<SongVersion, Arc<Band>>,
    band: Arc<Band>,
    /// In frames.
    done: i64,
    end: i64,
    progress: Progress,
}

impl Studio {
    fn install(&mut self) -> anyhow::Result<()> {
        self.recorders.iter_mut().try_for_each(|recorder| recorder.install(&self.band))
    }

    fn take(&mut self, at: Nanos, record: Record<'_>) -> anyhow::Result<()> {
        match record {
            Record::Signal { out, signal } if self.is_news(out, signal) => {
                self.record_until(self.format.frame_at(at))?;
                self.signal(at, signal)?;
            }
            Record::Notice(Notice::Acted { command, .. }) => {
                if let Some(warning) = tempo_warning(&self.band, &command) {
                    tracing::warn!("at {at} s: {warning}");
                }
            }
            Record::Error(error) => tracing::warn!("at {at} s: {error}"),
            _ => {}
        }
        Ok(())
    }

    /// Every output is told of songs, jumps and mutes, but the mixer must hear of each only once.
    fn is_news(&mut self, out: &OutputSettings, signal: Signal<'_>) -> bool {
        matches!(signal, Signal::Midi { .. })
            || *self.first_out.get_or_insert_with(|| out.name.clone()) == out.name
    }

    fn signal(&mut self, at: Nanos, signal: Signal<'_>) -> anyhow::Result<()> {
        match signal {
            Signal::Song(version) => {
                if let Some(band) = self.bands.remove(&version) {
                    self.band = band;
                    self.install()?;
                }
            }
            Signal::Locate(time) => {
                let time = time.map(|time| time + (self.format.time_of(self.done) - at));
                self.recorders.iter_mut().for_each(|recorder| recorder.locate(time));
            }
            _ => self.recorders.iter_mut().for_each(|recorder| recorder.perform(signal)),
        }
        Ok(())
    }

    fn record_until(&mut self, frame: i64) -> anyhow::Result<()> {
        while self.done < frame {
            let frames = (frame - self.done).min(STEP);
            self.recorders.iter_mut().try_for_each(|recorder| recorder.record(frames as usize))?;
            self.done += frames;
            self.progress.set(self.done as f64 / self.end as f64);
        }
        Ok(())
    }

    fn finish(mut self) -> anyhow::Result<Vec<PathBuf>> {
        self.record_until(self.end)?;
        let last = self.end + self.format.frame_at(MAX_TAIL);
        while self.done < last && !self.recorders.iter().all(Recorder::is_silent) {
            self.record_until(last.min(self.done + self.format.frame_at(TAIL_STEP)))?;
        }
        let finished: Vec<_> =
            self.recorders.into_iter().map(Recorder::finish).collect::<Result<_, _>>()?;
        finished.into_iter().map(|(path, draft)| draft.commit().map(|()| path)).collect()
    }
}
