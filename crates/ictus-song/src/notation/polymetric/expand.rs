//! Placing the notes of an expression. `None` throughout means that a time cannot be held.

use ictus_time::Frac;

use super::parse::{Item, Kind, Style};
use super::{Polymetric, PolymetricNote};
use crate::notation::common_denominator;

pub(super) fn expand(whole: &Item) -> Option<Polymetric> {
    let length = whole.length.checked_div(4.into())?;
    let (mut notes, mut tail) = (Vec::new(), Tail::default());
    place(whole, Frac::ZERO, length, &mut notes, &mut tail)?;
    tail.settle(&mut notes)?;
    notes.sort_by_key(|note| note.at);
    let mut times = notes.iter().flat_map(|note| [note.at, note.length]).chain([length]);
    let denominator = times.try_fold(1, |common, time| common_denominator(common, time.denom()))?;
    Some(Polymetric { notes, length, denominator })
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
