//! Where in the file each note is written.

use ictus_song::{Edit, Song};

use crate::support::{events, song};

/// The text at the place of each event, or `-` if it has none.
fn words(song: &Song, text: &str, end: &str) -> String {
    let word = |event| match song.tracks()[0].source_of(event) {
        Some(place) => {
            let line = text.lines().nth(place.line - 1).unwrap();
            line.chars().skip(place.column - 1).take(place.length).collect()
        }
        None => "-".to_owned(),
    };
    events(song, end).iter().map(word).collect::<Vec<_>>().join(" ")
}

#[test]
fn a_note_knows_its_word_through_every_stage() {
    for (text, expected) in [
        ("[[track]]\nnotes = 'e♭4 [~ f♯4:v9] 60'", "e♭4 f♯4 60"),
        ("[[track]]\nnotes = 60\ncc.1 = 2", "- 60"),
        (
            "[[track]]\nnotes = \"\"\"\n c4\\t\\u0064\\\n   5\n\te4'5\"\"\"",
            "c4 \\u0064\\ e4'5 e4'5",
        ),
        ("[pattern]\na = '$b g4'\nb = ' f4'\n[[track]]\nnotes = 'c4 $a'", "c4 f4 g4"),
        ("[pattern]\na = 'f4 g4'\n[[track]]\nnotes = '$a'", "f4 g4"),
        ("[[track]]\ndegrees = '0 12'\ntransform = 'rev.off(1/4, add(1))'", "12 12 0 0"),
        ("[[track]]\nnotes = '[g4,c4]'\narp = 'up'\narp_step = '1/4'", "c4 g4 c4 g4"),
        ("[[track]]\npolymetric = 'C4 _ _ _'", "-"),
        ("[[track]]\nname = 'a'\nnotes = 'c4'\n[[section]]\nbars = 1\ntrack.a.notes = 'd4'", "d4"),
    ] {
        assert_eq!(words(&song(text), text, "1"), expected, "{text}");
    }
}

#[test]
fn only_the_named_notes_of_an_edit_are_in_the_file() {
    let text = "pattern.riff = 'g4'\n[[track]]\nname = 'a'\nnotes = 'c4'";
    let edited = |key, value| song(text).edited(&Edit::new("a", key, value)).unwrap();
    assert_eq!(words(&edited("notes", "d4 $riff"), text, "1"), "- g4");
    assert_eq!(words(&edited("transform", "fast(2)"), text, "1"), "c4 c4");
}
