//! What holds for every pattern.

use crate::notation::{Pattern, Pitch, pitches};
use ictus_time::{Frac, Span};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::events_in;
use super::transforms::transformed;

fn any_plain_pattern() -> impl Strategy<Value = Pattern<Pitch>> {
    let atom = select(&["60", "62", "bd", "c4'min", "~"][..]).prop_map(String::from);
    #[rustfmt::skip]
    let suffix = || select(&[
        "", "", "", "*2", "*1.5", "/3", "/0.7", "*<2 3>", "*[1 2.5]", "/<1 2>", "*[1|2]", "@2",
        "@0.5", " _", "!3", "!2?", "?", "(3,8)", "(<2 3>,5,[0 1])", "(-1,3)/2",
    ][..]);
    let text = atom.prop_recursive(3, 16, 4, move |inner| {
        let step = (inner, suffix()).prop_map(|(term, suffix)| term + suffix);
        let brackets = select(&[("[", "]"), ("<", ">"), ("{", "}"), ("{", "}%<3 2>")][..]);
        let between = select(&[" ", " ", " ", ", ", " | ", " . "][..]);
        (prop::collection::vec(step, 1..4), brackets, between)
            .prop_map(|(steps, (open, close), gap)| format!("{open}{}{close}", steps.join(gap)))
    });
    text.prop_filter_map("past a limit", |text| Pattern::parse(&text, pitches).ok())
}

fn any_chain() -> impl Strategy<Value = String> {
    #[rustfmt::skip]
    let call = select(&[
        "fast(3/2)", "slow('<2 [1 3]>')", "early(1/3)", "late('0 0.25')", "late(2)", "rev", "palindrome",
        "iter(3)", "linger(3/8)", "linger('<0.25 1>')", "ply('<2 [3 1]>')", "struct('x [0 x] x@2, x/3')",
        "mask('[1 0 1](3,4)')", "euclid('<3 5>', 8)", "add('0 [7, 12] 3?')", "sub(2)", "shuffle(5)",
        "echo(3, 1/6, 0.5)", "degradeBy('0.2 0.7')",
    ][..]);
    call.prop_map(String::from).prop_recursive(3, 6, 2, |inner| {
        #[rustfmt::skip]
        let outer = select(&[
            "superimpose(", "off('<0.125 0.2>', ", "every(3, ", "lastOf('2 3', ", "chunk(3, ", "often(",
        ][..]);
        prop_oneof![
            (outer, inner.clone()).prop_map(|(outer, inner)| format!("{outer}{inner})")),
            (inner.clone(), inner).prop_map(|(first, second)| format!("{first}.{second}")),
        ]
    })
}

/// Half of them are transformed.
fn any_pattern() -> impl Strategy<Value = Pattern<Pitch>> {
    let chained = (any_plain_pattern(), any_chain())
        .prop_filter_map("past a limit", |(pattern, chain)| transformed(&pattern, &chain).ok());
    prop_oneof![any_plain_pattern(), chained]
}

fn any_position() -> impl Strategy<Value = Frac> {
    (-100..300_i64, select(&[48, 60, 77, 97][..])).prop_map(|(n, d)| Frac::new(n, d))
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 600,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn cutting_a_span_anywhere_gives_the_same_events(
        pattern in any_pattern(),
        mut cuts in prop::collection::vec(any_position(), 3..12),
        dice: u64,
    ) {
        cuts.sort();
        let piece = |cut: &[Frac]| events_in(&pattern, Span::new(cut[0], cut[cut.len() - 1]), dice);
        prop_assert_eq!(cuts.windows(2).flat_map(piece).collect::<Vec<_>>(), piece(&cuts));
    }

    #[test]
    fn the_bounds_hold(pattern in any_pattern(), cycle in -5..1_000_000_i64) {
        let in_cycle = |n: i64| events_in(&pattern, Span::new(n.into(), (n + 1).into()), 0);
        let events = in_cycle(cycle);
        prop_assert!(events.len() as u64 <= pattern.most_events());
        for &(onset, _, length) in &events {
            prop_assert!(length.is_positive() && length <= pattern.longest());
            prop_assert_eq!(pattern.denominator() % onset.denom(), 0);
            prop_assert_eq!(pattern.denominator() % length.denom(), 0);
        }
        if let Some(period) = pattern.period().map(|period| period as i64) {
            let moved: Vec<_> = events.iter().map(|&(at, k, l)| (at + period, k, l)).collect();
            prop_assert_eq!(in_cycle(cycle + period), moved);
        }
    }

    #[test]
    fn lookups_agree_with_the_events(pattern in any_pattern(), end in any_position()) {
        let span = Span::new(end - 3, end);
        let last = events_in(&pattern, span, 0).last().map(|&(onset, key, _)| (onset, key));
        let found = pattern.last_before(span, 0).map(|(onset, pitch)| (onset, pitch.key));
        let mut indexed = pattern.clone();
        indexed.index_onsets();
        prop_assert_eq!(indexed.last_before(span, 0).map(|(at, pitch)| (at, pitch.key)), found);
        prop_assert_eq!(found, last);
        prop_assert!(last.is_none_or(|(onset, _)| pattern.value_at(onset, 0).is_some()));
    }

    #[test]
    fn the_ends_of_time_do_not_overflow(pattern in any_pattern()) {
        for start in [i64::MIN + 1, i64::MAX - 1] {
            let events = events_in(&pattern, Span::new(start.into(), (start + 1).into()), 0);
            prop_assert!(events.len() as u64 <= pattern.most_events());
        }
    }

    #[test]
    fn any_chain_is_read_or_refused_at_a_real_place(
        text in r"(fast|rev|every|add|x|=>|note|//|\$|[().,'/ \n<>~♯;12-]){0,12}",
    ) {
        if let Err(error) = transformed(&super::pattern("1 2"), &text) {
            prop_assert!(text.get(error.range).is_some());
        }
    }

    #[test]
    fn any_text_is_read_or_refused_at_a_real_place(text in r"[\[\]<>{}(),|*/!@?%~._ 0129c♯'-]{0,14}") {
        if let Err(error) = Pattern::parse(&text, pitches) {
            prop_assert!(text.get(error.range).is_some());
        }
    }
}
