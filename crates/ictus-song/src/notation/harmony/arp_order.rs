//! The orders in which an arpeggio takes its notes.

use ictus_time::Frac;

use crate::notation::dice::roll;
use crate::notation::error::{AtomError, quoted};
use crate::text::suggestion;

/// A value of `arp`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ArpOrder {
    Up,
    Down,
    /// Up and down again, with neither end played twice.
    UpDown,
    DownUp,
    Random,
}

const NAMES: [(&str, Option<ArpOrder>); 6] = [
    ("up", Some(ArpOrder::Up)),
    ("down", Some(ArpOrder::Down)),
    ("updown", Some(ArpOrder::UpDown)),
    ("downup", Some(ArpOrder::DownUp)),
    ("random", Some(ArpOrder::Random)),
    ("off", None),
];

impl ArpOrder {
    /// Reads the name of an order, or `off`.
    pub fn parse(word: &str) -> Result<Option<Self>, AtomError> {
        let found = NAMES.iter().find(|(name, _)| name.eq_ignore_ascii_case(word));
        found.map(|&(_, order)| order).ok_or_else(|| {
            AtomError::new(format!("{} is not an order for an arpeggio", quoted(word)))
                .with_hint(suggestion(word, &NAMES.map(|(name, _)| name)))
        })
    }

    /// Which of `count` notes, from 0 at the lowest, sounds on the arpeggio's `turn`. `dice` and
    /// the turn's `position` decide for `random`. There is at least one note.
    #[inline]
    pub fn pick(self, turn: u64, count: u64, dice: u64, position: Frac) -> u64 {
        let last = count - 1;
        let from_far_end = || (turn % (2 * last).max(1)).abs_diff(last);
        match self {
            Self::Up => turn % count,
            Self::Down => last - turn % count,
            Self::UpDown => last - from_far_end(),
            Self::DownUp => from_far_end(),
            Self::Random => roll(count, dice, position),
        }
    }
}
