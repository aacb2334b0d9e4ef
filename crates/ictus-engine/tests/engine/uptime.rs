//! A daemon that has been up for days or months plays as a fresh one does.

use ictus_engine::Settings;
use ictus_time::Nanos;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::laws::assert_replay_of;
use crate::random::{any_song, command, rig, song};
use crate::workbench::{Bench, following, instant, jitter, output, settings};

const DAY: f64 = 86_400.0;

/// Nothing here takes clock, so that the days pass at once.
fn idle(settings: Settings) -> Bench {
    let quiet = rig().into_iter().map(|out| output(&out.name, |it| it.latency = out.latency));
    Bench::with(settings, quiet.collect())
}

#[test]
fn a_followed_clock_gives_the_same_notes_on_any_day_and_at_any_bar() {
    let follow = |days: f64, bar: u32| {
        let mut bench = idle(following(&["[[track]]\nnotes = '60*20'"]));
        let start = instant(days * DAY);
        bench.command(days * DAY - 1.0, &format!("seek {bar}")).unwrap();
        bench.hear(start - Nanos::from_millis(10), &[0xFB]);
        for pulse in 0..12 * 96 {
            bench.hear(start + Nanos::from_secs_f64(pulse as f64 / 48.0 + jitter(pulse)), &[0xF8]);
        }
        let ons = bench.sent.iter().filter(|sent| sent.bytes[0] == 0x90);
        ons.map(|sent| sent.due - start).collect::<Vec<Nanos>>()
    };
    let fresh = follow(0.0, 1);
    assert_eq!(fresh.len(), 240);
    for (days, bar) in [(2.0, 90_000), (30.0, 1), (365.0, 1), (365.0, 15_000_000)] {
        let late = follow(days, bar);
        assert_eq!(late.len(), fresh.len());
        let worst = late.iter().zip(&fresh).map(|(late, fresh)| (*late - *fresh).0.abs()).max();
        assert!(worst < Some(1_000), "{worst:?} ns off on day {days}, at bar {bar}");
    }
}

#[derive(Clone, Debug)]
enum Turn {
    Pulses { count: usize, micros: i64 },
    Message(Vec<u8>),
    Command(String),
    Silence { millis: i64 },
}

fn turn() -> impl Strategy<Value = Turn> {
    let message = prop_oneof![
        Just(vec![0xFA]),
        Just(vec![0xFB]),
        Just(vec![0xFC]),
        (0..64_u8).prop_map(|sixteenths| vec![0xF2, sixteenths, 0]),
    ];
    prop_oneof![
        4 => (1..100_usize, 5_000..40_000_i64).prop_map(|(count, micros)| Turn::Pulses { count, micros }),
        2 => message.prop_map(Turn::Message),
        3 => command().prop_map(Turn::Command),
        1 => (1..1_200_i64).prop_map(|millis| Turn::Silence { millis }),
    ]
}

proptest! {
    #![proptest_config(Config {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 100,
        cases: 32,
        ..Config::default()
    })]

    #[test]
    fn whatever_a_leader_sends_on_any_day_its_stop_leaves_nothing_sounding_and_the_take_replays(
        first in any_song(),
        second in any_song(),
        days in prop_oneof![Just(0.0), 0.0..1_000.0],
        turns in prop::collection::vec(turn(), 1..20),
    ) {
        let mut bench = idle(following(&[&first, &second]));
        bench.hear(instant(days * DAY), &[0xFA]);
        for turn in turns {
            let now = bench.world.now;
            match turn {
                Turn::Pulses { count, micros } => (1..=count).for_each(|pulse| {
                    let due = now + Nanos::from_micros(micros * pulse as i64);
                    bench.hear(due + Nanos::from_secs_f64(jitter(pulse)), &[0xF8]);
                }),
                Turn::Message(bytes) => bench.hear(now + Nanos::from_millis(1), &bytes),
                // Some are refused, such as a change of tempo.
                Turn::Command(line) => {
                    drop(bench.controller.execute(&line.parse().unwrap(), &mut bench.world));
                }
                Turn::Silence { millis } => bench.run_to(now + Nanos::from_millis(millis)),
            }
        }
        bench.hear(bench.world.now + Nanos::from_millis(1), &[0xFC]);
        bench.run_to(bench.world.now + Nanos::from_millis(1_200));
        bench.assert_at_rest();
        bench.controller.execute(&"stop".parse().unwrap(), &mut bench.world).unwrap();
        bench.run_to(bench.world.now + Nanos::from_millis(100));
        assert_replay_of(bench, following(&[&first, &second]));
    }

    #[test]
    fn commands_give_the_same_notes_on_any_day(
        first in song(),
        second in song(),
        days in 1..1_000_i64,
        take in prop::collection::vec((1..1_500_i64, command()), 1..20),
    ) {
        // An early track can put a pause a nanosecond after a note, where rounding would decide.
        let [first, second] = [first, second].map(|song| song.replace("-15ms", "15ms"));
        let perform = |days: i64| {
            let mut bench = idle(settings(&[&first, &second]));
            let start = Nanos::from_secs(days * 86_400 + 1);
            let ends = [(1, "start".to_owned()), (1, "stop".to_owned())];
            bench.run_to(start);
            for (millis, line) in ends[..1].iter().chain(&take).chain(&ends[1..]) {
                // The odd microseconds keep the other commands off the notes.
                bench.run_to(bench.world.now + Nanos::from_micros(millis * 1_000 + 37));
                drop(bench.controller.execute(&line.parse().unwrap(), &mut bench.world));
            }
            bench.run_to(bench.world.now + Nanos::from_millis(500));
            bench.assert_at_rest();
            let ons = bench.sent.into_iter().filter(|sent| sent.bytes[0] & 0xF0 == 0x90);
            let mut notes: Vec<_> = ons.map(|on| (on.bytes, on.due - start)).collect();
            notes.sort();
            notes
        };
        let (fresh, late) = (perform(0), perform(days));
        prop_assert_eq!(fresh.len(), late.len());
        for (fresh, late) in fresh.iter().zip(&late) {
            prop_assert_eq!(&fresh.0, &late.0);
            prop_assert!((fresh.1 - late.1).0.abs() < 10_000, "{fresh:?} became {late:?}");
        }
    }
}
