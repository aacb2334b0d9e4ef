//! A note, and the track that plays it.

/// Names a track. Any number will do, as long as it stays the same from one band to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TrackId(pub u64);

/// A note-on.
#[derive(Clone, Copy)]
pub struct Note {
    pub track: Option<TrackId>,
    pub channel: u8,
    pub key: u8,
    pub velocity: u8,
}
