//! `ictus events`.

use std::io::{self, Write};
use std::path::PathBuf;

use ictus_song::export::TimedEvent;
use ictus_song::text::printable;
use ictus_song::{Message, Song, SourcePlace};
use ictus_time::Frac;
use serde::{Serialize, Serializer};
use unicode_width::UnicodeWidthStr;

use super::input::{bar_count, excerpt, load};
use super::numbers::rounded;
use crate::options::Common;
use crate::print::{Printer, Seconds};

/// A longer track name pushes the rest of its own lines aside, and not everyone's.
const WIDEST_NAME: usize = 24;

#[derive(clap::Args)]
pub struct Events {
    /// A song file or a Standard MIDI File
    song: PathBuf,
    /// Stop after this many bars; an endless or looping song needs it
    #[arg(long, value_name = "N", value_parser = bar_count())]
    bars: Option<u64>,
    #[command(flatten)]
    pub(super) common: Common,
}

/// One event, under the names that scripts rely on.
#[derive(Serialize)]
struct Line<'a> {
    #[serde(rename = "type")]
    kind: &'static str,
    seconds: Seconds,
    #[serde(serialize_with = "as_text")]
    at: Frac,
    #[serde(serialize_with = "as_text")]
    length: Frac,
    bar: i64,
    beat: f64,
    /// From 1, and only in a song that loops.
    #[serde(skip_serializing_if = "Option::is_none")]
    pass: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    duration: Option<Seconds>,
    track: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    channel: Option<u8>,
    #[serde(flatten)]
    data: Data<'a>,
    /// For a note of a pattern.
    #[serde(skip_serializing_if = "Option::is_none")]
    source: Option<Source>,
}

/// Where a note is written in the song's file.
#[derive(Serialize)]
struct Source {
    line: usize,
    column: usize,
    length: usize,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Data<'a> {
    Note { note: u8, velocity: u8 },
    Control { cc: u8, value: u8 },
    KeyPressure { note: u8, value: u8 },
    Value { value: i16 },
    Bytes { bytes: &'a [u8] },
}

impl Events {
    pub fn run(self) -> anyhow::Result<()> {
        let song = load(&self.song, &self.common)?;
        let excerpt = excerpt(&song, self.bars)?;
        let widths = song.tracks().iter().map(|track| track.name().width());
        let name_width = widths.max().unwrap_or(0).clamp("track".len(), WIDEST_NAME);
        let mut out = Printer::new();
        for line in excerpt.events().filter_map(|timed| Line::new(&song, &timed)) {
            if self.common.json { out.json(&line)? } else { line.write(&mut out, name_width)? }
        }
        Ok(out.flush()?)
    }
}

impl<'a> Line<'a> {
    fn new(song: &'a Song, timed: &TimedEvent) -> Option<Self> {
        let (event, track) = (timed.event, &song.tracks()[timed.track]);
        let (kind, data) = match event.message {
            Message::Note { key, velocity, .. } => ("note", Data::Note { note: key, velocity }),
            Message::Control { number, value } => ("cc", Data::Control { cc: number, value }),
            Message::Program(value) => ("program", Data::Value { value: value.into() }),
            Message::Bend(value) => ("bend", Data::Value { value }),
            Message::Pressure(value) => ("pressure", Data::Value { value: value.into() }),
            Message::KeyPressure { key, value } => {
                ("key-pressure", Data::KeyPressure { note: key, value })
            }
            Message::SysEx(id) => ("sysex", Data::Bytes { bytes: song.sysex(id) }),
            _ => return None,
        };
        let place = track.locate(event.at);
        Some(Self {
            kind,
            seconds: Seconds(timed.time),
            at: event.at,
            length: event.length,
            bar: place.bar,
            beat: place.beat.to_f64(),
            pass: song.loops().then_some(timed.pass + 1),
            duration: matches!(data, Data::Note { .. }).then_some(Seconds(timed.duration)),
            track: track.name(),
            channel: (!matches!(data, Data::Bytes { .. })).then_some(event.channel + 1),
            data,
            source: track
                .source_of(&event)
                .map(|SourcePlace { line, column, length, .. }| Source { line, column, length }),
        })
    }

    fn write(&self, out: &mut Printer, name_width: usize) -> io::Result<()> {
        let seconds = self.seconds.0.to_string();
        let (whole, decimals) = seconds.split_once('.').unwrap_or((&seconds, ""));
        let (bar, beat, name) = (self.bar, rounded(self.beat), printable(self.track));
        let padding = name_width.saturating_sub(name.width());
        write!(out, "{whole:>4}.{decimals:0<9} {bar:>4}:{beat:<6} {name}{:padding$}  ", "")?;
        if let Some(channel) = self.channel {
            write!(out, "ch {channel:<2}  ")?;
        }
        write!(out, "{}", self.kind)?;
        match self.data {
            Data::Note { note, velocity } => write!(out, " {note} velocity {velocity}")?,
            Data::Control { cc: number, value } | Data::KeyPressure { note: number, value } => {
                write!(out, " {number} = {value}")?;
            }
            Data::Value { value } => write!(out, " {value}")?,
            Data::Bytes { bytes } => {
                bytes.iter().try_for_each(|byte| write!(out, " {byte:02X}"))?
            }
        }
        match self.duration {
            Some(Seconds(duration)) => writeln!(out, " for {duration} s"),
            None => writeln!(out),
        }
    }
}

fn as_text<S: Serializer>(fraction: &Frac, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(fraction)
}
