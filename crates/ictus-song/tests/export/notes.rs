use ictus_song::export::Excerpt;

use crate::{export, file, song};

const FIRST_HALF: &str = "[[track]]\nnotes = 'c4 ~'\ngate = 1\n";
const MIDDLE_HALF: &str = "[[track]]\nnotes = '~ c4@2 ~'\ngate = 1\n";
const SECOND_HALF: &str = "[[track]]\nnotes = '~ c4'\ngate = 1\n";

fn messages(tracks: &[&str]) -> Vec<String> {
    file(&format!("bars = 1\n{}", tracks.concat())).messages()
}

#[test]
fn a_key_that_is_struck_again_is_released_first() {
    let alternating = ["0: 90 3C 64", "480: 80 3C 00", "480: 90 3C 64", "1440: 80 3C 00"];
    assert_eq!(messages(&["[[track]]\nnotes = 'c4 ~, ~ c4@2 ~'\ngate = 1"]), alternating);
    assert_eq!(messages(&[FIRST_HALF, MIDDLE_HALF]), alternating);
}

#[test]
fn back_to_back_the_release_goes_first() {
    let alternating = ["0: 90 3C 64", "960: 80 3C 00", "960: 90 3C 64", "1920: 80 3C 00"];
    assert_eq!(messages(&["[[track]]\nnotes = 'c4 c4'\ngate = 1"]), alternating);
    assert_eq!(messages(&[FIRST_HALF, SECOND_HALF]), alternating);
}

#[test]
fn a_release_in_a_later_track_comes_a_tick_early() {
    assert_eq!(messages(&[MIDDLE_HALF, FIRST_HALF])[1..3], ["479: 80 3C 00", "480: 90 3C 64"]);
    assert_eq!(messages(&[SECOND_HALF, FIRST_HALF])[1..3], ["959: 80 3C 00", "960: 90 3C 64"]);
}

#[test]
fn notes_on_other_outputs_do_not_cut_each_other() {
    let file = file(&format!("bars = 1\n{FIRST_HALF}out = 'a'\n{MIDDLE_HALF}out = 'b'"));
    assert_eq!(file.messages()[2], "960: 80 3C 00");
    let ports: Vec<_> = file.with(&[0xff, 0x21]).map(|it| (it.track, it.bytes[2])).collect();
    assert!(matches!(ports[..], [(1, first), (2, second)] if first != second));
}

#[test]
fn a_note_shorter_than_a_tick_still_ends_after_it_begins() {
    assert_eq!(
        messages(&["[[track]]\nnotes = 'c4'\ngate = 0.0001"]),
        ["0: 90 3C 64", "1: 80 3C 00"]
    );
}

#[test]
fn bank_and_program_come_first_and_not_again_at_a_wrap() {
    let song = song("bars = 1\nloop = true\n[[track]]\nnotes = 'c4'\nbank = [1, 2]\nprogram = 5");
    let messages = export(&Excerpt::new(&song, Some(2)).unwrap(), Some(480)).messages();
    assert_eq!(messages[..4], ["0: B0 00 01", "0: B0 20 02", "0: C0 05", "0: 90 3C 64"]);
    assert_eq!(messages[4..], ["1728: 80 3C 00", "1920: 90 3C 64", "3648: 80 3C 00"]);
}

#[test]
fn bend_and_pressure_have_their_bytes() {
    let messages = messages(&["[[track]]\nchannel = 16\nbend = '-8192 0 8191'\npressure = '~ 9'"]);
    assert_eq!(messages, ["0: EF 00 00", "640: EF 00 40", "960: DF 09", "1280: EF 7F 7F"]);
}

#[test]
fn a_delay_moves_notes_but_not_out_of_the_file() {
    let delayed = |delay| messages(&[&format!("[[track]]\nnotes = 'c4 d4'\ndelay = '{delay}'")]);
    assert_eq!(
        delayed("-50ms"),
        ["0: 90 3C 64", "816: 80 3C 00", "912: 90 3E 64", "1776: 80 3E 00"]
    );
    assert_eq!(delayed("150ms")[2..], ["1104: 90 3E 64", "1920: 80 3E 00"]);
    assert_eq!(delayed("1100ms")[2..], ["2016: 90 3E 64", "2880: 80 3E 00"]);
}
