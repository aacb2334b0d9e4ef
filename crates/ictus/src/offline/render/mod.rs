//! `ictus render`.

mod destination;
mod inputs;
mod take;

use std::io::{BufWriter, Write};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, ensure};
use clap::builder::RangedI64ValueParser;
use clap::value_parser;
use ictus_song::export::{self, Excerpt, ExportError, MAX_PPQ, MidiOptions};
use ictus_song::text::printable;
use ictus_time::Nanos;
use ictus_time::rhythm::{Level, UnknownLevel};

use self::destination::Destination;
use self::inputs::Inputs;
use super::input::{bar_count, excerpt, load};
use crate::options::{Common, Usage};
use crate::print::Printer;
use crate::progress::Progress;
use crate::sounds::{self, WavOptions};
use crate::take::Performance;
use crate::whole_file::{WholeFile, cannot_write};

#[derive(clap::Args)]
pub struct Render {
    /// A song file or a Standard MIDI File
    song: PathBuf,
    /// The file to write: .mid, .csv (in midicsv's format) or .wav
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Stop after this many bars; an endless or looping song needs it
    #[arg(long, value_name = "N", value_parser = bar_count())]
    bars: Option<u64>,
    /// Render the song as it was played in this take
    #[arg(long, value_name = "TAKE", conflicts_with = "bars")]
    take: Option<PathBuf>,
    /// Write STEM-TRACK.EXT for each track, in its own meter
    #[arg(long)]
    split: bool,
    /// Mark each unit: none, all, or some of section, phrase, bar, beat, division, subdivision
    /// and subsubdivision, with commas between
    #[arg(long, value_name = "LEVELS", value_parser = Levels::parse)]
    markers: Option<Levels>,
    /// Ticks in a quarter note [default: 960, or more for a slow tempo]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=MAX_PPQ.into()))]
    ppq: Option<u16>,
    /// Samples a second in a WAV file [default: 48000]
    #[arg(long, value_name = "HZ", value_parser = sample_rate())]
    rate: Option<u32>,
    #[command(flatten)]
    pub(super) common: Common,
}

#[derive(Clone)]
struct Levels(Vec<Level>);

