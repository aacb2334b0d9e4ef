//! The shape of a scale or a chord, apart from its root.

/// Distances above a root, in semitones from 0 to 31, as one bit each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Intervals(u32);

impl Intervals {
    pub const fn of(mut semitones: &[u8]) -> Self {
        let mut set = Self(0);
        while let [first, rest @ ..] = semitones {
            (set, semitones) = (set.with(*first), rest);
        }
        set
    }

    pub const fn with(self, semitones: u8) -> Self {
        Self(self.0 | 1 << semitones)
    }

    pub const fn without(self, semitones: u8) -> Self {
        Self(self.0 & !(1 << semitones))
    }

    pub fn count(self) -> i32 {
        self.0.count_ones() as i32
    }

    /// The same notes as seen from the one `semitones` above the root, all within an octave of it.
    pub fn seen_from(self, semitones: i32) -> Self {
        let moved = |index| (self.nth(index) - semitones).rem_euclid(12) as u8;
        (0..self.count()).map(moved).fold(Self::of(&[0]), Self::with)
    }

    /// The interval at `index`, from 0. Past either end they come round again, an octave away.
    #[inline]
    pub fn nth(self, index: i32) -> i32 {
        let count = self.count().max(1);
        let without_lowest = |bits: u32, _| bits & bits.wrapping_sub(1);
        let from_index = (0..index.rem_euclid(count)).fold(self.0, without_lowest);
        from_index.trailing_zeros() as i32 + 12 * index.div_euclid(count)
    }
}
