//! What chains of functions make of patterns, and which chains are refused.

use super::{cycles, events, events_in, expected_events, pattern};
use crate::notation::{NotationError, Pattern, Pitch, Transform};
use crate::text::NamedPatterns;

pub(super) fn transformed(
    notes: &Pattern<Pitch>,
    chain: &str,
) -> Result<Pattern<Pitch>, NotationError> {
    let mut names = NamedPatterns::default();
    names.add("gaps", "1 0 1");
    let add =
        |pitch: Pitch, added| Pitch { key: pitch.key.wrapping_add_signed(added as i8), ..pitch };
    notes.transformed(&Transform::parse(chain, &names)?, add)
}

fn keys(text: &str, chain: &str, count: i64) -> Vec<u8> {
    let events = events_in(&transformed(&pattern(text), chain).unwrap(), cycles(count), 0);
    events.iter().map(|event| event.1).collect()
}

#[test]
fn plays_the_reference_vectors() {
    let vectors = include_str!("../../../../../../vectors/transforms.jsonl");
    assert_eq!(vectors.lines().count(), 90);
    for line in vectors.lines() {
        let case: serde_json::Value = serde_json::from_str(line).unwrap();
        let [text, chain] = ["pattern", "transform"].map(|key| case[key].as_str().unwrap());
        let pattern = transformed(&pattern(text), chain).unwrap();
        let mut played = events_in(&pattern, cycles(case["cycles"].as_i64().unwrap()), 0);
        played.sort();
        assert_eq!(played, expected_events(&case), "{text} with {chain}");
    }
}

#[test]
fn a_chain_is_read_as_people_paste_it() {
    for (chain, plain) in [
        ("", "1 2 3"),
        (".rev();", "3 2 1"),
        ("REV\n  // louder\n  .add( note(\"<1 2>\") ,)", "<[4 3 2] [5 4 3]>"),
        ("every(2, (p) => p.rev().add(n(1)))", "<[4 3 2] [1 2 3]>"),
        ("every(2, x=>x)", "1 2 3"),
        ("late(-1 / 3)", "2 3 1"),
        ("fast(.5)", "[1 2 3]/2"),
        ("mask($gaps)", "1 ~ 3"),
        ("struct(`$gaps ~`)", "1 ~ 2 ~ ~ ~"),
        ("superimpose(add(1), add(2).add(2))", "1 2 3, 2 3 4, 5 6 7"),
        ("add('0, 7')", "1 2 3, 8 9 10"),
        ("slow('<0 1>')", "<~ [1 2 3]>"),
        ("fast('~')", "~"),
        ("degradeBy('0 1 0')", "1 ~ 3"),
        ("sometimesBy('<0 1>', rev)", "<[1 2 3] [3 2 1]>"),
    ] {
        let pattern = transformed(&pattern("1 2 3"), chain).unwrap();
        assert_eq!(events_in(&pattern, cycles(4), 0), events(plain, 4), "{chain}");
    }
}

#[test]
fn chance_takes_its_share_and_loses_no_note() {
    for (name, share) in
        [("sometimes(", 2_000), ("often(", 3_000), ("rarely(", 1_000), ("sometimesBy(0.1,", 400)]
    {
        let keys = keys("1*4", &format!("{name}add(1))"), 1_000);
        assert_eq!(keys.len(), 4_000);
        assert!(keys.iter().filter(|&&key| key == 2).count().abs_diff(share) < 120, "{name}");
    }
    let kept = keys("1*4?", "degradeBy(0.5).degradeBy(0.5)", 1_000).len();
    assert!(kept.abs_diff(500) < 80, "each throws its own dice, but {kept} are left");
}

#[test]
fn a_shuffle_plays_each_slice_once_in_every_order() {
    let keys = keys("1 2 3", "shuffle(3)", 600);
    let mut orders = std::collections::BTreeMap::new();
    keys.chunks(3).for_each(|order| *orders.entry(order).or_insert(0_u32) += 1);
    assert_eq!(orders.len(), 6);
    for (order, count) in orders {
        assert!(order.iter().product::<u8>() == 6 && count.abs_diff(100) < 35, "{order:?}");
    }
}

