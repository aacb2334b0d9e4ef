//! The scales that have names.

use super::intervals::Intervals;

pub const MAJOR: &[u8] = &[0, 2, 4, 5, 7, 9, 11];

/// The semitones above the root in each scale, after its names.
const SCALES: &[(&[&str], &[u8])] = &[
    (&["major", "ionian", "maj"], MAJOR),
    (&["minor", "aeolian", "natural minor", "min"], &[0, 2, 3, 5, 7, 8, 10]),
    (&["dorian"], &[0, 2, 3, 5, 7, 9, 10]),
    (&["phrygian"], &[0, 1, 3, 5, 7, 8, 10]),
    (&["lydian"], &[0, 2, 4, 6, 7, 9, 11]),
    (&["mixolydian", "dominant"], &[0, 2, 4, 5, 7, 9, 10]),
    (&["locrian"], &[0, 1, 3, 5, 6, 8, 10]),
    (&["harmonic minor"], &[0, 2, 3, 5, 7, 8, 11]),
    (&["melodic minor"], &[0, 2, 3, 5, 7, 9, 11]),
    (&["harmonic major"], &[0, 2, 4, 5, 7, 8, 11]),
    (&["major pentatonic", "pentatonic"], &[0, 2, 4, 7, 9]),
    (&["minor pentatonic"], &[0, 3, 5, 7, 10]),
    (&["minor blues", "blues"], &[0, 3, 5, 6, 7, 10]),
    (&["major blues"], &[0, 2, 3, 4, 7, 9]),
    (&["bebop"], &[0, 2, 4, 5, 7, 9, 10, 11]),
    (&["bebop major"], &[0, 2, 4, 5, 7, 8, 9, 11]),
    (&["bebop minor"], &[0, 2, 3, 4, 5, 7, 9, 10]),
    (&["whole tone"], &[0, 2, 4, 6, 8, 10]),
    (&["diminished", "whole half diminished"], &[0, 2, 3, 5, 6, 8, 9, 11]),
    (&["half whole diminished"], &[0, 1, 3, 4, 6, 7, 9, 10]),
    (&["half diminished", "locrian #2"], &[0, 2, 3, 5, 6, 8, 10]),
    (&["augmented"], &[0, 3, 4, 7, 8, 11]),
    (&["chromatic"], &[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11]),
    (&["altered", "super locrian"], &[0, 1, 3, 4, 6, 8, 10]),
    (&["lydian dominant"], &[0, 2, 4, 6, 7, 9, 10]),
    (&["lydian augmented"], &[0, 2, 4, 6, 8, 9, 11]),
    (&["phrygian dominant", "spanish", "hijaz"], &[0, 1, 4, 5, 7, 8, 10]),
    (&["dorian b2"], &[0, 1, 3, 5, 7, 9, 10]),
    (&["dorian #4", "ukrainian dorian"], &[0, 2, 3, 6, 7, 9, 10]),
    (&["mixolydian b6"], &[0, 2, 4, 5, 7, 8, 10]),
    (&["double harmonic major"], &[0, 1, 4, 5, 7, 8, 11]),
    (&["hungarian minor"], &[0, 2, 3, 6, 7, 8, 11]),
    (&["hungarian major"], &[0, 3, 4, 6, 7, 9, 10]),
    (&["neapolitan minor"], &[0, 1, 3, 5, 7, 8, 11]),
    (&["neapolitan major"], &[0, 1, 3, 5, 7, 9, 11]),
    (&["persian"], &[0, 1, 4, 5, 6, 8, 11]),
    (&["enigmatic"], &[0, 1, 4, 6, 8, 10, 11]),
    (&["prometheus"], &[0, 2, 4, 6, 9, 10]),
    (&["egyptian"], &[0, 2, 5, 7, 10]),
    (&["ritusen"], &[0, 2, 5, 7, 9]),
    (&["hirajoshi"], &[0, 2, 3, 7, 8]),
    (&["in sen"], &[0, 1, 5, 7, 10]),
    (&["iwato"], &[0, 1, 5, 6, 10]),
    (&["kumoi"], &[0, 2, 3, 7, 9]),
    (&["pelog"], &[0, 1, 3, 7, 8]),
];

/// The scale with this name, which is in lower case. The spaces between its words may be missing.
pub fn named(name: &str) -> Option<Intervals> {
    let name = name.replace(' ', "");
    let is_named = |known: &&str| known.replace(' ', "") == name;
    let found = SCALES.iter().find(|(names, _)| names.iter().any(is_named));
    found.map(|(_, semitones)| Intervals::of(semitones))
}

pub fn names() -> impl Iterator<Item = &'static str> {
    SCALES.iter().flat_map(|(names, _)| names.iter().copied())
}
