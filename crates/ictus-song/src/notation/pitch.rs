//! Words that name keys: numbers, notes, drums and chords.

use super::drums::{self, drum_key};
use super::error::{AtomError, quoted};
use crate::text::nearest;

const DEFAULT_OCTAVE: i64 = 3;
const RANGE_HINT: &str = "MIDI notes go from 0 (c-1) to 127 (g9)";

/// The semitones above the root in each chord, after its names.
const CHORDS: &[(&[&str], &[u8])] = &[
    (&["maj", "major"], &[0, 4, 7]),
    (&["min", "minor", "m"], &[0, 3, 7]),
    (&["dim", "diminished"], &[0, 3, 6]),
    (&["aug", "augmented", "plus"], &[0, 4, 8]),
    (&["5", "five", "power"], &[0, 7]),
    (&["sus2"], &[0, 2, 7]),
    (&["sus4", "sus"], &[0, 5, 7]),
    (&["6", "six", "maj6"], &[0, 4, 7, 9]),
    (&["min6", "minor6", "m6"], &[0, 3, 7, 9]),
    (&["69", "6by9"], &[0, 4, 7, 9, 14]),
    (&["min69", "m69", "m6by9"], &[0, 3, 7, 9, 14]),
    (&["7", "dom7"], &[0, 4, 7, 10]),
    (&["maj7", "major7"], &[0, 4, 7, 11]),
    (&["min7", "minor7", "m7"], &[0, 3, 7, 10]),
    (&["minmaj7", "mmaj7"], &[0, 3, 7, 11]),
    (&["dim7", "diminished7"], &[0, 3, 6, 9]),
    (&["m7b5", "min7b5", "m7f5"], &[0, 3, 6, 10]),
    (&["aug7", "7#5", "7s5"], &[0, 4, 8, 10]),
    (&["7b5", "7f5"], &[0, 4, 6, 10]),
    (&["7sus2"], &[0, 2, 7, 10]),
    (&["7sus4"], &[0, 5, 7, 10]),
    (&["7b9", "7f9"], &[0, 4, 7, 10, 13]),
    (&["7#9", "7s9"], &[0, 4, 7, 10, 15]),
    (&["add9"], &[0, 4, 7, 14]),
    (&["madd9", "minadd9"], &[0, 3, 7, 14]),
    (&["add11"], &[0, 4, 7, 17]),
    (&["add13"], &[0, 4, 7, 21]),
    (&["9", "dom9", "nine"], &[0, 4, 7, 10, 14]),
    (&["maj9", "major9"], &[0, 4, 7, 11, 14]),
    (&["min9", "minor9", "m9"], &[0, 3, 7, 10, 14]),
    (&["9sus4"], &[0, 5, 7, 10, 14]),
    (&["11", "dom11", "eleven"], &[0, 4, 7, 10, 14, 17]),
    (&["maj11", "major11"], &[0, 4, 7, 11, 14, 17]),
    (&["min11", "minor11", "m11"], &[0, 3, 7, 10, 14, 17]),
    (&["13", "dom13", "thirteen"], &[0, 4, 7, 10, 14, 17, 21]),
    (&["maj13", "major13"], &[0, 4, 7, 11, 14, 21]),
    (&["min13", "minor13", "m13"], &[0, 3, 7, 10, 14, 17, 21]),
];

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
        Some((root, name)) => (root, chord(name)?),
        None => (atom, &[0][..]),
    };
    let root = integer(root).or_else(|| note(root)).ok_or_else(|| unknown(atom, root))?;
    let pitch = |&interval: &u8| {
        let key = midi_key(root + i64::from(interval), atom)?;
        Ok(Pitch { key, is_drum: false })
    };
    intervals.iter().map(pitch).collect()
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
    let octave = if octave.is_empty() { DEFAULT_OCTAVE } else { integer(octave)? };
    Some((octave + 1) * 12 + natural as i64 + shifts.iter().sum::<i64>())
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

fn chord(name: &str) -> Result<&'static [u8], AtomError> {
    // Letter case is free everywhere else, but lead sheets use `M7` for major and `m7` for minor.
    let is_figure =
        |rest: &&str| rest.len() <= 2 && rest.bytes().all(|digit| digit.is_ascii_digit());
    if let Some(figure) = name.strip_prefix('M').filter(is_figure) {
        return Err(AtomError::new(format!("{} could mean major or minor", quoted(name)))
            .with_hint(format!("write `maj{figure}` or `min{figure}`")));
    }
    let plain = name.to_lowercase().replace('♯', "#").replace('♭', "b");
    let found = CHORDS.iter().find(|(names, _)| names.contains(&plain.as_str()));
    found.map(|&(_, intervals)| intervals).ok_or_else(|| {
        let hint = match nearest(name, CHORDS.iter().flat_map(|(names, _)| names.iter().copied())) {
            Some(known) => format!("did you mean `{known}`?"),
            None => "some chords are maj, min, 7, maj7, min7, dim, aug and sus4".into(),
        };
        AtomError::new(format!("{} is not the name of a chord", quoted(name))).with_hint(hint)
    })
}

fn unknown(atom: &str, root: &str) -> AtomError {
    let hint = if atom.contains(['’', '‘', '`', '´']) {
        "a chord takes a straight apostrophe, as in c4'min7".into()
    } else if drum_key(root).is_some() {
        "a chord is built on a note, not on a drum".into()
    } else if atom.contains(':') {
        "there are no sample numbers here: leave out the `:` and what follows".into()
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
