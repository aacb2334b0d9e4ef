//! Scales, and the degrees that count along them.

use std::ops::Range;

use super::intervals::Intervals;
use super::scale_names::{self, MAJOR};
use crate::notation::error::{AtomError, NotationError, quoted};
use crate::notation::pitch::{self, DEFAULT_OCTAVE};
use crate::notation::written_pitch::{PitchKind, WrittenPitch};
use crate::text::nearest;

const EXAMPLE: &str =
    "write a root and a name, as in \"c minor\"; in a pattern, \"<C:minor F:dorian>\"";

/// A root and the notes above it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Scale {
    /// Semitones above the C of its octave.
    root: i8,
    octave: i8,
    intervals: Intervals,
}

impl Default for Scale {
    fn default() -> Self {
        Self { root: 0, octave: DEFAULT_OCTAVE as i8, intervals: Intervals::of(MAJOR) }
    }
}

impl Scale {
    /// Reads a root and then a name or semitones, parted by spaces or colons.
    pub fn parse(text: &str) -> Result<Self, NotationError> {
        let words = words(text);
        let Some((root, rest)) = words.split_first() else {
            return Err(NotationError::new(0..text.len(), "the scale is empty", EXAMPLE));
        };
        let name = &text[root.clone()];
        let Some((semitones, octave)) = pitch::letter_and_octave(name) else {
            let message = format!("a scale begins with its root, and {} is no note", quoted(name));
            let minor = name.strip_suffix('m').filter(|root| pitch::note(root).is_some());
            let hint = minor.map_or(EXAMPLE.into(), |root| format!("did you mean `{root} minor`?"));
            return Err(NotationError::new(root.clone(), message, hint));
        };
        let octave = octave.unwrap_or(DEFAULT_OCTAVE);
        pitch::midi_key((octave + 1) * 12 + semitones, name)
            .map_err(|error| error.at(root.clone()))?;
        let intervals = match rest {
            [] => {
                let message = format!("the root {} has no scale after it", quoted(name));
                return Err(NotationError::new(root.clone(), message, EXAMPLE));
            }
            [first, ..] if text[first.clone()].starts_with(|c: char| c.is_ascii_digit()) => {
                spelled_out(text, rest)?
            }
            [first, ..] => named(text, first.start..words[words.len() - 1].end)?,
        };
        Ok(Self { root: semitones as i8, octave: octave as i8, intervals })
    }

    /// The key `step` steps from the root, which may lie outside MIDI's range. `octave` replaces
    /// the root's own.
    #[inline]
    pub fn key(self, step: i16, octave: Option<i16>) -> i32 {
        let root =
            (i32::from(octave.unwrap_or(self.octave.into())) + 1) * 12 + i32::from(self.root);
        root + self.intervals.nth(step.into())
    }
}

/// Reads a word of `degrees`: a whole number, and up to two sharps or flats after it.
pub fn degree(word: &str) -> Result<WrittenPitch, AtomError> {
    let number = word.trim_end_matches(['#', '♯', 'b', '♭']);
    let accidental = match word[number.len()..].replace('♯', "#").replace('♭', "b").as_str() {
        "" => 0,
        "#" => 1,
        "##" => 2,
        "b" => -1,
        "bb" => -2,
        _ => return Err(not_a_degree(word)),
    };
    let number = pitch::small_integer(number).ok_or_else(|| not_a_degree(word))?;
    Ok(WrittenPitch { number, kind: PitchKind::Degree { accidental } })
}

fn not_a_degree(word: &str) -> AtomError {
    let number = word.trim_start_matches(['#', '♯', 'b', '♭']);
    let hint = if pitch::small_integer(number).is_some() {
        format!("did you mean `{number}{}`?", &word[..word.len() - number.len()])
    } else if pitch::pitches(word).is_ok() {
        "names of notes and drums go in `notes`".into()
    } else {
        "write a whole number from -127 to 127: 0 is the root, and `3#` and `6b` move a semitone"
            .into()
    };
    AtomError::new(format!("{} is not a degree of a scale", quoted(word))).with_hint(hint)
}

/// Where each word of `text` lies.
fn words(text: &str) -> Vec<Range<usize>> {
    let mut words: Vec<Range<usize>> = Vec::new();
    let letters = text.char_indices().filter(|&(_, c)| c != ':' && !c.is_whitespace());
    for (offset, letter) in letters {
        match words.last_mut() {
            Some(word) if word.end == offset => word.end += letter.len_utf8(),
            _ => words.push(offset..offset + letter.len_utf8()),
        }
    }
    words
}

fn named(text: &str, place: Range<usize>) -> Result<Intervals, NotationError> {
    let written = &text[place.clone()];
    let plain = written.to_lowercase().replace([':', '-', '_'], " ");
    let plain = plain.replace('♯', "#").replace('♭', "b");
    let plain = plain.split_whitespace().collect::<Vec<_>>().join(" ");
    scale_names::named(&plain).ok_or_else(|| {
        let joint = if text.contains(':') { ":" } else { " " };
        let hint = match nearest(&plain, scale_names::names()) {
            Some(known) => format!("did you mean `{}`?", known.replace(' ', joint)),
            None => "some scales are major, minor, dorian, minor pentatonic and blues".into(),
        };
        NotationError::new(place, format!("{} is not the name of a scale", quoted(written)), hint)
    })
}

fn spelled_out(text: &str, words: &[Range<usize>]) -> Result<Intervals, NotationError> {
    let (mut intervals, mut last) = (Intervals::default(), None);
    for word in words {
        let follows = |&semitones: &u8| last.map_or(semitones == 0, |last| last < semitones);
        let Some(semitones @ ..=12) = text[word.clone()].parse().ok().filter(follows) else {
            let message = "the semitones of a scale begin at 0, and rise within an octave";
            return Err(NotationError::new(word.clone(), message, "as in \"c 0 2 3 7 8\""));
        };
        (intervals, last) = (intervals.with(semitones % 12), Some(semitones));
    }
    Ok(intervals)
}
