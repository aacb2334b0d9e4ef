//! A song played several times over, as one line of positions.

use ictus_time::{Frac, Nanos, Span, TempoMap};

/// Positions from the top of an export. They run on where a looping song begins again.
#[derive(Clone, Copy, Debug)]
pub(super) struct Passes<'a> {
    pub tempo: &'a TempoMap,
    /// The length of one time through. For a song that does not loop, it is all there is.
    pub pass_length: Frac,
    /// The length of the whole export.
    pub length: Frac,
}

impl<'a> Passes<'a> {
    /// Once through, as far as `length`.
    pub fn single(tempo: &'a TempoMap, length: Frac) -> Self {
        Self { tempo, pass_length: length, length }
    }

    /// How many passes are begun.
    pub fn count(&self) -> i64 {
        if self.length > self.pass_length { self.length.div_ceil(self.pass_length) } else { 1 }
    }

    /// Where the pass with this number begins in the export.
    #[inline]
    pub fn start(&self, number: i64) -> Frac {
        self.pass_length * number
    }

    /// The part of the song that the pass with this number plays.
    pub fn span(&self, number: i64) -> Span {
        Span::new(Frac::ZERO, self.pass_length.min(self.length - self.start(number)))
    }

    /// The time of a position of the song in the pass with this number.
    #[inline]
    pub fn time_in(&self, number: i64, position: Frac) -> Nanos {
        if number == 0 {
            return self.tempo.time_at(position);
        }
        self.tempo.time_after_laps(number as u64, self.pass_length, position)
    }

    /// The time of a position of the export.
    pub fn time_at(&self, position: Frac) -> Nanos {
        let number =
            if position > self.pass_length { position.div_floor(self.pass_length) } else { 0 };
        let number = number.min(self.count() - 1);
        self.time_in(number, position - self.start(number))
    }
}
