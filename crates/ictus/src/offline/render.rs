//! `ictus render`.

use std::fs;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, bail, ensure};
use clap::value_parser;
use ictus_song::Song;
use ictus_song::export::{self, MAX_PPQ, MidiOptions};
use ictus_song::text::printable;
use ictus_time::rhythm::{Level, UnknownLevel};

use super::stems::Stems;
use super::{Progress, WholeFile, bar_count, cannot_write, excerpt, load};
use crate::cli::{Common, Usage};
use crate::print::Printer;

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
}

impl Render {
    pub fn run(self) -> anyhow::Result<()> {
        let format = self.format()?;
        let written = self.render_song(format)?;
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
            _ => return refuse("the file to write must end in .mid, .csv or .wav"),
        };
        Ok(format)
    }

    fn levels(&self) -> &[Level] {
        self.markers.as_ref().map_or(&[], |levels| &levels.0)
    }

    fn render_song(&self, format: Format) -> anyhow::Result<Vec<PathBuf>> {
        let song = load(&self.song)?;
        let whole = excerpt(&song, self.bars)?;
        let mut options = MidiOptions::default();
        (options.ppq, options.markers) = (self.ppq, self.levels().into());
        let tracks = whole.tracks();
        let names: Vec<&str> = tracks.iter().map(|&track| song.tracks()[track].name()).collect();
        self.write_files(&song, &names, format, |only, progress| {
            let part = only.map_or(whole, |index| whole.of_track(tracks[index]));
            export::to_midi(&part, &options, progress)
        })
    }

    /// Writes one file, or with `--split` one for each of `tracks`, and keeps all or none.
    /// `midi` makes the file for an index into `tracks`, or for all of them.
    fn write_files(
        &self,
        song: &Song,
        tracks: &[&str],
        format: Format,
        mut midi: impl FnMut(Option<usize>, &mut dyn FnMut(f64)) -> Result<Vec<u8>, export::ExportError>,
    ) -> anyhow::Result<Vec<PathBuf>> {
        ensure!(!(self.split && tracks.is_empty()), "there is no track to write: none is heard");
        let stems = Stems::new(&self.output);
        let stem_paths = tracks.iter().map(|track| stems.path_of(track));
        let paths = if self.split { stem_paths.collect() } else { vec![self.output.clone()] };
        spare_sources(song, &paths)?;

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

/// Refuses to write over a file that the song is made from.
fn spare_sources(song: &Song, paths: &[PathBuf]) -> anyhow::Result<()> {
    let sources = song.sources().iter().map(|source| source.path()).chain(song.sound_files());
    let sources: Vec<PathBuf> = sources.filter_map(|path| fs::canonicalize(path).ok()).collect();
    let is_source = |path: &&PathBuf| fs::canonicalize(path).is_ok_and(|it| sources.contains(&it));
    if let Some(path) = paths.iter().find(is_source) {
        bail!("{}: the song is made from that file; choose another name", cannot_write(path));
    }
    Ok(())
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
