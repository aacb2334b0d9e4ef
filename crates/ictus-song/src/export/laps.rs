//! A song played several times over, as one line of positions.

use ictus_time::{Frac, Nanos, Span, TempoMap};

/// Positions from the top of an export. They run on where a looping song begins again.
#[derive(Clone, Copy, Debug)]
pub(super) struct Laps<'a> {
    pub tempo: &'a TempoMap,
    /// The length of one time through. For a song that does not loop, it is all there is.
    pub lap: Frac,
    /// The length of the whole export.
    pub length: Frac,
}

impl<'a> Laps<'a> {
    /// Once through, as far as `length`.
    pub fn single(tempo: &'a TempoMap, length: Frac) -> Self {
        Self { tempo, lap: length, length }
    }

    /// How many laps are begun.
    pub fn count(&self) -> i64 {
        if self.length > self.lap { self.length.div_ceil(self.lap) } else { 1 }
    }

    /// Where the lap with this number begins in the export.
    #[inline]
    pub fn start(&self, number: i64) -> Frac {
        self.lap * number
    }

    /// The part of the song that the lap with this number plays.
    pub fn span(&self, number: i64) -> Span {
        Span::new(Frac::ZERO, self.lap.min(self.length - self.start(number)))
    }

    /// The time of a position of the song in the lap with this number.
    #[inline]
    pub fn time_in(&self, number: i64, position: Frac) -> Nanos {
        if number == 0 {
            return self.tempo.time_at(position);
        }
        self.tempo.time_after_laps(number as u64, self.lap, position)
    }

    /// The time of a position of the export.
    pub fn time_at(&self, position: Frac) -> Nanos {
        let number = if position > self.lap { position.div_floor(self.lap) } else { 0 };
        let number = number.min(self.count() - 1);
        self.time_in(number, position - self.start(number))
    }
}
