//! How much of a song is exported.

use ictus_time::rhythm::{MAX_BARS, RhythmError};
use ictus_time::{Frac, Nanos};

use super::passes::Passes;
use super::{Events, ExportError};
use crate::Song;

/// The opening bars of a song, or all of it, with all its tracks or one.
///
/// A held section is played once, and `fill` is off.
#[derive(Clone, Copy, Debug)]
pub struct Excerpt<'a> {
    song: &'a Song,
    only: Option<usize>,
    pub(super) passes: Passes<'a>,
}

impl<'a> Excerpt<'a> {
    /// The first `bars` of the song's own meter, or the whole song if that is shorter or no
    /// number is given. A song that loops goes round for as many bars as are asked for.
    pub fn new(song: &'a Song, bars: Option<u64>) -> Result<Self, ExportError> {
        let tempo = song.tempo_map();
        let passes = match (song.end(), bars) {
            (_, Some(bars)) if !(1..=MAX_BARS).contains(&bars) => Err(ExportError::BarCount)?,
            (Some(end), Some(bars)) if song.loops() && end.is_positive() => {
                Passes { tempo, pass_length: end, length: looped_length(song, end, bars)? }
            }
            (Some(end), Some(bars)) if bars < bar_count(song) => {
                Passes::single(tempo, bar_line(song, bars)?.min(end))
            }
            (Some(_), None) if song.loops() => Err(ExportError::Endless)?,
            (Some(end), _) => Passes::single(tempo, end),
            (None, Some(bars)) => Passes::single(tempo, bar_line(song, bars)?),
            (None, None) => Err(ExportError::Endless)?,
        };
        let excerpt = Self { song, only: None, passes };
        if excerpt.duration() == Nanos::MAX { Err(ExportError::TooLong) } else { Ok(excerpt) }
    }

    /// The same bars with only the track of this index. Its file is in the track's own meter.
    #[must_use]
    pub fn of_track(self, track: usize) -> Self {
        Self { only: Some(track), ..self }
    }

    /// The song that this is from.
    pub fn song(&self) -> &'a Song {
        self.song
    }

    /// Its length in whole notes, with every time round a loop counted.
    pub fn length(&self) -> Frac {
        self.passes.length
    }

    /// How long it lasts at the written tempo.
    pub fn duration(&self) -> Nanos {
        self.passes.time_at(self.passes.length)
    }

    /// The indexes of its tracks, which leave out those that are muted throughout.
    pub fn tracks(&self) -> Vec<usize> {
        let sections = self.song.form().sections();
        let is_heard = |&index: &usize| {
            let track = &self.song.tracks()[index];
            self.only.is_none_or(|only| only == index)
                && !track.is_count_in()
                && sections.iter().any(|section| !track.muted_at(section.span().start))
        };
        (0..self.song.tracks().len()).filter(is_heard).collect()
    }

    /// Every event that is not muted, in the order in which they are heard.
    pub fn events(&self) -> Events<'a> {
        Events::new(self.song, self.passes, self.tracks())
    }

    /// The track whose meter and divisions count, where they are not the song's.
    pub(super) fn only(&self) -> Option<usize> {
        self.only.filter(|&track| track < self.song.tracks().len())
    }
}

/// The bars of a song that has an end.
fn bar_count(song: &Song) -> u64 {
    let bars: i64 = song.form().sections().iter().filter_map(|section| section.bars()).sum();
    bars.unsigned_abs()
}

fn bar_line(song: &Song, bars: u64) -> Result<Frac, RhythmError> {
    let line = song.form().meters().position_of(bars as i64 + 1, Frac::ONE);
    line.ok_or(RhythmError::Inexact { bar: bars })
}

fn looped_length(song: &Song, end: Frac, bars: u64) -> Result<Frac, RhythmError> {
    let (passes, rest) = (bars / bar_count(song), bar_line(song, bars % bar_count(song))?);
    let length =
        end.checked_mul(Frac::int(passes as i64)).and_then(|passes| passes.checked_add(rest));
    length.ok_or(RhythmError::Inexact { bar: bars })
}
