//! What patterns play.

mod errors;
mod laws;
mod places;
mod transforms;

use crate::notation::{Pattern, Pitch, pitches};
use ictus_time::{Frac, Span};

fn frac(text: &str) -> Frac {
    text.parse().unwrap()
}

fn pattern(text: &str) -> Pattern<Pitch> {
    Pattern::parse(text, pitches).unwrap_or_else(|error| panic!("{text}: {error:?}"))
}

/// The onset, key and length of each event, by onset and then in the order given.
fn events_in(pattern: &Pattern<Pitch>, span: Span, dice: u64) -> Vec<(Frac, u8, Frac)> {
    let mut events = Vec::new();
    pattern.query(span, dice, |whole, pitch| events.push((whole.start, pitch.key, whole.length())));
    events.sort_by_key(|event| event.0);
    events
}

fn cycles(count: i64) -> Span {
    Span::new(Frac::ZERO, count.into())
}

fn events(text: &str, count: i64) -> Vec<(Frac, u8, Frac)> {
    events_in(&pattern(text), cycles(count), 0)
}

/// The events of one case of the reference vectors.
fn expected_events(case: &serde_json::Value) -> Vec<(Frac, u8, Frac)> {
    let time = |value: &serde_json::Value| frac(value.as_str().unwrap());
    (case["events"].as_array().unwrap().iter())
        .map(|event| (time(&event[0]), event[2].as_u64().unwrap() as u8, time(&event[1])))
        .collect()
}

#[test]
fn plays_the_reference_vectors() {
    let vectors = include_str!("../../../../../../vectors/mini.jsonl");
    assert_eq!(vectors.lines().count(), 70);
    for line in vectors.lines() {
        let case: serde_json::Value = serde_json::from_str(line).unwrap();
        let text = case["pattern"].as_str().unwrap();
        let mut played = events(text, case["cycles"].as_i64().unwrap());
        played.sort();
        assert_eq!(played, expected_events(&case), "{text}");
    }
}

#[test]
fn spellings_of_one_thing_agree() {
    for (text, plain) in [
        ("c4\n\t e4\r\n  g4 ", "60 64 67"),
        ("c4\u{a0}e4\u{202f}g4\u{200b}", "60 64 67"),
        ("c4 - e4", "60 ~ 64"),
        ("c4 __ e4", "60@3 64"),
        ("c4 * 2 e4 (3, 8)", "60*2 64(3,8)"),
        ("[c4][e4]~~", "60 64 ~ ~"),
        ("c4'maj e4", "[60,64,67] 64"),
        ("60@2!2 62", "60@2 60@2 62"),
        ("60!2@2 62", "60@2 60@2 62"),
        ("60*.5", "60/2"),
        ("60*<0 2>", "<~ [60 60]>"),
        ("60*<~ 2>", "<~ [60 60]>"),
        ("60(-3,8)", "~ 60 60 ~ 60 60 ~ 60"),
        ("60(3,8,10)", "60(3,8,2)"),
        ("60(3*2,8)", "60(3,8)"),
        ("60(<3 7>,<8 8 4>)", "<60(3,8) 60(7,8) 60(3,4) 60(7,8)>"),
        ("60 .. 63", "60 61 62 63"),
        ("63 .. 61 70", "[63 62 61] 70"),
        ("0 .. <1 2>", "<[0 1] [0 1 2]>"),
        ("60 .. 61*2 5 .. 5@2", "[60 61]*2 5@2"),
        ("60*<1 .. 2>", "60*[1 2]"),
        ("60 ~@0 62", "60 ~ 62"),
        ("60?0 62?1", "60 ~"),
        ("[36*4,38*2]", "36*4, 38*2"),
    ] {
        assert_eq!(events(text, 4), events(plain, 4), "{text}");
    }
}

/// Bjorklund's method as it is usually told, on lists.
fn bjorklund(pulses: usize, steps: usize) -> Vec<bool> {
    let (mut heads, mut tails) = (vec![vec![true]; pulses], vec![vec![false]; steps - pulses]);
    while heads.len().min(tails.len()) > 1 {
        let pairs = heads.len().min(tails.len());
        let left_over = [heads.split_off(pairs), tails.split_off(pairs)].concat();
        heads.iter_mut().zip(tails).for_each(|(head, tail)| head.extend(tail));
        tails = left_over;
    }
    [heads, tails].concat().concat()
}

#[test]
fn every_euclidean_rhythm_is_bjorklunds() {
    for steps in 1..=64 {
        for pulses in 0..=steps {
            let mut played = vec![false; steps];
            for (onset, ..) in events(&format!("60({pulses},{steps})"), 1) {
                played[(onset * steps as i64).numer() as usize] = true;
            }
            assert_eq!(played, bjorklund(pulses, steps), "({pulses},{steps})");
        }
    }
}

