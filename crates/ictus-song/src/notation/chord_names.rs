//! What may follow the apostrophe in `c4'min7'i`: Tidal's names for chords, and its modifiers.

use super::error::{AtomError, quoted};
use crate::text::nearest;

/// The most notes that a modifier may ask for, and the most inversions.
const MAX_COUNT: usize = 32;

/// The names of each chord, and its semitones above the root in the order in which they invert.
const CHORDS: &[(&str, &[u8])] = &[
    ("maj major", &[0, 4, 7]),
    ("min minor m", &[0, 3, 7]),
    ("dim diminished", &[0, 3, 6]),
    ("aug augmented plus sharp5", &[0, 4, 8]),
    ("ms5 msharp5 minorsharp5", &[0, 3, 8]),
    ("1 one", &[0]),
    ("5 five power", &[0, 7]),
    ("sus2", &[0, 2, 7]),
    ("sus4 sus", &[0, 5, 7]),
    ("6 six maj6", &[0, 4, 7, 9]),
    ("min6 minor6 m6", &[0, 3, 7, 9]),
    ("69 maj69 6by9 six9 sixby9 sixnine", &[0, 4, 7, 9, 14]),
    ("min69 minor69 m69 m6by9 msixnine minsixnine minorsixnine", &[0, 3, 9, 7, 14]),
    ("7 dom7", &[0, 4, 7, 10]),
    ("maj7 major7", &[0, 4, 7, 11]),
    ("min7 minor7 m7", &[0, 3, 7, 10]),
    ("minmaj7 mmaj7 minormajor7", &[0, 3, 7, 11]),
    ("dim7 diminished7", &[0, 3, 6, 9]),
    ("m7b5 min7b5 m7f5 min7f5 minor7f5 m7flat5 min7flat5 minor7flat5", &[0, 3, 6, 10]),
    ("m7#5 m7s5 min7s5 minor7s5 m7sharp5 min7sharp5 minor7sharp5", &[0, 3, 8, 10]),
    ("m7b9 m7f9 min7f9 minor7f9 m7flat9 min7flat9 minor7flat9", &[0, 3, 7, 10, 13]),
    ("m7#9 m7s9 min7s9 minor7s9 m7sharp9 min7sharp9 minor7sharp9", &[0, 3, 7, 10, 15]),
    ("m7sharp5flat9 minor7sharp5flat9", &[0, 3, 8, 10, 13]),
    ("aug7 7#5 7s5 sevensharp5", &[0, 4, 8, 10]),
    ("7b5 7f5 sevenflat5", &[0, 4, 6, 10]),
    ("7sus2 sevensus2", &[0, 2, 7, 10]),
    ("7sus4 sevensus4", &[0, 5, 7, 10]),
    ("7b9 7f9 sevenflat9", &[0, 4, 7, 10, 13]),
    ("7#9 7s9 7f10 sevenflat10", &[0, 4, 7, 10, 15]),
    ("7s5f9 sevensharp5flat9", &[0, 4, 8, 10, 13]),
    ("add9", &[0, 4, 7, 14]),
    ("madd9 minadd9", &[0, 3, 7, 14]),
    ("add11", &[0, 4, 7, 17]),
    ("add13", &[0, 4, 7, 21]),
    ("9 dom9 nine", &[0, 4, 7, 10, 14]),
    ("maj9 major9", &[0, 4, 7, 11, 14]),
    ("min9 minor9 m9", &[0, 3, 7, 10, 14]),
    ("9sus4 ninesus4", &[0, 5, 7, 10, 14]),
    // These two are not what their names say, but they are what Tidal plays.
    ("9s5 9sharp5 ninesharp5", &[0, 1, 13]),
    ("m9s5 min9s5 minor9s5 m9sharp5 min9sharp5 minor9sharp5", &[0, 1, 14]),
    ("11 dom11 eleven", &[0, 4, 7, 10, 14, 17]),
    ("maj11 major11", &[0, 4, 7, 11, 14, 17]),
    ("min11 minor11 m11", &[0, 3, 7, 10, 14, 17]),
    ("11s elevensharp", &[0, 4, 7, 10, 14, 18]),
    ("m11s m11sharp minor11sharp", &[0, 3, 7, 10, 14, 18]),
    ("13 dom13 thirteen", &[0, 4, 7, 10, 14, 17, 21]),
    ("maj13 major13", &[0, 4, 7, 11, 14, 21]),
    ("min13 minor13 m13", &[0, 3, 7, 10, 14, 17, 21]),
];