impl Levels {
    fn parse(text: &str) -> Result<Self, UnknownLevel> {
        Ok(Self(match text.trim().to_lowercase().as_str() {
            "none" => Vec::new(),
            "all" => Level::ALL.into(),
            list => list.split(',').map(str::parse).collect::<Result<_, _>>()?,
        }))
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Format {
    Midi,
    Csv,
    Wav,
}

impl Render {
    pub fn run(self) -> anyhow::Result<()> {
        let format = self.format()?;
        let inputs = self.named_inputs();
        let written = match (format, &self.take) {
            (Format::Wav, _) => self.render_wav(&inputs)?,
            (_, Some(take)) => self.render_take(take, format, &inputs)?,
            (_, None) => self.render_song(format, &inputs)?,
        };
        let mut out = Printer::new();
        for path in written.iter().map(|path| path.to_string_lossy()) {
            if self.common.json {
                out.json(&serde_json::json!({ "file": path }))?;
            } else {
                writeln!(out, "{}", printable(&path))?;
            }
        }
        Ok(out.flush()?)
    }

    /// The format that the file's ending names, if the other options suit it.
    fn format(&self) -> Result<Format, Usage> {
        let refuse = |reason: &str| Err(Usage(reason.into()));
        let ending = self.output.extension().unwrap_or_default().to_ascii_lowercase();
        let format = match ending.to_str() {
            Some("mid" | "midi") => Format::Midi,
            Some("csv") => Format::Csv,
            Some("wav") => Format::Wav,
            _ => return refuse("the file to write must end in .mid, .csv or .wav"),
        };
        let has_markers = !self.levels().is_empty();
        match format {
            Format::Wav if has_markers || self.ppq.is_some() => {
                refuse("--markers and --ppq are for .mid and .csv files")
            }
            Format::Midi | Format::Csv if self.rate.is_some() => refuse("--rate is for .wav files"),
            _ if has_markers && self.take.is_some() => {
                refuse("a take can pause and jump, so it has no bars for --markers")
            }
            _ => Ok(format),
        }
    }

    /// The files that the arguments and the configuration name.
    fn named_inputs(&self) -> Inputs {
        let (inputs, config) = (Inputs::default(), self.common.config().unwrap_or_default());
        let others = [&self.take, &self.common.config, &config.path, &config.audio.soundfont];
        others.into_iter().flatten().chain([&self.song]).for_each(|path| inputs.add(path));
        inputs
    }

    fn levels(&self) -> &[Level] {
        self.markers.as_ref().map_or(&[], |levels| &levels.0)
    }

    fn render_song(&self, format: Format, inputs: &Inputs) -> anyhow::Result<Vec<PathBuf>> {
        let song = load(&self.song, &self.common)?;
        inputs.add_song(&song);
        let whole = excerpt(&song, self.bars)?;
        let mut options = MidiOptions::default();
        (options.ppq, options.markers) = (self.ppq, self.levels().into());
        let tracks = whole.tracks();
        let names: Vec<&str> = tracks.iter().map(|&track| song.tracks()[track].name()).collect();
        self.write_files(inputs, &names, format, |only, progress| {
            let part = only.map_or(whole, |index| whole.of_track(tracks[index]));
            export::to_midi(&part, &options, progress)
        })
    }

    fn render_take(
        &self,
        take: &Path,
        format: Format,
        inputs: &Inputs,
    ) -> anyhow::Result<Vec<PathBuf>> {
        let mut performance = Performance::read(&self.song, take, &self.common)?;
        inputs.watch(&mut performance);
        let recording = take::record(performance, inputs)?;
        let names = recording.tracks();
        self.write_files(inputs, &names, format, |only, _| recording.to_midi(only, self.ppq))
    }

    fn render_wav(&self, inputs: &Inputs) -> anyhow::Result<Vec<PathBuf>> {
        let (song, performance) = match &self.take {
            Some(take) => {
                let mut performance = Performance::read(&self.song, take, &self.common)?;
                inputs.watch(&mut performance);
                // Only playing the take shows which songs it brings in.
                performance.clone().run(|_, record| {
                    inputs.add_record(&record);
                    ControlFlow::Continue(())
                })?;
                let Performance { settings, rig, song, steps, .. } = performance;
                (song, sounds::Performance::Take { settings, rig, steps })
            }
            None => {
                let song = load(&self.song, &self.common)?;
                inputs.add_song(&song);
                let length = time_to_hear(&excerpt(&song, self.bars)?);
                (Arc::new(song), sounds::Performance::Through(length))
            }
        };
        let options = WavOptions {
            rate: self.rate.unwrap_or(WavOptions::default().rate),
            split: self.split,
            soundfont: self.common.config()?.audio.soundfont,
        };
        let destination = Destination::new(&self.output, inputs);
        if !self.split {
            destination.whole()?;
        }
        sounds::render_wav(
            song,
            performance,
            &self.output,
            &|name| destination.stem(name),
            &options,
        )
    }

    /// Writes one file, or with `--split` one for each of `tracks`, and keeps all or none.
    /// `midi` makes the file for an index into `tracks`, or for all of them.
    fn write_files(
        &self,
        inputs: &Inputs,
        tracks: &[&str],
        format: Format,
        mut midi: impl FnMut(Option<usize>, &mut dyn FnMut(f64)) -> Result<Vec<u8>, ExportError>,
    ) -> anyhow::Result<Vec<PathBuf>> {
        ensure!(!(self.split && tracks.is_empty()), "there is no track to write: none is heard");
        let destination = Destination::new(&self.output, inputs);
        let paths = if self.split {
            tracks.iter().map(|track| destination.stem(track)).collect::<Result<_, _>>()?
        } else {
            vec![destination.whole()?]
        };

        let mut progress = Progress::new();
        let mut drafts = Vec::new();
        for (index, path) in paths.iter().enumerate() {
            let mut advance = |share| progress.set((index as f64 + share) / paths.len() as f64);
            let bytes = midi(self.split.then_some(index), &mut advance)?;
            drafts.push(draft(path, &bytes, format)?);
        }
        drafts.into_iter().try_for_each(WholeFile::commit)?;
        Ok(paths)
    }
}

fn sample_rate() -> RangedI64ValueParser<u32> {
    let (lowest, highest) = ictus_sound::Format::RATES.into_inner();
    value_parser!(u32).range(i64::from(lowest)..=highest.into())
}

fn draft(path: &Path, midi: &[u8], format: Format) -> anyhow::Result<WholeFile> {
    let draft = WholeFile::create(path)?;
    let mut out = BufWriter::new(draft.file());
    let written =
        if format == Format::Csv { export::write_csv(midi, &mut out) } else { out.write_all(midi) };
    written.and_then(|()| out.flush()).with_context(|| cannot_write(path))?;
    drop(out);
    Ok(draft)
}

/// Where a song ends by itself, its delayed tracks still have their last notes to play.
fn time_to_hear(excerpt: &Excerpt<'_>) -> Nanos {
    let song = excerpt.song();
    let is_to_the_end = !song.loops() && song.end() == Some(excerpt.length());
    let Some(last) = song.form().sections().last().filter(|_| is_to_the_end) else {
        return excerpt.duration();
    };
    let delay = |track: usize| song.tracks()[track].delay_at(last.span().start);
    excerpt.duration() + excerpt.tracks().into_iter().map(delay).fold(Nanos::ZERO, Nanos::max)
}