#[test]
fn a_question_mark_drops_its_share() {
    for (text, kept) in [("60?", 2_000), ("60?0.3", 2_800), ("60*4?0.75", 4_000)] {
        let count = events(text, 4_000).len();
        assert!(count.abs_diff(kept) < 150, "{text} kept {count}");
    }
}

#[test]
fn a_chord_is_dropped_whole_and_layers_apart() {
    let sizes = |text| {
        let events = events(text, 200);
        let mut sizes: Vec<_> = events.chunk_by(|a, b| a.0 == b.0).map(<[_]>::len).collect();
        sizes.sort();
        sizes.dedup();
        sizes
    };
    assert_eq!(sizes("c4'maj?"), [3]);
    assert_eq!(sizes("c4?, e4?, g4?"), [1, 2, 3]);
}

#[test]
fn a_bar_chooses_one_option_each_cycle() {
    let played = events("60 | 62 | 64", 3_000);
    assert_eq!(played.len(), 3_000);
    for key in [60, 62, 64] {
        assert!(played.iter().filter(|event| event.1 == key).count().abs_diff(1_000) < 100);
    }
}

#[test]
fn chance_depends_on_the_dice_and_never_changes() {
    let keys = |dice| -> String {
        let events = events_in(&pattern("[1|2|3]*16?0.25"), cycles(1), dice);
        events.iter().map(|event| event.1.to_string()).collect()
    };
    assert_eq!([keys(0), keys(1)], ["3322221221132", "1312123111311"]);
}

#[test]
fn a_value_is_read_anywhere_in_its_step() {
    let pattern = pattern("1 [2 ~] <3 4> [5,6]");
    let at = |position| pattern.value_at(frac(position), 0).map(|pitch| pitch.key);
    let found = ["0", "1/5", "1/4", "3/8", "1/2", "11/7", "99/100", "-1/2"].map(at);
    assert_eq!(found, [Some(1), Some(1), Some(2), None, Some(3), Some(4), Some(5), Some(4)]);
}

#[test]
fn the_last_onset_is_found_across_long_rests() {
    let last = |text, start: &str, end: &str| {
        let found = pattern(text).last_before(Span::new(frac(start), frac(end)), 0);
        found.map(|(onset, pitch)| (onset, pitch.key))
    };
    assert_eq!(last("1 2 3 4", "0", "3/2"), Some((frac("5/4"), 2)));
    assert_eq!(last("<7 ~!9999>", "0", "9000"), Some((Frac::ZERO, 7)));
    assert_eq!(last("<7 ~!9999>", "1", "9000"), None);
    assert_eq!(last("7?1", "0", "1000000000000"), None);
}

#[test]
fn describes_itself() {
    let facts = |text| {
        let pattern = pattern(text);
        (pattern.steps(), pattern.period(), pattern.most_events(), pattern.denominator())
    };
    assert_eq!(facts("1 2@2 ~ 3!2"), (frac("6"), Some(1), 4, 6));
    assert_eq!(facts("<1 2 [3 4]> 5, 6 7 8"), (frac("2"), Some(3), 6, 12));
    assert_eq!(facts("<[1*16]!64 2>"), (Frac::ONE, Some(65), 16, 16));
    assert_eq!(facts("1 . 2 3?"), (frac("2"), None, 3, 4));
    assert_eq!(pattern("<[1 2]!31 [3 4(3,8)]>").longest(), frac("1/2"));
    assert_eq!(pattern("c4").as_constant().map(|pitch| pitch.key), Some(60));
    assert_eq!(pattern("c4 e4").as_constant(), None);
    assert_eq!(pattern("1(3,8) [2, 3]").stacked_at(), Some(9..10));
    assert_eq!(Pattern::constant(7).value_at(frac("-7/3"), 0), Some(7));
}

#[test]
fn a_long_melody_may_go_a_step_a_cycle() {
    let melody = pattern(&format!("<{}>", "[60 62 64 65] ".repeat(20_000)));
    assert_eq!(melody.most_events(), 4);
    assert_eq!(events_in(&melody, Span::new(frac("19999"), frac("20001")), 0).len(), 8);
}

#[test]
fn queries_do_not_allocate() {
    let pattern = pattern("[bd(<3 5>,8,1) | c4'min7!3]*<1 2>, {1 2 3}%4?");
    let mut count = 0;
    let allocations = allocation_counter::measure(|| {
        pattern.query(cycles(64), 9, |_, _| count += 1);
        count += usize::from(pattern.value_at(Frac::new(5, 3), 9).is_some());
        count += usize::from(pattern.last_before(cycles(64), 9).is_some());
    });
    assert!(count > 500);
    assert_eq!(allocations.count_total, 0);
}
