//! The keys that decide a part's pitches and arpeggios, compiled.

use std::sync::Arc;

use ictus_time::Frac;

use super::blend::Choice;
use super::{Lane, Progression};
use crate::notation::harmony::{ArpOrder, Chord, Scale};

/// The keys that the song, a section and a track may each set. The nearest to the track wins.
#[derive(Clone, Debug, Default)]
pub struct SharedKeys {
    pub scale: Option<Arc<Progression<Scale>>>,
    pub chords: Option<Arc<Progression<Chord>>>,
    pub swing: Option<Frac>,
    pub swing_step: Option<Frac>,
}

/// How a track plays its scale or its chords.
#[derive(Clone, Debug)]
pub struct Harmony {
    pub octave: Option<Arc<Lane<i16>>>,
    pub top: Option<Arc<Lane<i16>>>,
    pub voicing: Option<Arc<Lane<Voicing>>>,
    /// Its value `None` is `off`.
    pub arp: Option<Arc<Lane<Option<ArpOrder>>>>,
    pub arp_step: Frac,
    pub arp_octaves: Option<Arc<Lane<i16>>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Voicing {
    Close,
    /// The second voice from the top is an octave lower.
    Drop2,
}

impl Choice for Voicing {}

impl Choice for Option<ArpOrder> {}

impl Default for Harmony {
    fn default() -> Self {
        let arp_step = Frac::new(1, 16);
        Self { octave: None, top: None, voicing: None, arp: None, arp_step, arp_octaves: None }
    }
}
