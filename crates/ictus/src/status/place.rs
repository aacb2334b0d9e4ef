//! Where in its song a snapshot stands.

use ictus_engine::Snapshot;
use ictus_song::{Message, Song};
use ictus_time::rhythm::Section;
use ictus_time::{Frac, Span};

/// A position as quarter notes from the top.
pub fn quarters(position: Frac) -> f64 {
    position.to_f64() * 4.0
}

/// The section that is playing, named or not.
pub fn playing(snapshot: &Snapshot) -> Option<&Section> {
    let form = snapshot.song.form();
    form.sections().get(form.section_at(snapshot.position)?)
}

/// The name of the section that is playing.
pub fn section(snapshot: &Snapshot) -> Option<&str> {
    playing(snapshot)?.name()
}

/// A note of a track.
pub struct Note {
    pub at: Frac,
    pub length: Frac,
    /// From 0.
    pub channel: u8,
    pub key: u8,
    pub velocity: u8,
}

/// The first notes of a track in `span`, on this pass: at most `most`, in time order.
pub fn notes(snapshot: &Snapshot, track: usize, span: Span, most: usize) -> Vec<Note> {
    let song: &Song = &snapshot.song;
    let mut notes = Vec::new();
    song.query(track, span, snapshot.pass, |event| {
        if let Message::Note { key, velocity, .. } = event.message {
            let (at, length, channel) = (event.at, event.length, event.channel);
            notes.push(Note { at, length, channel, key, velocity });
        }
    });
    notes.sort_by_key(|note| note.at);
    notes.truncate(most);
    notes
}
