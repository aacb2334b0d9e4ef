//! Placing the notes of an expression. `None` throughout means that a time cannot be held.

use ictus_time::Frac;

use super::parse::{Item, Kind, Style};
use crate::notation::limits::common_denominator;

/// One note of a polymetric expression. What the expression does not say is `None`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PolymetricNote {
    /// The onset, in whole notes.
    pub at: Frac,
    /// The length with any prolongation, in whole notes.
    pub length: Frac,
    /// The MIDI key, transposed.
    pub key: u8,
    /// The share of the length that sounds, in hundredths: above 1 for `_legato`.
    pub gate: Option<Frac>,
    /// The channel as it goes on the wire, 0 to 15.
    pub channel: Option<u8>,
    /// From 1 to 127. A note at `_vel(0)` is a rest.
    pub velocity: Option<u8>,
}

/// The notes, the length, and a denominator common to all their times.
pub(super) fn expand(whole: &Item) -> Option<(Vec<PolymetricNote>, Frac, i64)> {
    let length = whole.length.checked_div(4.into())?;
    let (mut notes, mut tail) = (Vec::new(), Tail::default());
    place(whole, Frac::ZERO, length, &mut notes, &mut tail)?;
    tail.settle(&mut notes)?;
    notes.sort_by_key(|note| note.at);
    let mut times = notes.iter().flat_map(|note| [note.at, note.length]).chain([length]);
    let denominator = times.try_fold(1, |common, time| common_denominator(common, time.denom()))?;
    Some((notes, length, denominator))
}

/// The notes that a `_` would prolong: the last one, or after braces the last of each field.
#[derive(Default)]
struct Tail {
    notes: Vec<usize>,
    /// How much they have been prolonged since they were last settled.
    extra: Frac,
}

impl Tail {
    fn settle(&mut self, notes: &mut [PolymetricNote]) -> Option<()> {
        let extra = std::mem::take(&mut self.extra);
        if extra.is_positive() {
            for &index in &self.notes {
                notes[index].length = notes[index].length.checked_add(extra)?;
            }
        }
        Some(())
    }

    fn end(&mut self, notes: &mut [PolymetricNote]) -> Option<()> {
        self.settle(notes).inspect(|()| self.notes.clear())
    }
}

fn place(
    item: &Item,
    mut at: Frac,
    length: Frac,
    notes: &mut Vec<PolymetricNote>,
    tail: &mut Tail,
) -> Option<()> {
    match &item.kind {
        &Kind::Note(key, Style { gate, channel, velocity }) => {
            tail.end(notes)?;
            tail.notes.push(notes.len());
            notes.push(PolymetricNote { at, length, key, gate, channel, velocity });
        }
        Kind::Rest => tail.end(notes)?,
        Kind::Prolong => tail.extra = tail.extra.checked_add(length)?,
        Kind::InTurn(parts, total) => {
            let scale = length.checked_div(*total)?;
            for part in parts {
                let length = part.length.checked_mul(scale)?;
                place(part, at, length, notes, tail)?;
                at = at.checked_add(length)?;
            }
        }
        Kind::Together(fields) => {
            tail.end(notes)?;
            for field in fields {
                let mut own = Tail::default();
                place(field, at, length, notes, &mut own)?;
                own.settle(notes)?;
                tail.notes.append(&mut own.notes);
            }
        }
    }
    Some(())
}
