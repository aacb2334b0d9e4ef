//! Notes, drums and chords by name.

use ictus_song::notation::{note_name, pitches};

fn keys(atom: &str) -> Vec<u8> {
    pitches(atom).unwrap().iter().map(|pitch| pitch.key).collect()
}

#[test]
fn notes_are_read_in_any_spelling() {
    #[rustfmt::skip]
    let notes = [
        ("c4", 60), ("C4", 60), ("c", 48), ("F#3", 54), ("f♯3", 54), ("fs3", 54), ("bb2", 46),
        ("B♭2", 46), ("BB2", 46), ("bb", 58), ("b", 59), ("cb4", 59), ("c##4", 62), ("c-1", 0),
        ("g9", 127), ("0", 0), ("127", 127),
    ];
    for (atom, key) in notes {
        assert_eq!(keys(atom), [key], "{atom}");
    }
}

#[test]
fn every_key_reads_back_from_its_name() {
    for key in 0..=127 {
        assert_eq!(keys(&note_name(key)), [key]);
    }
}

#[test]
fn drums_are_general_midi() {
    let drums = ["bd", "SD", "cp", "hh", "oh", "rim", "lt", "mt", "ht", "cr", "rd", "triangle"];
    assert_eq!(drums.map(|name| keys(name)[0]), [36, 38, 39, 42, 46, 37, 45, 47, 50, 49, 51, 81]);
    assert!(pitches("bd").unwrap()[0].is_drum && !pitches("36").unwrap()[0].is_drum);
}

#[test]
fn chords_rise_from_their_root() {
    assert_eq!(keys("c4'min7"), [60, 63, 67, 70]);
    assert_eq!(keys("Eb'MAJ"), [51, 55, 58]);
    assert_eq!(keys("60'7♭9"), [60, 64, 67, 70, 73]);
}

#[test]
fn chords_have_tidals_names_and_modifiers() {
    let chords: [(&str, &[u8]); 16] = [
        ("c4'M7", &[60, 64, 67, 71]),
        ("c4'M", &[60, 64, 67]),
        ("c4'mS5", &[60, 63, 68]),
        ("c4'sixNine", &[60, 64, 67, 69, 74]),
        ("c4'minor7sharp9", &[60, 63, 67, 70, 75]),
        ("c4'1", &[60]),
        ("c4'maj'i", &[64, 67, 72]),
        ("c4'maj'ii", &[67, 72, 76]),
        ("c4'maj'i2", &[67, 72, 76]),
        ("c4'maj'o", &[48, 55, 64]),
        ("c4'maj'd1", &[55, 60, 64]),
        ("c4'min7'd2", &[55, 60, 63, 70]),
        ("c4'maj'd4", &[60, 64, 67]),
        ("c4'maj'5", &[60, 64, 67, 72, 76]),
        ("c4'maj'2", &[60, 64]),
        ("c4'maj'i'4", &[64, 67, 72, 76]),
    ];
    for (atom, notes) in chords {
        assert_eq!(keys(atom), notes, "{atom}");
    }
}

#[test]
fn nothing_wraps_and_nothing_is_guessed() {
    for (atom, says) in [
        ("128", "above the range"),
        ("-1", "below the range"),
        ("g#9", "above the range"),
        ("c99999999999999999999", "above the range"),
        ("g9'maj", "above the range"),
        ("60.5", "is whole"),
        ("c#b4", "not a note"),
        ("h3", "German"),
        ("c4’min", "straight apostrophe"),
        ("c4'mni7", "did you mean `min7`"),
        ("c4'maj'x", "`i` to invert it"),
        ("c4'maj'99", "from 1 to 32"),
        ("c-1'maj'o", "below the range"),
        ("bd'maj", "not on a drum"),
        ("bd:3", "marks"),
    ] {
        let error = pitches(atom).unwrap_err();
        let told = format!("{}; {}", error.message, error.hint.unwrap());
        assert!(told.contains(says), "{atom}: {told}");
    }
}
