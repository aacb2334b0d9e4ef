//! Bol Processor's expressions.

use ictus_song::notation::{Polymetric, PolymetricNote, note_name};
use ictus_time::Frac;
use proptest::prelude::*;

/// The length, then each note as `name onset:duration`, all in beats.
fn played(text: &str) -> String {
    let expression = Polymetric::parse(text).unwrap_or_else(|error| panic!("{text}: {error}"));
    let show = |note: &PolymetricNote| {
        let duration = note.length * note.gate.unwrap_or(Frac::ONE) * 4;
        format!("{} {}:{duration}", note_name(note.key), note.at * 4)
    };
    let notes: Vec<_> = expression.notes().iter().map(show).collect();
    format!("{} = {}", expression.length() * 4, notes.join(", "))
}

#[track_caller]
fn assert_plays(text: &str, expected: &str) {
    assert_eq!(played(text), expected, "{text}");
}

#[test]
fn fields_take_the_length_of_the_first() {
    assert_plays(
        "{E4 G4, C3 D3 E3 F3 G3}",
        "2 = E4 0:1, C3 0:2/5, D3 2/5:2/5, E3 4/5:2/5, G4 1:1, F3 6/5:2/5, G3 8/5:2/5",
    );
    assert_plays(
        "{C3 D3 E3 F3 G3, E4 G4}",
        "5 = C3 0:1, E4 0:5/2, D3 1:1, E3 2:1, G4 5/2:5/2, F3 3:1, G3 4:1",
    );
    assert_plays("{, _vel(9), C4 D4, E4}", "2 = C4 0:1, E4 0:2, D4 1:1");
}

#[test]
fn expressions_nest() {
    assert_plays(
        "{C3 G3, E4 {F4 G4, A4 B4 C5}}",
        "2 = C3 0:1, E4 0:2/3, F4 2/3:2/3, A4 2/3:4/9, G3 1:1, B4 10/9:4/9, G4 4/3:2/3, C5 14/9:4/9",
    );
}

#[test]
fn rests_and_prolongations_take_time() {
    assert_plays("D4 _ _ - F4 _", "6 = D4 0:3, F4 4:2");
    assert_plays("D4__-_F4_", "7 = D4 0:3, F4 5:2");
    assert_plays("G4 2 A4 3/4 B4", "23/4 = G4 0:1, A4 3:1, B4 19/4:1");
    assert_plays("{1 1/4, D4 _ A4}", "5/4 = D4 0:5/6, A4 5/6:5/12");
    assert_plays("C4 {_ D4}", "3 = C4 0:1, D4 2:1");
    assert_plays("{C4, E4 G4} _", "2 = C4 0:2, E4 0:1/2, G4 1/2:3/2");
    assert_plays("C4 _vel(0) D4 _", "3 = C4 0:1");
}

#[test]
fn periods_make_sections_of_one_length() {
    assert_plays(
        "{D4 F4 . G4 A4 B4 . C5}",
        "6 = D4 0:1, F4 1:1, G4 2:2/3, A4 8/3:2/3, B4 10/3:2/3, C5 4:2",
    );
    assert_plays("• C4.. _ D4 •, E4", "2 = C4 0:3/2, E4 0:2, D4 3/2:1/2");
}

#[test]
fn a_tempo_holds_to_the_end_of_its_field() {
    assert_plays("G3 {_tempo(3) A3 B3} C4", "8/3 = G3 0:1, A3 1:1/3, B3 4/3:1/3, C4 5/3:1");
    assert_plays(
        "_tempo(2) D4 _tempo(3) E4 {_tempo(1/2) F4}",
        "3/2 = D4 0:1/2, E4 1/2:1/3, F4 5/6:2/3",
    );
    assert_plays("_TEMPO (0.5) c4", "2 = C4 0:2");
}

