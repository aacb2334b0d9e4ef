//! A song's written tempo: from positions to time and back.

use crate::tempo::Slope;
use crate::{Curve, Frac, Nanos, Tempo};

/// The nanoseconds of a whole note at one quarter note a minute.
const WHOLE_NOTE_AT_ONE_BPM: f64 = 240e9;

/// A tempo that holds from a position on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TempoMark {
    /// Where the tempo is reached.
    pub position: Frac,
    /// The tempo there.
    pub tempo: Tempo,
    /// How it is approached from the mark before, beat by beat. `None` is a sudden change.
    pub ramp: Option<Curve>,
}

/// The time of every position at the written tempo, and the position of every time, in O(log n).
///
/// Each answer is worked out from the mark before it, so rounding does not add up.
///
/// ```
/// use ictus_time::{Frac, Nanos, Tempo, TempoMap};
///
/// let map = TempoMap::steady(Tempo::default());
/// assert_eq!(map.time_at(Frac::new(1, 4)), Nanos::from_millis(500));
/// assert_eq!(map.position_at(Nanos(666_666_667)), Frac::new(1, 3));
/// ```
#[derive(Clone, Debug)]
pub struct TempoMap {
    marks: Vec<TempoMark>,
    /// One for each mark: the stretch that begins there.
    stretches: Vec<Stretch>,
}

#[derive(Clone, Copy, Debug)]
struct Stretch {
    start: Frac,
    start_nanos: f64,
    nanos_per_whole: f64,
    slope: Slope,
}

impl Stretch {
    #[inline]
    fn nanos_at(&self, position: Frac) -> f64 {
        self.start_nanos + self.slope.time(self.distance_to(position)) * self.nanos_per_whole
    }

    #[inline]
    fn distance_to(&self, position: Frac) -> f64 {
        position.to_f64() - self.start.to_f64()
    }
}

impl TempoMap {
    /// One tempo throughout.
    pub fn steady(tempo: Tempo) -> Self {
        Self::new(tempo, [])
    }

    /// A map that opens at `first`. Marks on one position apply in the order given, so a ramp
    /// can arrive at one tempo and give way to another. Marks before the top count as on it.
    pub fn new(first: Tempo, changes: impl IntoIterator<Item = TempoMark>) -> Self {
        let opening = TempoMark { position: Frac::ZERO, tempo: first, ramp: None };
        let clamp = |mark: TempoMark| TempoMark { position: mark.position.max(Frac::ZERO), ..mark };
        let mut marks: Vec<TempoMark> = [opening].into_iter().chain(changes).map(clamp).collect();
        marks.sort_by_key(|mark| mark.position);

        let mut stretches: Vec<Stretch> = Vec::with_capacity(marks.len());
        for (index, mark) in marks.iter().enumerate() {
            let bpm = mark.tempo.bpm();
            let ramp_to = |next: &TempoMark| {
                let ratio = next.tempo.bpm().to_f64() / bpm.to_f64();
                Some(Slope::new(next.ramp?, ratio, (next.position - mark.position).to_f64()))
            };
            stretches.push(Stretch {
                start: mark.position,
                start_nanos: stretches.last().map_or(0.0, |last| last.nanos_at(mark.position)),
                nanos_per_whole: WHOLE_NOTE_AT_ONE_BPM * bpm.denom() as f64 / bpm.numer() as f64,
                slope: marks.get(index + 1).and_then(ramp_to).unwrap_or(Slope::Steady),
            });
        }
        Self { marks, stretches }
    }

    /// Every mark in order of position, the opening tempo first.
    pub fn marks(&self) -> &[TempoMark] {
        &self.marks
    }

    /// The time from the top to `position`.
    #[inline]
    pub fn time_at(&self, position: Frac) -> Nanos {
        Nanos::nearest(self.nanos_at(position))
    }

    /// The time of `position` after the song has wrapped `laps` times at `end`, rounded once.
    #[inline]
    #[doc(hidden)]
    pub fn time_after_laps(&self, laps: u64, end: Frac, position: Frac) -> Nanos {
        Nanos::nearest(laps as f64 * self.nanos_at(end) + self.nanos_at(position))
    }

    /// The position at `time`: the simplest fraction that falls on that nanosecond.
    pub fn position_at(&self, time: Nanos) -> Frac {
        self.position_near(time.0 as f64, 0.5)
    }

    /// Quarter notes a minute at `position`.
    pub fn bpm_at(&self, position: Frac) -> f64 {
        let index = self.index_at(position);
        let stretch = &self.stretches[index];
        let progress = stretch.distance_to(position).max(0.0);
        self.marks[index].tempo.bpm().to_f64() * stretch.slope.ratio_at(progress)
    }

    /// [`time_at`](Self::time_at) before rounding. The opening tempo holds before the top.
    #[inline]
    pub(crate) fn nanos_at(&self, position: Frac) -> f64 {
        let stretch = &self.stretches[self.index_at(position)];
        if position.numer() < 0 {
            return position.to_f64() * stretch.nanos_per_whole;
        }
        stretch.nanos_at(position)
    }

    /// The position at `nanos`, in whole notes. Times before the top give the top.
    #[inline]
    pub(crate) fn wholes_at(&self, nanos: f64) -> f64 {
        let nanos = nanos.max(0.0);
        let after = self.stretches.partition_point(|stretch| stretch.start_nanos <= nanos);
        let stretch = &self.stretches[after.saturating_sub(1)];
        let elapsed = (nanos - stretch.start_nanos) / stretch.nanos_per_whole;
        stretch.start.to_f64() + stretch.slope.x_of_time(elapsed)
    }

    /// The simplest position within `tolerance` nanoseconds of `nanos`.
    pub(crate) fn position_near(&self, nanos: f64, tolerance: f64) -> Frac {
        let tolerance = tolerance + 8.0 * f64::EPSILON * nanos.abs();
        let low = self.wholes_at(nanos - tolerance);
        Frac::simplest_between(low, self.wholes_at(nanos + tolerance).max(low))
    }

    #[inline]
    fn index_at(&self, position: Frac) -> usize {
        let position = position.max(Frac::ZERO);
        self.stretches.partition_point(|stretch| stretch.start <= position).saturating_sub(1)
    }
}
