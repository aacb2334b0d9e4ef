//! Scales or chords along the bars.

use ictus_time::{Frac, Span};

use crate::notation::Pattern;

/// How many bars a rest keeps the value before, in a pattern that chance keeps from repeating.
const MOST_BARS_KEPT: i64 = 256;

/// A pattern of scales or of chords. Its cycle is a bar, and a rest keeps the value before.
#[derive(Debug)]
pub struct Progression<T> {
    /// Of indexes into `words`.
    pattern: Pattern<u32>,
    /// Each different word as it is written, with its value.
    words: Vec<(Box<str>, T)>,
}

impl<T: Copy> Progression<T> {
    pub fn new(pattern: Pattern<u32>, words: Vec<(Box<str>, T)>) -> Self {
        Self { pattern, words }
    }

    /// The word in force and its value. `bars` gives the count of bars since the section's start.
    #[inline]
    pub fn at(&self, bars: impl FnOnce() -> Frac, dice: u64) -> Option<&(Box<str>, T)> {
        let index = self.pattern.as_constant().or_else(|| {
            let count = bars();
            self.pattern.value_at(count, dice).or_else(|| self.kept_at(count, dice))
        });
        index.map(|index| &self.words[index as usize])
    }

    fn kept_at(&self, count: Frac, dice: u64) -> Option<u32> {
        let reach = self.period().map_or(MOST_BARS_KEPT, |bars| bars as i64);
        let before = Span::new(Frac::int((count.floor() - reach).max(0)), count);
        self.pattern.last_before(before, dice).map(|(_, index)| index)
    }

    /// Each different word with its value.
    pub fn words(&self) -> &[(Box<str>, T)] {
        &self.words
    }

    /// The bars after which it repeats, unless chance has a say.
    pub fn period(&self) -> Option<u64> {
        self.pattern.period()
    }

    /// Whether it has one value throughout.
    pub fn is_constant(&self) -> bool {
        self.pattern.as_constant().is_some()
    }

    /// Whether it has a value from its very start.
    pub fn has_opening(&self) -> bool {
        self.pattern.value_at(Frac::ZERO, 0).is_some()
    }
}
