//! A line for each beat, with the notes that it holds.

use std::io::Write;
use std::sync::Arc;

use ictus_song::Song;
use ictus_song::text::printable;
use ictus_time::rhythm::Level;
use ictus_time::{Frac, Span, State};
use serde::Serialize;

use crate::fault_injection;
use crate::live::feeds::{Report, Reports};
use crate::print::Printer;
use crate::status::{Detail, Frame, Status, place};

/// The most notes of one track that a line lists.
const MOST_NOTES: usize = 64;
/// A step forward of more than this between two frames is a jump, and not beats that were missed.
const LONGEST_STEP: Frac = Frac::ONE;

#[derive(Serialize)]
struct JsonLine {
    #[serde(flatten)]
    status: Status,
    notes: Vec<JsonNote>,
}

#[derive(Serialize)]
struct JsonNote {
    track: String,
    at: String,
    channel: u8,
    note: u8,
    velocity: u8,
}

/// Prints until the reports end.
pub fn print(reports: Reports, json: bool) -> anyhow::Result<()> {
    let mut out = Printer::new();
    let mut progress = Progress::default();
    for report in reports {
        fault_injection::check();
        match report {
            Report::Transport(event) => {
                progress.jumped |= event.event != "start";
                match json {
                    true => out.json(&event)?,
                    false => writeln!(out, "{}", event.event)?,
                }
            }
            Report::Frame(frame) => match progress.advance(&frame) {
                Some(span) if json => out.json(&json_line(&frame, span))?,
                Some(span) => writeln!(out, "{}", text_line(&frame, span))?,
                None => {}
            },
        }
        out.flush()?;
    }
    Ok(())
}

/// How far the lines have got.
#[derive(Default)]
struct Progress {
    /// The song, the pass and the beat of the last line.
    last: Option<(Arc<Song>, u64, Span)>,
    jumped: bool,
}

impl Progress {
    /// The stretch that the next line covers, if this frame is in a new beat.
    fn advance(&mut self, frame: &Frame) -> Option<Span> {
        let now = &frame.snapshot;
        if now.state == State::Stopped {
            self.last = None;
        }
        if now.state != State::Started || now.counting_in {
            return None;
        }
        let beat = now.song.form().unit_at(Level::Beat, now.position).span;
        let last = self.last.replace((now.song.clone(), now.pass.number, beat));
        let jumped = std::mem::take(&mut self.jumped);
        match last
            .filter(|(song, pass, _)| Arc::ptr_eq(song, &now.song) && *pass == now.pass.number)
        {
            Some((.., last)) if last == beat => None,
            Some((.., last))
                if !jumped && (last.end..last.end + LONGEST_STEP).contains(&beat.start) =>
            {
                Some(Span::new(last.end, beat.end))
            }
            _ => Some(beat),
        }
    }
}

/// Each audible track's name and notes.
fn notes(frame: &Frame, span: Span) -> impl Iterator<Item = (&str, Vec<place::Note>)> {
    let now = &frame.snapshot;
    let tracks = now.song.tracks().iter().zip(&now.tracks).enumerate();
    tracks
        .filter(|(_, (_, state))| state.audible)
        .map(move |(index, (track, _))| (track.name(), place::notes(now, index, span, MOST_NOTES)))
        .filter(|(_, notes)| !notes.is_empty())
}

fn text_line(frame: &Frame, span: Span) -> String {
    let now = &frame.snapshot;
    let place = now.song.form().locate(span.start);
    let (bar, beat, seconds) = (place.bar, place.beat.floor(), now.seconds.as_secs_f64());
    let mut line = format!("{bar:>4}:{beat:<2} {seconds:>7.1}s {:>6.1} BPM", now.tempo);
    if let Some(section) = place::section(now) {
        line += &format!("  [{section}]");
    }
    for (track, notes) in notes(frame, span) {
        line += &format!("  {track}:");
        line.extend(notes.iter().map(|note| format!(" {}", note_name(note.key))));
    }
    printable(&line).into_owned()
}

fn json_line(frame: &Frame, span: Span) -> JsonLine {
    let describe = |(track, notes): (&str, Vec<place::Note>)| {
        let track = track.to_owned();
        notes.into_iter().map(move |note| JsonNote {
            track: track.clone(),
            at: note.at.to_string(),
            channel: note.channel + 1,
            note: note.key,
            velocity: note.velocity,
        })
    };
    let notes = notes(frame, span).flat_map(describe).collect();
    JsonLine { status: frame.status(Detail::Plain), notes }
}

fn note_name(key: u8) -> String {
    const NAMES: [&str; 12] = ["c", "c#", "d", "eb", "e", "f", "f#", "g", "ab", "a", "bb", "b"];
    format!("{}{}", NAMES[usize::from(key % 12)], i32::from(key / 12) - 1)
}
