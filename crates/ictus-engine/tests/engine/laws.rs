//! What holds for any song and any commands.

use std::ops::ControlFlow;
use std::sync::Arc;

use ictus_engine::{Notice, Record, Signal, Step, simulate};
use ictus_song::Song;
use ictus_time::Nanos;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::random::{command, rig, song};
use crate::workbench::{Bench, ORIGIN, Sent, settings};

/// Commands with their times, which often coincide or fall on beats.
fn take() -> impl Strategy<Value = Vec<(f64, String)>> {
    let gap = prop_oneof![Just(0), 1..30, 1..1_500, Just(500)];
    prop::collection::vec((gap, command()), 1..25).prop_map(|steps| {
        let mut millis = 0;
        let mut take = vec![(0.0, "start".to_owned())];
        for (gap, command) in steps {
            millis += gap;
            take.push((f64::from(millis) / 1e3, command));
        }
        take.push((f64::from(millis) / 1e3 + 1.0, "stop".into()));
        take
    })
}

fn perform(songs: &[&str], take: &[(f64, String)], [lookahead, slice, notice]: [i64; 3]) -> Bench {
    let mut settings = settings(songs);
    settings.lookahead = Nanos::from_millis(lookahead);
    let mut bench = Bench::with(settings, rig());
    (bench.slice, bench.notice) = (Nanos::from_micros(slice), Nanos::from_millis(notice));
    for (at, command) in take {
        // A refusal is as much a part of the performance as anything else.
        let _ = bench.command(*at, command);
    }
    bench.run_to(bench.world.now + Nanos::from_millis(notice + 100));
    bench
}

/// Up to the last command, by output, and without the pulses that tick on while stopped.
fn comparable(mut sent: Vec<Sent>, end: Nanos) -> Vec<Sent> {
    sent.sort_by(|a, b| a.out.cmp(&b.out));
    let mut is_running = false;
    sent.retain(|sent| {
        is_running = matches!(sent.bytes[0], 0xFA | 0xFB) || (is_running && sent.bytes[0] != 0xFC);
        sent.due > ORIGIN - Nanos::from_secs(1)
            && sent.due <= end
            && (is_running || sent.bytes != [0xF8])
    });
    sent
}

fn assert_same(left: Vec<Sent>, right: Vec<Sent>, end: Nanos) {
    let (left, right) = (comparable(left, end), comparable(right, end));
    let first_difference = left.iter().zip(&right).take_while(|(a, b)| a == b).count();
    let from =
        |sent: &[Sent]| sent.iter().skip(first_difference).take(4).cloned().collect::<Vec<_>>();
    assert_eq!(from(&left), from(&right));
}

proptest! {
    #![proptest_config(Config {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        cases: 64,
        max_shrink_iters: 100,
        ..Config::default()
    })]

    #[test]
    fn every_note_ends_and_the_output_is_the_same_however_time_is_sliced(
        first in song(),
        second in song(),
        take in take(),
        pace in (5..500_i64, 3_000..90_000_i64, 25..200_i64),
    ) {
        let usual = perform(&[&first, &second], &take, [100, 1_000_000, 25]);
        let other = perform(&[&first, &second], &take, pace.into());
        usual.assert_at_rest();
        other.assert_at_rest();
        let end = usual.world.now.min(other.world.now);
        assert_same(usual.sent, other.sent, end);
    }

    #[test]
    fn the_commands_as_they_acted_replay_to_the_same_messages(
        first in song(),
        second in song(),
        take in take(),
    ) {
        let live = perform(&[&first, &second], &take, [100, 1_000_000, 0]);
        let steps: Vec<(Nanos, Step)> = live.notices.iter().filter_map(|notice| match notice {
            Notice::Acted { at, command, .. } => Some((*at, Step::Command(command.clone()))),
            _ => None,
        }).collect();
        let (end, mut replayed) = (steps.last().unwrap().0, vec![]);
        simulate(settings(&[&first, &second]), &rig(), Arc::new(Song::empty()), steps, |due, record| {
            match record {
                Record::Signal { out, signal: Signal::Midi { bytes, .. } } => {
                    replayed.push(Sent { due, out: out.name.clone(), bytes: bytes.to_vec() });
                }
                Record::Error(error) => panic!("{error}"),
                _ => {}
            }
            ControlFlow::Continue(())
        }).unwrap();
        prop_assert!(replayed.is_sorted_by_key(|sent| sent.due));
        assert_same(live.sent, replayed, end);
    }
}
