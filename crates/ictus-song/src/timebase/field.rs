//! A passage in Bol Processor's words.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ictus_time::Frac;

use super::passage::{Note, Passage, Style};
use crate::notation::note_name;

/// Up to this many units are spelled out as `-` or `_`; more are given as a number.
const MAX_SPELLED: i64 = 64;

/// One voice of a passage.
pub(super) struct Field {
    /// Its units to a beat.
    pub tempo: Frac,
    /// Its first time through, which sets every control.
    pub first: String,
    /// Every later time, which sets only the controls that change.
    pub again: String,
}

/// A field has one note at a time, so chords and layers take several.
pub(super) fn fields(passage: &Passage) -> impl Iterator<Item = Field> {
    voices(&passage.notes).into_iter().map(|notes| {
        let (opening, closing) = (notes.first(), notes.last());
        let mut first = opening.map_or(Vec::new(), |note| controls(None, note.style));
        first.push(spell(&notes, passage, opening.map(|note| note.style)));
        let again = spell(&notes, passage, closing.map(|note| note.style));
        Field { tempo: (passage.step * 4).recip(), first: first.join(" "), again }
    })
}

/// Shares the notes out so that none overlap, each to the first voice that is free.
fn voices(notes: &[Note]) -> Vec<Vec<Note>> {
    let mut voices = vec![Vec::new()];
    let (mut free, mut busy) = (BinaryHeap::from([Reverse(0)]), BinaryHeap::new());
    for &note in notes {
        while let Some(&Reverse((end, voice))) = busy.peek()
            && end <= note.span.start
        {
            busy.pop();
            free.push(Reverse(voice));
        }
        let Reverse(voice) = free.pop().unwrap_or(Reverse(voices.len()));
        voices.resize_with(voices.len().max(voice + 1), Vec::new);
        voices[voice].push(note);
        busy.push(Reverse((note.span.end, voice)));
    }
    voices
}

fn spell(notes: &[Note], passage: &Passage, mut style: Option<Style>) -> String {
    let (mut words, mut reached) = (Vec::new(), Frac::ZERO);
    for note in notes {
        words.extend(rest((note.span.start - reached) / passage.step));
        words.extend(controls(style.replace(note.style), note.style));
        let name = note_name(note.key).replace("-1", "00");
        let units = note.span.length() / passage.step;
        words.push(match spelled(units) {
            Some(count) => name + &" _".repeat(count - 1),
            None => format!("{{{units}, {name}}}"),
        });
        reached = note.span.end;
    }
    words.extend(rest((passage.length - reached) / passage.step));
    words.join(" ")
}

fn rest(units: Frac) -> Option<String> {
    let dashes = |count| vec!["-"; count].join(" ");
    units.is_positive().then(|| spelled(units).map_or_else(|| units.to_string(), dashes))
}

fn spelled(units: Frac) -> Option<usize> {
    (units.is_integer() && (1..=MAX_SPELLED).contains(&units.numer()))
        .then(|| units.numer() as usize)
}

/// The controls that lead from one style to another.
fn controls(from: Option<Style>, to: Style) -> Vec<String> {
    let mut words = Vec::new();
    if from.map(|from| from.channel) != Some(to.channel) {
        words.push(format!("_chan({})", to.channel));
    }
    if from.map(|from| from.velocity) != Some(to.velocity) {
        words.push(format!("_vel({})", to.velocity));
    }
    if from.map_or(0, |from| from.staccato) != to.staccato {
        let name = if to.staccato < 0 { "legato" } else { "staccato" };
        words.push(format!("_{name}({})", to.staccato.abs()));
    }
    words
}
