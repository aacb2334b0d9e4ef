//! What each track sounds like, and where it is heard.

use std::ops::Range;
use std::sync::Arc;

use ictus_time::Nanos;

use crate::{Backing, Route, Sample, SoundFont, TrackId};

/// One sample of a kit.
#[derive(Clone, Debug)]
pub struct Pad {
    pub(crate) key: u8,
    pub(crate) sample: Arc<Sample>,
    pub(crate) choke: Option<u8>,
}

impl Pad {
    /// Plays `sample` on note `key`, cutting off the kit's pads of the same `choke` group.
    pub fn new(key: u8, sample: Arc<Sample>, choke: Option<u8>) -> Self {
        Self { key, sample, choke }
    }
}

/// What turns a track's notes into sound.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub enum Instrument {
    /// The built-in voices by General MIDI program, with drums on channel 10.
    #[default]
    Synth,
    /// A General MIDI sound set.
    SoundFont(Arc<SoundFont>),
    /// A metronome: the greater the velocity, the higher and louder.
    Click,
    /// A positive voltage for as long as each note lasts.
    Pulse,
    /// One sample, transposed.
    Pitched {
        /// What is played.
        sample: Arc<Sample>,
        /// The note that plays it at its own pitch.
        root: u8,
    },
    /// A sample for each note.
    Kit(Vec<Pad>),
    /// A long file that follows the song's time and ignores notes.
    Backing(Backing),
}

impl Instrument {
    /// Whether it shares a MIDI channel's controllers with other tracks, as a sound module does.
    pub(crate) fn shares_channels(&self) -> bool {
        matches!(self, Self::Synth | Self::SoundFont(_))
    }

    pub(crate) fn holds(&self, wanted: &Arc<Sample>) -> bool {
        match self {
            Self::Pitched { sample, .. } => Arc::ptr_eq(sample, wanted),
            Self::Kit(pads) => pads.iter().any(|pad| Arc::ptr_eq(&pad.sample, wanted)),
            _ => false,
        }
    }
}

/// An instrument with its place in the mix.
#[derive(Clone, Debug)]
pub struct Part {
    pub(crate) instrument: Instrument,
    pub(crate) route: Route,
    pub(crate) gain: f32,
    pub(crate) release: Option<Nanos>,
    pub(crate) is_mono: bool,
    pub(crate) is_midi_file: bool,
}

impl Part {
    /// On the main channels, at its own level.
    pub fn new(instrument: Instrument) -> Self {
        Self {
            instrument,
            route: Route::MAIN,
            gain: 1.0,
            release: None,
            is_mono: false,
            is_midi_file: false,
        }
    }

    /// On these channels.
    pub fn with_route(self, route: Route) -> Self {
        Self { route, ..self }
    }

    /// Louder by this many decibels, from -96 to 24.
    pub fn with_gain(self, decibels: f32) -> Self {
        let decibels = if decibels.is_nan() { 0.0 } else { decibels.clamp(-96.0, 24.0) };
        Self { gain: 10_f32.powf(decibels / 20.0), ..self }
    }

    /// With samples that fade over this long at note-off. With `None` they play to their end.
    pub fn with_release(self, release: Option<Nanos>) -> Self {
        Self { release, ..self }
    }

    /// Monophonic or not. On a monophonic part, a note that begins before the last has ended takes
    /// that one over and glides to its own pitch. SoundFonts and drums take no notice.
    pub fn with_mono(self, is_mono: bool) -> Self {
        Self { is_mono, ..self }
    }

    /// Whether its messages come from a MIDI file. Most such files begin with a reset, which then
    /// leaves alone the channels that other kinds of part have set up.
    #[doc(hidden)]
    pub fn for_midi_file(self, is_midi_file: bool) -> Self {
        Self { is_midi_file, ..self }
    }

    fn channels(&self) -> u16 {
        u16::from(self.route.left.max(self.route.right)) + 1
    }
}

impl Default for Part {
    fn default() -> Self {
        Self::new(Instrument::Synth)
    }
}

/// The parts of one song. The default band plays everything on the built-in synth.
#[derive(Clone, Debug, Default)]
pub struct Band {
    /// Sorted by track.
    tracks: Vec<(TrackId, Part)>,
    others: Part,
}

impl Band {
    /// A part for each of `tracks`, and one for messages from any other track or from none.
    ///
    /// A track that is listed more than once has several parts to
    /// [choose](crate::Mixer::choose_part) from.
    pub fn new(tracks: impl IntoIterator<Item = (TrackId, Part)>, others: Part) -> Self {
        let mut tracks: Vec<_> = tracks.into_iter().collect();
        tracks.sort_by_key(|&(track, _)| track);
        Self { tracks, others }
    }

    /// The same band without its other tracks.
    pub fn solo(&self, track: TrackId) -> Self {
        Self::new(self.tracks.iter().filter(|(id, _)| *id == track).cloned(), Part::default())
    }

    /// How many output channels it takes to hear every part; at least two.
    pub fn channels(&self) -> u16 {
        self.parts().map(|(_, part)| part.channels()).fold(2, u16::max)
    }

    /// Whether a part is a backing track.
    pub fn has_backing(&self) -> bool {
        self.parts().any(|(_, part)| matches!(part.instrument, Instrument::Backing(_)))
    }

    /// Every part, in the order of [`Self::index_of`].
    pub(crate) fn parts(&self) -> impl Iterator<Item = (Option<TrackId>, &Part)> {
        self.tracks.iter().map(|(track, part)| (Some(*track), part)).chain([(None, &self.others)])
    }

    /// The first of a track's parts.
    pub(crate) fn index_of(&self, track: Option<TrackId>) -> usize {
        self.indexes_of(track).start
    }

    pub(crate) fn indexes_of(&self, track: Option<TrackId>) -> Range<usize> {
        let start = self.tracks.partition_point(|&(id, _)| Some(id) < track);
        match self.tracks[start..].iter().take_while(|&&(id, _)| Some(id) == track).count() {
            0 => self.tracks.len()..self.tracks.len() + 1,
            count => start..start + count,
        }
    }

    /// Where `other` has the part that is at `index` here, going by its track.
    pub(crate) fn index_in(&self, other: &Self, index: usize) -> Option<usize> {
        let track = self.track(index);
        other.indexes_of(track).nth(index - self.index_of(track))
    }

    pub(crate) fn instruments_of(
        &self,
        track: Option<TrackId>,
    ) -> impl Iterator<Item = &Instrument> {
        self.indexes_of(track).map(|index| &self.part(index).instrument)
    }

    pub(crate) fn track(&self, index: usize) -> Option<TrackId> {
        self.tracks.get(index).map(|&(track, _)| track)
    }

    pub(crate) fn part(&self, index: usize) -> &Part {
        self.tracks.get(index).map_or(&self.others, |(_, part)| part)
    }
}
