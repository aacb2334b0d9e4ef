//! Words that name keys: numbers, notes, drums and chords.

use super::chord_names;
use super::drums::{self, drum_key};
use super::error::{AtomError, quoted};
use crate::text::nearest;

pub(super) const DEFAULT_OCTAVE: i64 = 3;
const RANGE_HINT: &str = "MIDI notes go from 0 (c-1) to 127 (g9)";

/// A MIDI key, and how it was named.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Pitch {
    /// From 0 to 127; `c4` is 60.
    pub key: u8,
    /// Whether it was written as a drum's name.
    pub is_drum: bool,
}

/// The keys that an atom names, lowest first: a number, a note, a drum or a chord.
///
/// ```
/// use ictus_song::notation::pitches;
///
/// let keys: Vec<u8> = pitches("c4'min7").unwrap().iter().map(|pitch| pitch.key).collect();
/// assert_eq!(keys, [60, 63, 67, 70]);
/// ```
pub fn pitches(atom: &str) -> Result<Vec<Pitch>, AtomError> {
    if let Some(key) = drum_key(atom) {
        return Ok(vec![Pitch { key, is_drum: true }]);
    }
    let (root, intervals) = match atom.split_once('\'') {
        Some((root, name)) => (root, chord_names::intervals(name)?),
        None => (atom, vec![0]),
    };
    let root = integer(root).or_else(|| note(root)).ok_or_else(|| unknown(atom, root))?;
    let pitch = |interval: i64| {
        let key = midi_key(root + interval, atom)?;
        Ok(Pitch { key, is_drum: false })
    };
    intervals.into_iter().map(pitch).collect()
}

/// As [`pitches`], where drums are expected. There `cb` is the cowbell, as in Tidal and Strudel,
/// and not C flat.
pub(crate) fn pitches_among_drums(atom: &str) -> Result<Vec<Pitch>, AtomError> {
    pitches(if atom.eq_ignore_ascii_case("cb") { "cowbell" } else { atom })
}

/// The name of a key, with sharps: 61 is `C#4`.
pub fn note_name(key: u8) -> String {
    const NAMES: [&str; 12] = ["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"];
    format!("{}{}", NAMES[usize::from(key % 12)], i16::from(key / 12) - 1)
}

/// The key that a note name stands for, which may lie outside MIDI's range.
pub(super) fn note(name: &str) -> Option<i64> {
    let (semitones, octave) = letter_and_octave(name)?;
    Some((octave.unwrap_or(DEFAULT_OCTAVE) + 1) * 12 + semitones)
}

/// A note name's semitones above C, from -2 to 13, and its octave if one is written.
pub(super) fn letter_and_octave(name: &str) -> Option<(i64, Option<i64>)> {
    let mut letters = name.chars();
    let natural =
        "c d ef g a b".find(letters.next().filter(|&c| c != ' ')?.to_ascii_lowercase())?;
    let shift = |sign: char| match sign.to_ascii_lowercase() {
        '#' | '♯' | 's' => Some(1),
        'b' | '♭' | 'f' => Some(-1),
        '♮' => Some(0),
        _ => None,
    };
    let octave = letters.as_str().trim_start_matches(|sign| shift(sign).is_some());
    let shifts: Vec<i64> = letters.map_while(shift).collect();
    if shifts.len() > 2 || shifts.first() != shifts.last() {
        return None;
    }
    let octave = if octave.is_empty() { None } else { Some(integer(octave)?) };
    Some((natural as i64 + shifts.iter().sum::<i64>(), octave))
}

/// `key` if MIDI has it; `written` is what the user called it.
pub(super) fn midi_key(key: i64, written: &str) -> Result<u8, AtomError> {
    u8::try_from(key).ok().filter(u8::is_ascii).ok_or_else(|| {
        let side = if key < 0 { "below" } else { "above" };
        AtomError::new(format!("{} goes {side} the range of MIDI", quoted(written)))
            .with_hint(RANGE_HINT)
    })
}

/// A whole number. One too long to hold is clamped, as it is out of range either way.
fn integer(text: &str) -> Option<i64> {
    let digits = text.strip_prefix('-').unwrap_or(text);
    if digits.is_empty() || !digits.bytes().all(|digit| digit.is_ascii_digit()) {
        return None;
    }
    let size = i64::from(digits.parse().unwrap_or(u32::MAX));
    Some(if digits.len() < text.len() { -size } else { size })
}

/// A whole number from -127 to 127: no more steps than that fit on the keyboard.
pub(super) fn small_integer(text: &str) -> Option<i16> {
    integer(text).filter(|number| number.abs() <= 127).map(|number| number as i16)
}

fn unknown(atom: &str, root: &str) -> AtomError {
    let hint = if atom.contains(['’', '‘', '`', '´']) {
        "a chord takes a straight apostrophe, as in c4'min7".into()
    } else if drum_key(root).is_some() {
        "a chord is built on a note, not on a drum".into()
    } else if atom.contains(':') {
        "marks are read only in `notes`, `degrees` and `tones`: leave out the `:` and what follows"
            .into()
    } else if atom.parse::<f64>().is_ok_and(f64::is_finite) {
        "a note's number is whole, from 0 to 127".into()
    } else if atom.strip_prefix(['h', 'H']).is_some_and(|octave| integer(octave).is_some()) {
        "note names go from a to g; the German h is `b`".into()
    } else if let Some(drum) = nearest(atom, drums::names()) {
        format!("did you mean `{drum}`?")
    } else {
        "write a note (c4, f#3, bb2), a number (60), a drum (bd) or a chord (c4'min7)".into()
    };
    AtomError::new(format!("{} is not a note, a drum or a chord", quoted(atom))).with_hint(hint)
}
