//! Events in time order, and the MIDI files made from them, read back by another library.

mod events;
mod markers;
mod meters;
mod notes;
mod reader;
mod real_time;
mod recording;

use ictus_song::Song;
use ictus_song::export::{Excerpt, MidiOptions, to_midi};

use crate::reader::File;

fn song(text: &str) -> Song {
    Song::parse(text).unwrap_or_else(|error| panic!("{error}"))
}

fn whole(song: &Song) -> Excerpt<'_> {
    Excerpt::new(song, None).unwrap()
}

fn export(excerpt: &Excerpt<'_>, ppq: Option<u16>) -> File {
    let mut options = MidiOptions::default();
    options.ppq = ppq;
    File::read(&to_midi(excerpt, &options, |_| ()).unwrap())
}

/// The whole of a song at 480 ticks a quarter note.
fn file(text: &str) -> File {
    export(&whole(&song(text)), Some(480))
}
