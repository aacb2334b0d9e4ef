//! Step tracks printed as one expression.

use ictus_song::notation::{Polymetric, TimebaseError, timebase};
use ictus_song::{Event, Message, Pass, Song};
use ictus_time::{Frac, Span};
use proptest::prelude::*;
use proptest::sample::select;

/// Bol Processor's own example of a timebase.
const EXAMPLE: &str = r#"
    tempo = "73 in 21s"

    [[track]]
    notes = "c8 ~ c8 ~ ~"
    step = "1/4"
    speed = "3/2"
    velocity = 120
    gate = "10ms"

    [[track]]
    notes = "~ c7 c7"
    step = "1/4"
    speed = "4/5"
    velocity = 120
    gate = "10ms"
"#;

fn print(text: &str) -> Result<String, TimebaseError> {
    timebase(&Song::parse(text).unwrap())
}

#[test]
fn the_example_repeats_nine_and_eight_times() {
    let expected = format!(
        "{{_tempo(3/2) _chan(1) _vel(120) _staccato(94) {} , _chan(1) _vel(120) _staccato(97) {}}}",
        ["C8 - C8 - -"; 9].join(" "),
        ["- C7 C7"; 8].join(" "),
    );
    assert_eq!(print(EXAMPLE).unwrap(), expected);
    let others = "[[track]]\nnotes = 'c4*7'\nmute = true\n[[track]]\nclick = true";
    assert_eq!(print(&format!("{EXAMPLE}{others}")).unwrap(), expected);
    assert_eq!(
        print(&format!("bars = 1\n{}", EXAMPLE.replace("\"1/4\"", "'beat'"))).unwrap(),
        expected
    );
}

#[test]
fn uneven_steps_chords_and_accents_are_written_out() {
    let song = "[[track]]\nnotes = 'c4@2 [0 ~] [e4,g4]'\nvelocity = '90 60'\ngate = 1.5";
    assert_eq!(
        print(song).unwrap(),
        "{_chan(1) _vel(90) _legato(50) C4 _ _vel(60) {1/2, C00} 1/2 E4 , \
         _chan(1) _vel(60) _legato(50) - - - G4}"
    );
}

#[test]
fn what_cannot_be_written_is_refused_with_the_reason() {
    let told = |song: &str| print(song).unwrap_err().to_string();
    assert!(told("[[track]]\nclick = true").contains("no step track"));
    let random = told("[[track]]\nname = 'hats'\nnotes = 'hh*8?'");
    assert!(random.contains("hats") && random.contains("chance"), "{random}");
    let track = |steps| format!("[[track]]\nnotes = 'c4!{steps}'\nstep = '1/16'\n");
    let coprime = [101, 103, 107, 109, 113].map(track).concat();
    assert_eq!(print(&coprime), Err(TimebaseError::TooLong));
    assert!(print(&format!("bars = 2\n{coprime}")).is_ok());
}

fn any_song() -> impl Strategy<Value = String> {
    let step = select(&["c4", "e2", "~", "~", "[g4 a4]", "<c5 ~>", "d3@2", "f3'min", "b3/2"][..]);
    let timing =
        select(&["step = '1/4'", "step = '1/16'", "step = 'beat'", "cycle = '3/4'", ""][..]);
    let speed = select(&["1", "2", "3/2", "4/5"][..]);
    #[rustfmt::skip]
    let extra = select(&[
        "", "", "gate = '10ms'", "velocity = '<90 60> 30'", "channel = 5", "swing = '2/3'",
        "transpose = '<0 7>'", "meter = '5/8'", "mute = true", "chance = 0.5",
    ][..]);
    let track = (prop::collection::vec(step, 1..5), timing, speed, extra).prop_map(
        |(steps, timing, speed, extra)| {
            format!(
                "[[track]]\nnotes = \"{}\"\n{timing}\nspeed = '{speed}'\n{extra}\n",
                steps.join(" ")
            )
        },
    );
    #[rustfmt::skip]
    let top = select(&[
        "", "", "meter = '7/8'", "bars = 3", "bars = 4\n[[change]]\nbar = 3\nmeter = '2/4+3/8'",
        "[[section]]\nname = 'a'\nbars = 1\n[[section]]\nname = 'b'\nbars = 2",
    ][..]);
    (top, prop::collection::vec(track, 1..4))
        .prop_map(|(top, tracks)| format!("{top}\n{}", tracks.concat()))
}

/// The onset, key, channel and velocity of each note before `end`.
fn notes(song: &Song, end: Frac) -> Vec<(Frac, u8, u8, u8)> {
    let mut notes = Vec::new();
    for index in (0..song.tracks().len()).filter(|&it| !song.tracks()[it].muted_at(Frac::ZERO)) {
        song.query(index, Span::new(Frac::ZERO, end), Pass::default(), |event: Event| {
            if let Message::Note { key, velocity, .. } = event.message {
                notes.push((event.at, key, event.channel, velocity));
            }
        });
    }
    notes.sort();
    notes
}

proptest! {
    #![proptest_config(crate::seeded(200))]

    #[test]
    fn a_printed_expression_plays_the_song_it_came_from(text in any_song()) {
        let song = Song::parse(&text).unwrap();
        let expression = match timebase(&song) {
            Err(TimebaseError::NoTracks) => {
                prop_assert!(notes(&song, 8.into()).is_empty());
                return Ok(());
            }
            Err(TimebaseError::Irregular { .. }) if text.contains("chance") => return Ok(()),
            printed => printed.unwrap(),
        };
        let twice = Polymetric::parse(&expression).unwrap().length() * 2;
        let end = song.end().unwrap_or(twice);
        let played = Song::parse(&format!("[[track]]\npolymetric = '{expression}'")).unwrap();
        prop_assert_eq!(notes(&played, end), notes(&song, end), "{}", expression);
    }
}
