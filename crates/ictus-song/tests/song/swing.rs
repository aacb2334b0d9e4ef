//! Swing among notes that lie closer together than its step.

use crate::support::*;

fn swung(notes: &str, ratio: &str) -> ictus_song::Song {
    track(&format!("notes = '{notes}'\nstep = '1/16'\nswing = '{ratio}'"))
}

#[test]
fn notes_that_a_swung_one_would_reach_are_squeezed_into_the_rest_of_its_step() {
    let song = swung("59 [60 61 62 63]", "2/3");
    assert_eq!(played(&song, "1/8"), "0:59 1/12:60 3/32:61 5/48:62 11/96:63");
    assert_eq!(listed(&events(&song, "1/8"), |event| event.length), "1/16 1/96 1/96 1/96 1/96");
    assert_eq!(onsets(&swung("59 [60 61 62]", "2/3"), "1/8"), "0 1/12 7/72 1/9");
}

#[test]
fn nothing_else_moves_where_there_is_room_or_no_note_on_the_step() {
    assert_eq!(onsets(&swung("59 [60 61]", "2/3"), "1/8"), "0 1/12 3/32");
    assert_eq!(onsets(&swung("59 [~ 61 62 63]", "2/3"), "1/8"), "0 5/64 3/32 7/64");
    assert_eq!(onsets(&swung("[56 57 58 59] [60,64]", "2/3"), "1/8"), "0 1/64 1/32 3/64 1/12 1/12");
}

#[test]
fn a_step_that_is_swung_early_squeezes_the_one_before() {
    assert_eq!(onsets(&swung("[56 57 58 59] 60", "1/3"), "1/8"), "0 1/96 1/48 1/32 1/24");
    assert_eq!(onsets(&swung("[58 59] 60", "1/3"), "1/8"), "0 1/32 1/24");
}

#[test]
fn the_values_of_a_controller_stay_in_order_too() {
    let song = track("cc.1 = '0 [1 2 3 4]'\nstep = '1/16'\nswing = '2/3'");
    assert_eq!(listed(&events(&song, "1/8"), shown), "cc1=0 cc1=1 cc1=2 cc1=3 cc1=4");
    assert_eq!(restored(&song, "1/10"), "cc1=2");
}
