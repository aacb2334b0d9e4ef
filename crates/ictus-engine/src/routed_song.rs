//! A song in the form in which it crosses to the real-time threads.
//!
//! It is reference counted, and the controller keeps a reference until it holds the last one. So a
//! real-time thread may clone and drop it freely, and never frees it.

use std::ops::Deref;
use std::sync::Arc;

use ictus_song::{Song, Track, TrackKey};
use ictus_time::{Nanos, Score, TempoMap};

/// Tells apart the versions of songs that one engine has been given. Later ones are greater.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SongVersion(pub(crate) u64);

/// An output's place among the engine's outputs.
pub type OutputId = u16;

/// A song whose `out` names have been matched to the engine's outputs.
#[derive(Clone, Debug)]
pub struct RoutedSong(Arc<Routing>);

#[derive(Debug)]
pub struct Routing {
    pub version: SongVersion,
    pub compiled: Arc<Song>,
    /// Its place in the set list, or that of the last song which had one.
    pub slot: Option<usize>,
    /// The time of the shortest loop that the song itself asks for.
    pub shortest_loop: Nanos,
    outputs: Vec<OutputId>,
    tracks_by_key: Vec<(TrackKey, usize)>,
}

impl RoutedSong {
    /// `outputs` has an entry for each of the song's.
    pub fn new(
        version: SongVersion,
        song: Arc<Song>,
        slot: Option<usize>,
        outputs: Vec<OutputId>,
    ) -> Self {
        let mut tracks_by_key: Vec<(TrackKey, usize)> =
            song.tracks().iter().map(Track::key).zip(0..).collect();
        tracks_by_key.sort_unstable();

        let map = song.tempo_map();
        let held = song.form().sections().iter().filter(|section| section.holds());
        let holds = held.map(|held| map.time_at(held.span().end) - map.time_at(held.span().start));
        let whole = song.end().filter(|_| song.loops()).map(|end| map.time_at(end));
        let shortest_loop = holds.chain(whole).min().unwrap_or(Nanos::MAX);
        Self(Arc::new(Routing {
            version,
            compiled: song,
            slot,
            shortest_loop,
            outputs,
            tracks_by_key,
        }))
    }

    pub fn is_last_reference(&self) -> bool {
        Arc::strong_count(&self.0) == 1
    }
}

impl Routing {
    /// The engine's output for one of the song's.
    pub fn output(&self, out: u16) -> OutputId {
        self.outputs.get(usize::from(out)).copied().unwrap_or(OutputId::MAX)
    }

    pub fn track(&self, key: TrackKey) -> Option<&Track> {
        let found = self.tracks_by_key.binary_search_by_key(&key, |entry| entry.0).ok()?;
        self.compiled.tracks().get(self.tracks_by_key[found].1)
    }
}

impl Deref for RoutedSong {
    type Target = Routing;

    fn deref(&self) -> &Routing {
        &self.0
    }
}

impl Score for RoutedSong {
    fn tempo_map(&self) -> &TempoMap {
        self.compiled.tempo_map()
    }
}