/// The semitones from the root, rising, for a name and the modifiers after it: `min7'i'5`.
pub(super) fn intervals(text: &str) -> Result<Vec<i64>, AtomError> {
    let mut words = text.split('\'');
    let mut notes: Vec<i64> =
        named(words.next().unwrap_or(""))?.iter().map(|&n| n.into()).collect();
    for modifier in words {
        modify(&mut notes, &modifier.to_ascii_lowercase()).ok_or_else(|| {
            AtomError::new(format!("{} does not modify a chord", quoted(modifier))).with_hint(format!(
                "write `i` to invert it, `o` to open it, `d1` to drop its top note, or a number \
                 of notes from 1 to {MAX_COUNT}"
            ))
        })?;
    }
    notes.sort_unstable();
    notes.dedup();
    Ok(notes)
}

fn named(name: &str) -> Result<&'static [u8], AtomError> {
    // Letter case is free, but for the `M` that means major in `M` and `M7`.
    let is_figure = |rest: &&str| rest.bytes().all(|digit| digit.is_ascii_digit());
    let plain = match name.strip_prefix('M').filter(is_figure) {
        Some(figure) => format!("maj{figure}"),
        None => name.to_lowercase().replace('♯', "#").replace('♭', "b"),
    };
    let found = CHORDS.iter().find(|(names, _)| names.split(' ').any(|known| known == plain));
    found.map(|&(_, intervals)| intervals).ok_or_else(|| {
        let hint = match nearest(name, CHORDS.iter().flat_map(|(names, _)| names.split(' '))) {
            Some(known) => format!("did you mean `{known}`?"),
            None => "some chords are maj, min, 7, maj7, min7, dim, aug and sus4".into(),
        };
        AtomError::new(format!("{} is not the name of a chord", quoted(name))).with_hint(hint)
    })
}

/// Applies one modifier, if it is one. `notes` is never empty.
fn modify(notes: &mut Vec<i64>, modifier: &str) -> Option<()> {
    let letters = modifier.trim_end_matches(|digit: char| digit.is_ascii_digit());
    let number = &modifier[letters.len()..];
    let count = if number.is_empty() { letters.len() } else { number.parse().ok()? };
    let repeats = |letter| number.is_empty() && letters.chars().all(|other| other == letter);
    match letters {
        _ if !(1..=MAX_COUNT).contains(&count) => return None,
        "" => {
            let climbing =
                (0..).flat_map(|octave| notes.iter().map(move |note| note + 12 * octave));
            *notes = climbing.take(count).collect();
        }
        "d" if !number.is_empty() => drop_note(notes, count),
        _ if letters == "i" || repeats('i') => (0..count).for_each(|_| invert(notes)),
        _ if repeats('o') => (0..count).for_each(|_| open(notes)),
        _ => return None,
    }
    Some(())
}

/// Moves the first note up an octave, to the end.
fn invert(notes: &mut [i64]) {
    notes[0] += 12;
    notes.rotate_left(1);
}

/// Moves the first and third notes down an octave.
fn open(notes: &mut [i64]) {
    if let [first, second, third, ..] = notes {
        (*first, *second, *third) = (*first - 12, *third - 12, *second);
    }
}

/// Moves the `nth` note from the end down an octave, to the front.
fn drop_note(notes: &mut [i64], nth: usize) {
    if let Some(index) = notes.len().checked_sub(nth) {
        notes[index] -= 12;
        notes[..=index].rotate_right(1);
    }
}
