//! The arpeggiator.

use ictus_song::{Event, Pass};

use crate::support::*;

#[track_caller]
fn keys(track_keys: &str) -> String {
    listed(&events(&track(track_keys), "1"), shown)
}

#[test]
fn each_order_takes_the_notes_by_pitch() {
    for (order, expected) in [
        ("up", "60 64 67 60 64 67 60 64"),
        ("down", "67 64 60 67 64 60 67 64"),
        ("updown", "60 64 67 64 60 64 67 64"),
        ("downup", "67 64 60 64 67 64 60 64"),
        ("up down", "60 64 67 60 64 60 67 64"),
        ("~", "67 60 64"),
        ("<off up>", "60 64 67"),
    ] {
        assert_eq!(
            keys(&format!("notes = 'g4,c4,e4'\narp = '{order}'\narp_step = '1/8'")),
            expected
        );
    }
}

#[test]
fn octaves_are_climbed_and_a_single_note_is_repeated() {
    let arp = "arp = 'updown'\narp_step = '1/8'";
    assert_eq!(
        keys(&format!("notes = 'c4,g4'\narp_octaves = 2\n{arp}")),
        "60 67 72 79 72 67 60 67"
    );
    assert_eq!(keys(&format!("notes = 'c4 ~'\n{arp}")), "60 60 60 60");
}

#[test]
fn each_chord_starts_over_and_its_last_note_ends_with_its_step() {
    let song = track("chords = 'C F ~'\ntones = 'x x ~'\narp = 'up'\narp_step = '1/4'\ngate = 1");
    assert_eq!(played(&song, "1"), "0:48 1/4:52 1/3:53 7/12:57");
    assert_eq!(listed(&events(&song, "1"), gate), "1/4 1/3 7/12 2/3");
}

#[test]
fn a_note_leaves_when_its_step_is_over() {
    assert_eq!(keys("notes = 'c4, e4 ~'\narp = 'up'\narp_step = '1/8'"), "60 64 60 64 60 60 60 60");
}

#[test]
fn a_seek_lands_in_the_middle_of_a_long_chord() {
    let song = track("notes = \"[c4'maj/6 ~]\"\narp = 'up'\narp_step = '1/4'");
    let events = events_on(&song, 0, span("1202.4", "1203.5"), Pass::default());
    assert_eq!(
        listed(&events, |event| format!("{}:{}", event.at, shown(event))),
        "2405/2:64 4811/4:67"
    );
}

#[test]
fn lanes_and_swing_act_on_each_turn() {
    let song = track(
        "notes = '[c4,e4] ~ ~ ~'\narp = 'up'\nswing = '2/3'\nvelocity = '[9 8 0 6]*4'
         transpose = '[0 12]*4'",
    );
    assert_eq!(played(&song, "1"), "0:60 1/12:64 5/24:76");
    assert_eq!(listed(&events(&song, "1"), velocity), "9 8 6");
}

#[test]
fn turns_that_slide_onto_one_key_are_tied() {
    let song = track("notes = 'c4:slide ~'\narp = 'up'\narp_step = '1/5'");
    assert_eq!(
        (played(&song, "1"), listed(&events(&song, "1"), gate)),
        ("0:60".into(), "1/2".into())
    );
    assert_eq!(events_on(&song, 0, span("0.3", "1"), Pass::default()), []);
}

#[test]
fn random_takes_every_note_and_follows_the_seed() {
    let take = |seed: i32| {
        let text = format!("seed = {seed}\n[[track]]\nnotes = 'c4,e4,g4'\narp = 'random'");
        events(&song(&text), "20").iter().map(shown).collect::<Vec<_>>()
    };
    assert_eq!((take(1).len(), take(1)), (320, take(1)));
    assert_ne!(take(1), take(2));
    for key in ["60", "64", "67"] {
        assert!((80..134).contains(&take(1).iter().filter(|played| *played == key).count()));
    }
}

#[test]
fn a_span_with_far_more_notes_than_are_held_at_once_loses_none() {
    let song = track("notes = \"c4*7, [e4'13]*3, <~ g2*200>\"\nvoicing = 'close'");
    let plain = track("notes = \"c4*7, [e4'13]*3, <~ g2*200>\"");
    let sorted = |mut events: Vec<Event>| {
        events.sort_by_key(|event| (event.at, shown(event)));
        events
    };
    assert_eq!(sorted(events(&song, "40")), sorted(events(&plain, "40")));
}

#[test]
fn the_rate_of_events_counts_turns_and_whole_chords() {
    for keys in [
        "tones = 'x*4'\nchords = '<C Cm13>'",
        "notes = 'c4'\narp = 'up'\narp_step = '1/128'",
        "notes = '[c4/16 d4/16 e4/16 f4/16]'\narp = 'up'\narp_step = '1/64'",
    ] {
        let song = track(keys);
        let in_second_bar = events_on(&song, 0, span("1", "2"), Pass::default()).len();
        assert!(song.peak_rate() >= in_second_bar as f64 / 2.0, "{keys}");
    }
    let crowded = "chords = 'C5'\n[[track]]\ntones = '~@500 x*700 ~@499'\n[[section]]\nbars = 1\n";
    song(crowded);
    refusal(&format!("{crowded}[[section]]\nbars = 1\nchords = 'Cm13'"));
    let too_fast = refusal("[[track]]\nnotes = 'c4'\narp = 'up'\narp_step = '1/200000'");
    assert!(too_fast.message().contains("events a second") && too_fast.line() == Some(4));
    let too_many = refusal("[[track]]\nnotes = 'c4/999, d4*16'\narp = 'up'");
    assert!(too_many.message().contains("with `arp`"), "{too_many}");
}
