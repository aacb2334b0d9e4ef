//! From a performance, through the mixer, to WAV files.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{bail, ensure};
use ictus_engine::{Notice, OutputSettings, Record, Signal, SongVersion};
use ictus_song::Song;
use ictus_sound::{Band, Format};
use ictus_time::Nanos;

use super::backing::tempo_warning;
use super::library::Library;
use super::simulation::{DryRun, Performance, Simulation};
use super::wav::{self, Recorder};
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

/// Writes `path`, or for a split the file that `stem` names for each track, and keeps all or none.
/// Every track is heard, whatever its output. Returns the files written.
pub fn render_wav(
    song: Arc<Song>,
    performance: Performance,
    path: &Path,
    stem: &dyn Fn(&str) -> anyhow::Result<PathBuf>,
    options: &WavOptions,
) -> anyhow::Result<Vec<PathBuf>> {
    let simulation = Simulation::new(song, performance);
    check_length(simulation.length(), Format::new(options.rate, 2))?;
    let dry_run = DryRun::of(&simulation)?;
    let mut library = Library::new(options.soundfont.clone());
    let first = library.load(&simulation.song, options.rate)?;
    let later = dry_run.songs.iter().filter(|(_, song)| !Arc::ptr_eq(song, &simulation.song));
    let bands = later.map(|(&version, song)| Ok((version, library.load(song, options.rate)?)));
    let bands: BTreeMap<_, _> = bands.collect::<anyhow::Result<_>>()?;
    library.take_warnings().iter().for_each(|warning| tracing::warn!("{warning}"));
    let format = Format::new(
        options.rate,
        bands.values().map(|band| band.channels()).fold(first.channels(), u16::max),
    );
    check_length(simulation.length(), format)?;

    let mut recorders = Vec::new();
    if options.split {
        for track in dry_run.tracks(&simulation.song) {
            recorders.push(Recorder::create(stem(track.name())?, format, Some(track.key()))?);
        }
        ensure!(!recorders.is_empty(), "there is no track to write: none is heard");
    } else {
        recorders.push(Recorder::create(path.to_owned(), format, None)?);
    }
    let end = format.frame_at(simulation.length());
    let mut renderer = Renderer {
        recorders,
        format,
        first_out: None,
        bands,
        band: first,
        done: 0,
        end,
        progress: Progress::new(),
    };
    renderer.install()?;
    simulation.run(&dry_run.outputs, |at, record| renderer.take(at, record))?;
    renderer.finish()
}

fn check_length(length: Nanos, format: Format) -> anyhow::Result<()> {
    let [length, longest] =
        [length, wav::longest(format) - MAX_TAIL].map(|time| time.as_secs_f64() / 60.0);
    if length > longest {
        bail!(
            "that is {length:.0} minutes, and a WAV file of this rate and channels holds {longest:.0}"
        );
    }
    Ok(())
}

/// The recorders, kept level with the engine's time.
struct Renderer {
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

impl Renderer {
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
