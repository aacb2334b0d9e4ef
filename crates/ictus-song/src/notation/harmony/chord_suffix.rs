//! What follows the root of a chord symbol. Letter case matters: `M7` is major and `m7` minor.
//!
//! ```text
//! suffix = quality? figure? change*
//! ```
//!
//! Parentheses, and the commas and spaces inside them, only part one change from the next.

use super::intervals::Intervals;

// Of two spellings that begin alike, the longer comes first.
const MAJOR: &[&str] = &["major", "Major", "maj", "Maj", "MAJ", "ma", "Ma", "MA", "M"];
const MINOR: &[&str] = &["minor", "Minor", "min", "Min", "MIN", "mi", "Mi", "MI", "m", "-"];
const DIMINISHED: &[&str] = &["diminished", "dim", "Dim", "DIM", "°", "o", "0"];
const AUGMENTED: &[&str] = &["augmented", "aug", "Aug", "AUG", "+"];

// Semitones above the root.
const SECOND: u8 = 2;
const MINOR_THIRD: u8 = 3;
const THIRD: u8 = 4;
const FOURTH: u8 = 5;
const FIFTH: u8 = 7;
const SIXTH: u8 = 9;
const SEVENTH: u8 = 10;
const MAJOR_SEVENTH: u8 = 11;
const NINTH: u8 = 14;
const ELEVENTH: u8 = 17;
const THIRTEENTH: u8 = 21;

/// The tones that `suffix` stands for. It has `^` for a triangle, and `#` and `b` for accidentals.
pub fn intervals(suffix: &str) -> Option<Intervals> {
    Reader { rest: suffix, tones: Intervals::of(&[0, THIRD, FIFTH]), seventh: SEVENTH }.read()
}

/// The text that is left, and the chord that has been read so far.
struct Reader<'a> {
    rest: &'a str,
    tones: Intervals,
    /// The seventh that a figure brings.
    seventh: u8,
}

impl Reader<'_> {
    fn read(mut self) -> Option<Intervals> {
        if self.rest == "5" {
            return Some(self.tones.without(THIRD));
        }
        self.quality();
        // In `C+5` and `Cdim5` the figure only names the tone that the quality has moved.
        if self.rest == "5" && self.tones.without(FIFTH) == self.tones {
            return Some(self.tones);
        }
        self.figure();
        loop {
            self.rest = self.rest.trim_start_matches(['(', ')', ',', '/', ' ']);
            if self.rest.is_empty() {
                return Some(self.tones);
            }
            self.change()?;
        }
    }

    fn quality(&mut self) {
        // `maj` and `ma` begin like `m`, but in `madd9` the `a` belongs to `add`.
        let is_major = self.rest.starts_with("ma") && !self.rest.starts_with("madd");
        if !is_major && self.take_any(MINOR) {
            self.replace(THIRD, MINOR_THIRD);
        } else if !self.rest.starts_with("omit") && self.take_any(DIMINISHED) {
            (self.tones, self.seventh) = (Intervals::of(&[0, MINOR_THIRD, FIFTH - 1]), SIXTH);
        } else if self.take_any(&["ø", "h"]) {
            self.tones = Intervals::of(&[0, MINOR_THIRD, FIFTH - 1, SEVENTH]);
        } else if self.take_any(AUGMENTED) {
            self.replace(FIFTH, FIFTH + 1);
        } else {
            self.take("dom");
        }
    }

    /// The number that says how high the thirds are stacked, and any sign of a major seventh.
    fn figure(&mut self) {
        if self.take("^") {
            self.seventh = MAJOR_SEVENTH;
            self.add(&[MAJOR_SEVENTH]);
        } else if self.rest.starts_with("Madd") {
            self.take("M");
        } else if self.take_any(MAJOR) {
            self.seventh = MAJOR_SEVENTH;
        }
        if self.take("7M") {
            self.add(&[MAJOR_SEVENTH]);
        } else if self.take("7") {
            self.add(&[self.seventh]);
        } else if self.take("9") {
            self.add(&[self.seventh, NINTH]);
        } else if self.take("11") {
            self.add(&[self.seventh, NINTH, ELEVENTH]);
        } else if self.take("13") {
            // The eleventh clashes with a major third, so players leave it out.
            let is_minor = self.tones.nth(1) == i32::from(MINOR_THIRD);
            self.add(&[self.seventh, NINTH, if is_minor { ELEVENTH } else { NINTH }, THIRTEENTH]);
        } else if self.take("4") {
            self.suspend(FOURTH);
        }
    }

    /// One alteration, addition, omission or suspension.
    fn change(&mut self) -> Option<()> {
        if self.take_any(&["sus", "Sus", "SUS"]) {
            let tone = if self.take("2") { SECOND } else { FOURTH };
            self.suspend(tone);
            if self.take("4") {
                self.add(&[FOURTH]);
            }
            self.figure();
        } else if self.take_any(&["alt.", "alt"]) {
            self.tones = self.tones.without(FIFTH).without(NINTH);
            self.add(&[FIFTH + 1, SEVENTH, NINTH - 1, NINTH + 1]);
        } else if self.take_any(&["no", "omit"]) {
            let tone = self.number()?;
            self.tones =
                self.tones.without(tone).without(if tone == THIRD { MINOR_THIRD } else { tone });
        } else if self.rest == "+" || self.rest.starts_with("aug") {
            self.take_any(AUGMENTED);
            self.replace(FIFTH, FIFTH + 1);
        } else if self.rest.starts_with('^') || MAJOR.iter().any(|sign| self.rest.starts_with(sign))
        {
            let before = self.tones;
            self.figure();
            (self.tones != before).then_some(())?;
        } else {
            self.take_any(&["add", "Add", "ADD"]);
            self.alteration()?;
        }
        Some(())
    }

    /// A number, which a sharp or a flat before it moves from its usual place.
    fn alteration(&mut self) -> Option<()> {
        let (is_sharp, is_flat) = (self.take_any(&["#", "+"]), self.take_any(&["b", "-"]));
        match (self.number()?, is_sharp, is_flat) {
            (THIRD | FIFTH, false, false) | (_, true, true) => return None,
            (tone, false, false) => self.add(&[tone]),
            (SEVENTH, false, true) => self.add(&[SEVENTH]),
            (tone, true, false) => self.replace(tone, tone + 1),
            (tone, false, true) => self.replace(tone, tone - 1),
        }
        Some(())
    }

    /// The usual place of the tone whose number comes next.
    fn number(&mut self) -> Option<u8> {
        const TONES: [(&str, u8); 9] = [
            ("2", SECOND),
            ("3", THIRD),
            ("4", FOURTH),
            ("5", FIFTH),
            ("6", SIXTH),
            ("7", SEVENTH),
            ("9", NINTH),
            ("11", ELEVENTH),
            ("13", THIRTEENTH),
        ];
        TONES.into_iter().find(|(number, _)| self.take(number)).map(|(_, tone)| tone)
    }

    fn suspend(&mut self, tone: u8) {
        self.tones = self.tones.without(THIRD).without(MINOR_THIRD).with(tone);
    }

    fn replace(&mut self, old: u8, new: u8) {
        self.tones = self.tones.without(old).with(new);
    }

    fn add(&mut self, tones: &[u8]) {
        self.tones = tones.iter().copied().fold(self.tones, Intervals::with);
    }

    fn take(&mut self, sign: &str) -> bool {
        self.rest.strip_prefix(sign).map(|rest| self.rest = rest).is_some()
    }

    fn take_any(&mut self, signs: &[&str]) -> bool {
        signs.iter().any(|sign| self.take(sign))
    }
}
