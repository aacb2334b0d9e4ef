//! Short ways to load a song and say what it plays.

use std::io;
use std::path::Path;

use ictus_song::{Event, Files, Gate, Message, Pass, Song, SongError};
use ictus_time::{Frac, Span};

pub fn frac(text: &str) -> Frac {
    text.parse().unwrap()
}

pub fn span(start: &str, end: &str) -> Span {
    Span::new(frac(start), frac(end))
}

#[track_caller]
pub fn song(text: &str) -> Song {
    Song::parse(text).unwrap_or_else(|error| panic!("{error}"))
}

/// A song of one track with these keys.
#[track_caller]
pub fn track(keys: &str) -> Song {
    song(&format!("[[track]]\n{keys}"))
}

#[track_caller]
pub fn refusal(text: &str) -> SongError {
    Song::parse(text).expect_err("the song should be refused")
}

/// One track's events in the order in which they are sent.
pub fn events_on(song: &Song, track: usize, span: Span, pass: Pass) -> Vec<Event> {
    let mut events = Vec::new();
    song.query(track, span, pass, |event| events.push(event));
    events.sort_by_key(|event| (event.at, event.order()));
    events
}

/// The first track's events up to `end`.
pub fn events(song: &Song, end: &str) -> Vec<Event> {
    events_on(song, 0, span("0", end), Pass::default())
}

pub fn listed<T: ToString>(events: &[Event], show: impl Fn(&Event) -> T) -> String {
    events.iter().map(|event| show(event).to_string()).collect::<Vec<_>>().join(" ")
}

pub fn onsets(song: &Song, end: &str) -> String {
    listed(&events(song, end), |event| event.at)
}

/// `ONSET:MESSAGE` for each of the first track's events up to `end`.
pub fn played(song: &Song, end: &str) -> String {
    listed(&events(song, end), |event| format!("{}:{}", event.at, shown(event)))
}

/// What the first track restores at `position`.
pub fn restored(song: &Song, position: &str) -> String {
    let mut events = Vec::new();
    song.restore(0, frac(position), Pass::default(), |event| events.push(event));
    listed(&events, shown)
}

pub fn shown(event: &Event) -> String {
    match event.message {
        Message::Note { key, .. } => key.to_string(),
        Message::Control { number, value } => format!("cc{number}={value}"),
        Message::Program(program) => format!("program={program}"),
        Message::Bend(value) => format!("bend={value}"),
        Message::Pressure(value) => format!("pressure={value}"),
        Message::SysEx(_) => "sysex".into(),
        other => format!("{other:?}"),
    }
}

pub fn velocity(event: &Event) -> u8 {
    let Message::Note { velocity, .. } = event.message else { panic!("not a note: {event:?}") };
    velocity
}

/// A note's end: a position, or its seconds.
pub fn gate(event: &Event) -> String {
    match event.message {
        Message::Note { gate: Gate::Until(end), .. } => end.to_string(),
        Message::Note { gate: Gate::For(time), .. } => format!("{time}s"),
        _ => panic!("not a note: {event:?}"),
    }
}

/// Files in memory. The first is the song.
pub struct Folder<'a>(pub &'a [(&'a str, &'a [u8])]);

impl Folder<'_> {
    pub fn load(&self) -> Result<Song, SongError> {
        Song::load_with(Path::new(self.0[0].0), self)
    }
}

impl Files for Folder<'_> {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let found = self.0.iter().find(|(name, _)| Path::new(name) == path);
        found.map(|(_, bytes)| bytes.to_vec()).ok_or(io::ErrorKind::NotFound.into())
    }
}

/// A MIDI file of format 1 with 16 ticks to a quarter note, so 64 to a bar. Each track is its
/// events with their delta times, and gets an End of Track straight after the last.
pub fn midi(tracks: &[&[u8]]) -> Vec<u8> {
    let mut bytes = [b"MThd\0\0\0\x06\0\x01\0", &[tracks.len() as u8, 0, 16][..]].concat();
    for track in tracks {
        let length = (track.len() as u32 + 4).to_be_bytes();
        bytes.extend([b"MTrk", &length[..], track, &[0, 0xff, 0x2f, 0]].concat());
    }
    bytes
}
