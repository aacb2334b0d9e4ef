//! `ictus check`.

use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::Arc;

use ictus_song::Song;
use ictus_song::text::printable;
use ictus_time::Frac;
use serde::Serialize;

use super::input::load;
use super::numbers::{counted, rounded};
use crate::options::Common;
use crate::print::{Printer, Seconds};
use crate::sounds::{Library, WavOptions};

#[derive(clap::Args)]
pub struct Check {
    /// A song file or a Standard MIDI File
    song: PathBuf,
    #[command(flatten)]
    pub(super) common: Common,
}

#[derive(Serialize)]
struct Summary<'a> {
    ok: bool,
    title: Option<&'a str>,
    /// With `seconds`, absent from an endless song.
    bars: Option<i64>,
    seconds: Option<Seconds>,
    #[serde(rename = "loop")]
    loops: bool,
    /// With `tempo`, the one at the top.
    meter: &'a str,
    tempo: f64,
    sections: Vec<&'a str>,
    tracks: Vec<TrackSummary<'a>>,
    warnings: &'a [String],
}

#[derive(Serialize)]
struct TrackSummary<'a> {
    name: &'a str,
    meter: &'a str,
    /// The outputs that it names.
    out: Vec<&'a str>,
    muted: bool,
}

impl Check {
    pub fn run(self) -> anyhow::Result<()> {
        let song = Arc::new(load(&self.song, &self.common)?);
        let soundfont = self.common.config()?.audio.soundfont;
        let mut library = Library::new(soundfont);
        library.load(&song, WavOptions::default().rate)?;
        let damaged = library.take_warnings();
        damaged.iter().for_each(|warning| tracing::warn!("{warning}"));
        let warnings = [song.warnings(), &damaged].concat();

        let summary = Summary { warnings: &warnings, ..Summary::of(&song) };
        let mut out = Printer::new();
        if self.common.json {
            out.json(&summary)?;
        } else {
            writeln!(out, "{}: ok", printable(&self.song.to_string_lossy()))?;
            summary.write(&mut out)?;
        }
        Ok(out.flush()?)
    }
}

impl<'a> Summary<'a> {
    fn of(song: &'a Song) -> Self {
        let (form, meters) = (song.form(), song.form().meters());
        let first_full_bar = meters.bar(meters.pickup().is_some().into());
        let tracks = song.tracks().iter().filter(|track| !track.is_count_in()).map(|track| {
            let output = |&index: &u16| song.outputs()[usize::from(index)].as_deref();
            TrackSummary {
                name: track.name(),
                meter: track.meter_at(first_full_bar.start).as_str(),
                out: track.outputs().iter().filter_map(output).collect(),
                muted: form.sections().iter().all(|section| track.muted_at(section.span().start)),
            }
        });
        Self {
            ok: true,
            title: song.title(),
            bars: form.sections().iter().map(|section| section.bars()).sum(),
            seconds: song.end().map(|end| Seconds(song.tempo_map().time_at(end))),
            loops: song.loops(),
            meter: first_full_bar.meter.as_str(),
            tempo: song.tempo_map().bpm_at(Frac::ZERO),
            sections: form.sections().iter().filter_map(|section| section.name()).collect(),
            tracks: tracks.collect(),
            warnings: song.warnings(),
        }
    }

    fn write(&self, out: &mut Printer) -> io::Result<()> {
        let mut row = |label: &str, text: &str| writeln!(out, "  {label:9}{}", printable(text));
        if let Some(title) = self.title {
            row("title", title)?;
        }
        row("length", &self.length())?;
        row("opens", &format!("in {} at {}", self.meter, rounded(self.tempo)))?;
        if !self.sections.is_empty() {
            row("sections", &self.sections.join(", "))?;
        }
        row("tracks", &self.tracks.len().to_string())?;
        self.tracks.iter().try_for_each(|track| row("", &track.describe(self.meter)))
    }

    fn length(&self) -> String {
        let (Some(bars), Some(Seconds(time))) = (self.bars, self.seconds) else {
            return "endless".into();
        };
        let again = if self.loops { ", looping" } else { "" };
        format!("{}, {} s{again}", counted(bars, "bar"), rounded(time.as_secs_f64()))
    }
}

impl TrackSummary<'_> {
    fn describe(&self, song_meter: &str) -> String {
        let meter = (self.meter != song_meter).then(|| format!("in {}", self.meter));
        let out = (!self.out.is_empty()).then(|| format!("to {}", self.out.join(" and ")));
        let parts = [Some(self.name.into()), meter, out, self.muted.then(|| "muted".into())];
        parts.into_iter().flatten().collect::<Vec<String>>().join(", ")
    }
}