#[test]
fn an_echo_fades_and_keeps_its_atom() {
    let (mut heard, echoed) = (Vec::new(), transformed(&pattern("1 ~ ~ ~"), "echo(3, 1/4, 0.5)"));
    echoed
        .unwrap()
        .events(cycles(1), 0, |event| heard.push((event.origin.atom, event.origin.gain)));
    assert_eq!(heard, [(0, 1.0), (0, 0.5), (0, 0.25)]);
}

#[test]
fn a_mistake_is_underlined_and_explained() {
    let twelve = "'<1 2 3 4 5 6 7 8 9 10 11 12>'";
    let branched = format!("{}rev{}", format!("every({twelve}, ").repeat(20), ")".repeat(20));
    for (chain, underlined, says) in [
        ("rev.palindrom()", "palindrom", "did you mean `palindrome`"),
        ("every(4, x => x.jux(rev))", "jux", "there is no function `jux`; the functions are fast,"),
        ("gain(0.5)", "gain", "key `velocity`"),
        ("fast", "fast", "takes one number or pattern; as in fast(2)"),
        ("every(4)", "every(4)", "and then a function"),
        ("every(rev, 4)", "rev", "a whole number from 1"),
        ("every(4, 2)", "2", "expected a function"),
        ("rev(1)", "1", "no arguments"),
        ("fast(2", "(", "never closed"),
        ("fast('2)", "'", "never closed"),
        ("fast(<1 2>)", "<", "single quotes"),
        ("mask(1 0)", "0", "single quotes"),
        ("fast(2) rev", "r", "expected `.`"),
        ("fast(2).", ".", "a function after this"),
        ("fast(1/0)", "1/0", "from 0 up"),
        ("add('0 <7 1.5>')", "1.5", "a whole number"),
        ("add('0 [7')", "[", "never closed"),
        ("mask('')", "", "empty"),
        ("mask($gap)", "$gap", "did you mean `gaps`"),
        ("struct('x o')", "o", "for off"),
        ("euclid(8, 3)", "euclid(8, 3)", "pulses come first"),
        ("off(1/8, x => y.rev())", "y", "expected `x`"),
        ("ply(1000).rev.fast(1000)", "fast(1000)", "65536 events"),
        ("echo(64, 1/7, 1).echo(64, 1/7, 1).echo(64, 1/7, 1)", "echo(64, 1/7, 1)", "65536 events"),
        ("slow(9999).slow(9999)", "slow(9999)", "lasts more than"),
        ("late(1/99999989).late(1/99999971)", "late(1/99999971)", "too finely"),
        (&"rev.".repeat(300), "rev", "more than 256 functions"),
        (&"often(".repeat(300), "(", "more than 64 deep"),
    ] {
        let error = transformed(&pattern("1 2"), chain).expect_err(chain);
        let told = format!("{}; {}", error.message, error.hint.unwrap());
        assert!(told.contains(says), "{chain}: {told}");
        assert_eq!(&chain[error.range], underlined, "{told}");
    }
    let error = transformed(&pattern("1"), &branched).map(|_| ()).unwrap_err();
    assert!(error.message.contains("combinations"), "{}", error.message);
}

#[test]
fn queries_do_not_allocate() {
    let chain = "every(2, rev).off(1/8, add('0 7')).chunk(4, ply(2)).shuffle(8).euclid(5, 8)\
                 .iter(3).linger(0.5).sometimes(echo(2, 1/16, 0.5))";
    let (pattern, mut count) = (transformed(&pattern("1 2 3"), chain).unwrap(), 0);
    let allocations =
        allocation_counter::measure(|| pattern.query(cycles(64), 9, |_, _| count += 1));
    assert!(count > 500);
    assert_eq!(allocations.count_total, 0);
}
