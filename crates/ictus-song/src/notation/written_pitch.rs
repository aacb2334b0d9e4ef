//! A word of `notes`, `degrees` or `tones`, before a scale or a chord makes a key of it.

use super::pitch::Pitch;

/// A number, and what it counts. Adding to the number moves a key by semitones, a degree along its
/// scale and a tone along its chord.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct WrittenPitch {
    /// It may lie outside MIDI's range.
    pub number: i16,
    /// What it counts.
    pub kind: PitchKind,
}

/// What the number of a [`WrittenPitch`] counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum PitchKind {
    /// MIDI keys.
    Key,
    /// MIDI keys, for a word that names a drum.
    Drum,
    /// Steps of the scale from its root.
    Degree {
        /// The semitones by which the note is then moved.
        accidental: i8,
    },
    /// Tones of the chord from its root.
    Tone,
    /// The same, for the lowest of as many tones as the chord has.
    WholeChord,
    /// Tones of the chord from its bass note.
    Bass,
}

impl PitchKind {
    /// Whether `top` and `voicing` move it.
    pub fn is_voiced(self) -> bool {
        !matches!(self, Self::Drum | Self::Bass)
    }
}

impl WrittenPitch {
    /// The same kind of pitch, so many of its units higher.
    #[must_use]
    pub fn plus(self, amount: i16) -> Self {
        Self { number: self.number.saturating_add(amount), ..self }
    }
}

impl From<Pitch> for WrittenPitch {
    fn from(pitch: Pitch) -> Self {
        let kind = if pitch.is_drum { PitchKind::Drum } else { PitchKind::Key };
        Self { number: pitch.key.into(), kind }
    }
}