#[test]
fn a_field_that_opens_with_a_tempo_sets_the_length() {
    assert_plays(
        "{C3 G3, _tempo(2) E4 F4 G4}",
        "3/2 = C3 0:3/4, E4 0:1/2, F4 1/2:1/2, G3 3/4:3/4, G4 1:1/2",
    );
    assert_plays(
        "{_tempo(2) C3 G3, _tempo(5) E4 F4 G4}",
        "1 = C3 0:1/2, E4 0:1/3, F4 1/3:1/3, G3 1/2:1/2, G4 2/3:1/3",
    );
    assert_plays("{C3, E4 _tempo(2) F4}", "1 = C3 0:1, E4 0:2/3, F4 2/3:1/3");
    assert_plays("{C3, _tempo(2) E4 1/2}", "1 = C3 0:1, E4 0:2/3");
}

#[test]
fn articulation_moves_no_onset() {
    assert_plays("_staccato(25) D4 _ {_legato(50) E4} F4", "4 = D4 0:3/2, E4 2:3/2, F4 3:3/4");
    assert_plays("_staccato(100) C4", "1 = C4 0:1/100");
}

#[test]
fn a_field_inherits_controls_and_restores_them() {
    let text = "_chan(3) _vel(90) _transpose(7) \
                {_transpose(-2) C4 _transpose(1) C4, _chan(4) _vel(40) C3} C4";
    assert_plays(text, "3 = F4 0:1, G3 0:2, G#4 1:1, G4 2:1");
    let styles = |text| -> Vec<_> {
        Polymetric::parse(text).unwrap().notes().iter().map(|n| (n.channel, n.velocity)).collect()
    };
    let (outer, inner) = ((Some(2), Some(90)), (Some(3), Some(40)));
    assert_eq!(styles(text), [outer, inner, outer, outer]);
    assert_eq!(styles("C4"), [(None, None)]);
}

#[test]
fn notes_are_spelled_as_either_program_does() {
    assert_plays("C00 d-1\n\tBb3\u{a0}F♯4", "4 = C-1 0:1, D-1 1:1, A#3 2:1, F#4 3:1");
}

#[test]
fn what_is_not_played_is_refused_by_name() {
    let deep = "{".repeat(100_000);
    for (text, underlined, says) in [
        ("{C4 _rest, D4}", "_rest", "undetermined length"),
        ("/2 C4", "/2", "_tempo(2)"),
        ("C4& &C4", "&", "a tie"),
        ("C4 {D4", "{", "never closed"),
        ("C4} D4", "}", "closes nothing"),
        ("C4 1.5 D4", "1.5", "3/2"),
        ("C4 1/0", "1/0", "0 below the line"),
        ("do4", "do4", "not a note"),
        ("_chan(17) C4", "_chan(17)", "from 1 to 16"),
        ("_vel(128) C4", "_vel(128)", "from 0 to 127"),
        ("_tempo(0) C4", "_tempo(0)", "above 0"),
        ("_tempo(2 C4", "_tempo(", "as in _tempo(3/2)"),
        ("_stacato(5) C4", "_stacato(5)", "did you mean `_staccato`"),
        ("_transpose(60) C4 C8", "C8", "above the range"),
        ("_vel(9) {}", "_vel(9) {}", "takes no time"),
        ("1/99999989 1/99999971 C4", "1/99999989 1/99999971 C4", "too finely"),
        (&deep, "{", "more than 64 deep"),
    ] {
        let error = Polymetric::parse(text).unwrap_err();
        let told = format!("{}; {}", error.message, error.hint.unwrap());
        assert!(told.contains(says), "{told}");
        assert_eq!(&text[error.range], underlined, "{told}");
    }
}

proptest! {
    #![proptest_config(crate::seeded(2_000))]

    #[test]
    fn any_text_is_expanded_or_refused_at_a_real_place(
        text in r"([{},._ •♯/()0-3-]|C4|_tempo\(|_tempo\(2/3\)){0,12}",
    ) {
        match Polymetric::parse(&text) {
            Err(error) => prop_assert!(text.get(error.range).is_some()),
            Ok(expression) => for note in expression.notes() {
                prop_assert!(note.length.is_positive());
                prop_assert!(note.at + note.length <= expression.length());
            }
        }
    }
}
