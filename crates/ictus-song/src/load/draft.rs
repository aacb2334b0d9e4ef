//! A song that has been read, but not yet assembled.

use std::sync::Arc;

use ictus_time::TempoMap;
use ictus_time::rhythm::{Divisions, Form};

use super::tracks::{TrackDraft, WrittenTracks};
use super::traffic::Busiest;
use crate::play::SharedKeys;

pub struct Draft {
    pub title: Option<String>,
    pub seed: u64,
    pub loops: bool,
    pub count_in_bars: i64,
    pub form: Form,
    pub tempo_map: TempoMap,
    pub arrangement: Arrangement,
    /// For each section as played.
    pub divisions: Vec<Arc<Divisions>>,
    /// For each section as played.
    pub shared: Vec<Arc<SharedKeys>>,
    pub meter_changes: usize,
    pub written: WrittenTracks,
    pub tracks: Vec<TrackDraft>,
    /// The whole song at its busiest, where its events could simply be counted.
    pub counted: Option<Busiest>,
}

/// Which sections are played, and who plays in them.
#[derive(Debug)]
pub struct Arrangement {
    /// The sections as played, as indexes into those written.
    pub order: Vec<usize>,
    /// For each section as written, the tracks that play in it, sorted. `None` is all of them.
    pub only: Vec<Option<Vec<usize>>>,
}

/// Whether a section with this `only` has the track.
pub fn plays(only: Option<&[usize]>, track: usize) -> bool {
    only.is_none_or(|only| only.binary_search(&track).is_ok())
}
