//! Chords, and the tones that a track takes from them.

use super::intervals::Intervals;
use crate::notation::error::{AtomError, quoted};
use crate::notation::pitch::{self, DEFAULT_OCTAVE};
use crate::notation::written_pitch::{PitchKind, WrittenPitch};
use crate::text::nearest;

/// What a chord symbol stands for. Its root and bass are semitones above a C.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Chord {
    pub(super) root: i8,
    pub(super) bass: i8,
    /// Empty for `N.C.`
    pub(super) intervals: Intervals,
}

impl Chord {
    /// How many tones it has.
    pub fn size(self) -> i32 {
        self.intervals.count()
    }

    /// Gives the keys of `tone`, which may lie outside MIDI's range. The root is in `octave`.
    #[inline]
    pub fn keys(self, tone: WrittenPitch, octave: Option<i16>, mut emit: impl FnMut(i32)) {
        let c = (octave.map_or(DEFAULT_OCTAVE as i32, i32::from) + 1) * 12;
        let (root, bass, index) = (i32::from(self.root), i32::from(self.bass), tone.number.into());
        let key = |index: i32| c + root + self.intervals.nth(index);
        match tone.kind {
            _ if self.size() == 0 => {}
            PitchKind::WholeChord => (index..index + self.size()).map(key).for_each(emit),
            PitchKind::Bass if index == 0 => emit(c - 12 + bass),
            PitchKind::Bass => {
                emit(c - 12 + bass + self.intervals.seen_from(bass - root).nth(index));
            }
            _ => emit(key(index)),
        }
    }
}

/// Reads a word of `tones`: a whole number, `x` or `bass`.
pub fn tone(word: &str) -> Result<WrittenPitch, AtomError> {
    let (number, kind) = match word.to_ascii_lowercase().as_str() {
        "x" => (0, PitchKind::WholeChord),
        "bass" => (0, PitchKind::Bass),
        _ => (pitch::small_integer(word).ok_or_else(|| not_a_tone(word))?, PitchKind::Tone),
    };
    Ok(WrittenPitch { number, kind })
}

fn not_a_tone(word: &str) -> AtomError {
    let hint = match nearest(word, ["bass"]) {
        Some(known) => format!("did you mean `{known}`?"),
        None if word.eq_ignore_ascii_case("root") => "the root is `0`".into(),
        None if word.starts_with(|letter| ('A'..='G').contains(&letter)) => {
            "symbols go in `chords`; here `x` plays the whole chord, and 0 its root".into()
        }
        None => "write a whole number from -127 to 127 (0 is the root), `x` for the whole chord, \
                 or `bass`"
            .into(),
    };
    AtomError::new(format!("{} is not a tone of a chord", quoted(word))).with_hint(hint)
}
