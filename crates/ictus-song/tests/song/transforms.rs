//! The key `transform`. What each function does is tested beside the notation.

use std::cell::Cell;

use ictus_song::notation::timebase;
use ictus_song::{Edit, Pass};

use crate::support::{events, listed, played, refusal, song, span, track, velocity};

#[test]
fn adding_counts_semitones_degrees_or_tones() {
    for (notes, expected) in [
        ("notes = 'c3 e3'", "0:50 1/2:54"),
        ("degrees = '0 6b'\nscale = 'c minor'", "0:51 1/2:61"),
        ("tones = '0 1'\nchords = 'Cm'", "0:55 1/2:60"),
    ] {
        assert_eq!(played(&track(&format!("{notes}\ntransform = 'add(2)'")), "1"), expected);
    }
}

#[test]
fn lanes_and_chords_are_read_at_the_onsets_that_result() {
    let song = track("tones = '0 1'\nchords = 'C F'\nvelocity = '10 20'\ntransform = 'rev'");
    assert_eq!(played(&song, "1"), "0:52 1/2:53");
    assert_eq!(listed(&events(&song, "1"), velocity), "10 20");
}

#[test]
fn fractions_are_shares_of_the_tracks_own_cycle() {
    let in_seven = song("meter = '7/8'\n[[track]]\nnotes = '60'\ntransform = 'late(1/4)'");
    assert_eq!(played(&in_seven, "7/4"), "7/32:60 35/32:60");
    let stepped = track("notes = '1 2 3'\nstep = '1/8'\ntransform = 'every(2, rev)'");
    assert_eq!(played(&stepped, "3/4"), "0:3 1/8:2 1/4:1 3/8:1 1/2:2 5/8:3");
}

#[test]
fn an_echo_scales_the_velocity_that_a_note_would_have() {
    let song = track("notes = 'c:accent ~ ~ ~ c ~ ~ ~'\ntransform = 'echo(4, 1/8, 0.1)'");
    assert_eq!(listed(&events(&song, "1"), velocity), "127 13 1 1 100 10 1 1");
}

#[test]
fn sections_and_edits_change_notes_and_transform_apart() {
    let song = song(
        "[[track]]\nname = 'a'\nnotes = '1 2'\ntransform = 'rev'
         [[section]]\nbars = 1\n[[section]]\nbars = 1\ntrack.a.notes = '3 4'
         [[section]]\nbars = 1\ntrack.a.transform = 'add(10)'
         [[section]]\nbars = 1\ntrack.a.transform = ''",
    );
    assert_eq!(played(&song, "4"), "0:2 1/2:1 1:4 3/2:3 2:11 5/2:12 3:1 7/2:2");
    let edited = song.edited(&Edit::new("a", "transform", "mask('0 1')")).unwrap();
    assert_eq!(played(&edited, "2"), "1/2:2 3/2:4");
}

#[test]
fn a_mistake_is_underlined_inside_the_string() {
    for (keys, place, says) in [
        ("notes = 'c'\ntransform = 'rev.evry(2, rev)'", (3, 18), "did you mean `every`"),
        ("transform = \"mask('1 [0')\"", (2, 22), "never closed"),
        ("notes = 'c*1000'\ntransform = 'rev.ply(100)'", (3, 18), "65536 events"),
        ("notes = 'c*100'\ntransform = 'ply(600)'\ncycle = '1/4'", (3, 13), "events a second"),
        (
            "notes = 'c1 c9'\ntransform = 'lastOf(8, add(12))'",
            (2, 13),
            "bar 8 this comes to note 132",
        ),
        ("degrees = '0'\ntransform = 'sub(40)'", (2, 12), "out of range"),
        ("notes = 'c9:transpose=12'", (2, 10), "note 132"),
    ] {
        let error = refusal(&format!("[[track]]\n{keys}"));
        assert!(error.to_string().contains(says), "{error}");
        assert_eq!((error.line(), error.column()), (Some(place.0), Some(place.1)), "{error}");
    }
}

#[test]
fn only_notes_that_really_leave_the_range_are_reported() {
    for keys in [
        "notes = 'c0 c9'\ntransform = \"add('24 -24')\"",
        "notes = 'c9'\ntransform = 'sub(24)'\ntranspose = 24",
        "notes = 'c9:transpose=0 c4'\ntranspose = 24",
    ] {
        assert_eq!(track(keys).warnings(), [""; 0]);
    }
}

#[test]
fn a_note_that_chance_pushes_out_of_range_is_dropped_and_counted() {
    let song = track("notes = 'c9*16'\ntransform = 'sometimes(add(12))'\ncc.1 = 1");
    assert!(song.warnings()[0].contains("such notes are dropped"), "{:?}", song.warnings());
    let (dropped, mut notes) = (Cell::new(0), 0);
    let count = |_| dropped.update(|count| count + 1);
    song.query_reporting(0, span("0", "4"), Pass::default().into(), &count, |_| notes += 1);
    assert!(dropped.get() > 16);
    assert_eq!(notes - 4 + dropped.get(), 64);
}

#[test]
fn a_transform_with_nothing_to_act_on_is_pointed_out() {
    assert!(track("click = true\ntransform = 'rev'").warnings()[0].contains("no effect"));
}

#[test]
fn an_expression_is_written_where_the_track_repeats() {
    let write = |keys| timebase(&track(&format!("step = '1/4'\ngate = 1\n{keys}")));
    let turning = write("notes = 'c4 d4:v9'\ntransform = 'palindrome'").unwrap();
    assert_eq!(turning, "{_chan(1) _vel(100) C4 _vel(9) D4 D4 _vel(100) C4}");
    assert_eq!(write("notes = 'c4:slide c4 d4'").unwrap(), "{_chan(1) _vel(100) C4 _ D4}");
    for keys in [
        "notes = 'c4'\ntransform = 'shuffle(2)'",
        "notes = 'c4:when=1:2'",
        "notes = 'c4:chance=0.5'",
        "notes = 'c4 d4 c4:slide'",
    ] {
        assert!(write(keys).unwrap_err().to_string().contains("does not repeat"), "{keys}");
    }
}
