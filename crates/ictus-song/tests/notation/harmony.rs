//! Chord symbols, as lead sheets have them.

use ictus_song::notation::harmony::{chord_symbol, symbol_length, tone};

/// The keys of `word` of `tones` under a chord.
fn keys(symbol: &str, word: &str) -> Vec<i32> {
    let chord = chord_symbol(symbol).unwrap_or_else(|error| panic!("{error}"));
    let mut keys = Vec::new();
    chord.keys(tone(word).unwrap(), None, |key| keys.push(key));
    keys
}

#[test]
fn symbols_are_read_as_people_type_them() {
    let chords: [(&str, &[i32]); 31] = [
        ("C CM Cmaj CMaj Cmajor", &[0, 4, 7]),
        ("Cm C- C− Cmin Cmi Cminor", &[0, 3, 7]),
        ("C7 Cdom7", &[0, 4, 7, 10]),
        ("CM7 Cmaj7 CMaj7 Cma7 C^7 C^ CΔ CΔ7 C∆7 C△7 C7M C(maj7)", &[0, 4, 7, 11]),
        ("Cm7 C-7 Cmin7 Cmi7", &[0, 3, 7, 10]),
        ("CmM7 CmMaj7 Cm(maj7) Cmmaj7 C-Δ7 C-^7 Cm/maj7 Cmin(M7)", &[0, 3, 7, 11]),
        ("Cm7b5 Cm7♭5 Cm7(b5) C-7b5 Cm7-5 Cø Cø7 CØ7 Ch7", &[0, 3, 6, 10]),
        ("Cdim Cdim5 C° Co Cº Cmb5", &[0, 3, 6]),
        ("Cdim7 C°7 Co7 C07", &[0, 3, 6, 9]),
        ("Caug C+ C+5 C(#5) Caugmented", &[0, 4, 8]),
        ("Caug7 C+7 C7+ C7#5 C7+5 C7(♯5) C7aug", &[0, 4, 8, 10]),
        ("C5 C(no3)", &[0, 7]),
        ("C6 CM6 Cmaj6 Cadd6", &[0, 4, 7, 9]),
        ("Cm6 C-6", &[0, 3, 7, 9]),
        ("C6/9 C69 C6add9 C6(9)", &[0, 4, 7, 9, 14]),
        ("Cm6/9 C-69", &[0, 3, 7, 9, 14]),
        ("Csus Csus4 C4", &[0, 5, 7]),
        ("Csus2", &[0, 2, 7]),
        ("C7sus C7sus4 Csus7 C7(sus4)", &[0, 5, 7, 10]),
        ("Cadd9 C(add9) CMadd9 C(9)", &[0, 4, 7, 14]),
        ("Cmadd9 Cm(add9)", &[0, 3, 7, 14]),
        ("C9 C7(9) C7/9", &[0, 4, 7, 10, 14]),
        ("Cmaj9 CΔ9 CM9", &[0, 4, 7, 11, 14]),
        ("C7b9 C7(b9) C7♭9 C7-9", &[0, 4, 7, 10, 13]),
        ("C7#9 C7/#9 C7(#9) C7+9", &[0, 4, 7, 10, 15]),
        ("C7(b9,#11) C7b9#11 C7(b9)(#11)", &[0, 4, 7, 10, 13, 18]),
        ("Cmaj7#11 CΔ(#11)", &[0, 4, 7, 11, 18]),
        ("Cm11", &[0, 3, 7, 10, 14, 17]),
        ("C13", &[0, 4, 7, 10, 14, 21]),
        ("C13b9", &[0, 4, 7, 10, 13, 21]),
        ("C7alt Calt", &[0, 4, 8, 10, 13, 15]),
    ];
    for (symbols, semitones) in chords {
        for symbol in symbols.split(' ') {
            let above_c: Vec<i32> = keys(symbol, "x").iter().map(|key| key - 48).collect();
            assert_eq!(above_c, semitones, "{symbol}");
        }
    }
}

#[test]
fn tones_count_from_the_root_and_the_bass_lies_below() {
    let tones = ["-4", "-1", "0", "1", "3", "4", "9"].map(|word| keys("B♭7", word)[0]);
    assert_eq!(tones, [46, 56, 58, 62, 68, 70, 86]);
    let basses = ["G7", "G7/B", "C6/9/E", "F#m/c#"].map(|symbol| keys(symbol, "bass")[0]);
    assert_eq!(basses, [43, 47, 40, 37]);
    assert_eq!(keys("G7/B", "x"), [55, 59, 62, 65]);
    assert!(["N.C.", "NC", "n.c."].iter().all(|none| keys(none, "bass").is_empty()));
}

#[test]
fn a_bass_note_and_parentheses_belong_to_the_symbol() {
    for (text, word) in [
        ("G7/B C", "G7/B"),
        ("C6/9*2", "C6/9"),
        ("C7/2", "C7"),
        ("C7/13 F", "C7/13"),
        ("C7(b9, #11)/E]", "C7(b9, #11)/E"),
        ("C7 (3,8)", "C7"),
        ("C7(b9", "C7"),
        ("3,8)", "3"),
    ] {
        let length = symbol_length(text, |letter| " /*(),]".contains(letter));
        assert_eq!(&text[..length], word);
    }
}

#[test]
fn a_wrong_symbol_is_told_the_nearest_right_one() {
    for (symbol, hint) in [
        ("Cmja7", "`Cmaj7`"),
        ("F#dmi7", "`F#dim7`"),
        ("cm7", "`Cm7`"),
        ("c'min7", "`Cmin7`"),
        ("C7(3,8)", "`[C7](3,8)`"),
        ("C/H", "the bass"),
        ("C-5", "some symbols are"),
        ("H7", "from A to G"),
    ] {
        let told = chord_symbol(symbol).unwrap_err().hint.unwrap();
        assert!(told.contains(hint), "{symbol}: {told}");
    }
}
