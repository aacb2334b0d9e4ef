//! What holds for any song and any commands.

use std::ops::ControlFlow;
use std::sync::Arc;

use ictus_engine::{Notice, Record, Settings, Signal, Step, simulate};
use ictus_song::Song;
use ictus_time::{Nanos, State};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::random::{command, early_song, rig, song};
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

fn assert_replays(songs: &[&str], take: &[(f64, String)]) {
    assert_replay_of(perform(songs, take, [100, 1_000_000, 0]), settings(songs));
}

/// Replays what acted on `live`, or was given to it, which had these `settings`.
pub fn assert_replay_of(live: Bench, settings: Settings) {
    let mut as_given = false;
    let step = |notice: &Notice| match notice {
        Notice::AsGiven { at } => {
            as_given = true;
            Some((*at, Step::AsGiven))
        }
        Notice::Acted { .. } if as_given => None,
        Notice::Acted { at, command, .. } | Notice::Given { at, command, .. } => {
            Some((*at, Step::Command(command.clone())))
        }
        Notice::Heard { at, arrived, bytes } => {
            Some((*at, Step::Heard { bytes: bytes.clone(), arrived: Some(*arrived) }))
        }
        _ => None,
    };
    let steps: Vec<(Nanos, Step)> = live.notices.iter().filter_map(step).collect();
    let (end, mut replayed) = (steps.last().unwrap().0, vec![]);
    simulate(settings, &live.world.rig, Arc::new(Song::empty()), steps, |due, record| {
        match record {
            Record::Signal { out, signal: Signal::Midi { bytes, .. } } => {
                replayed.push(Sent { due, out: out.name.clone(), bytes: bytes.to_vec() });
            }
            // An order that failed after its wait on stage does so again.
            Record::Error(error) if !as_given => panic!("{error}"),
            _ => {}
        }
        ControlFlow::Continue(())
    })
    .unwrap();
    assert!(replayed.is_sorted_by_key(|sent| sent.due));
    assert_same(live.sent, replayed, end);
}

proptest! {
    #![proptest_config(Config {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        cases: 64,
        max_shrink_iters: 30,
        ..Config::default()
    })]

    #[test]
    fn every_note_ends_and_the_output_is_the_same_however_time_is_sliced(
        first in song(),
        second in song(),
        take in take(),
        pace in (5..500_i64, 3_000..90_000_i64, 40..200_i64),
    ) {
        let usual = perform(&[&first, &second], &take, [100, 1_000_000, 40]);
        let other = perform(&[&first, &second], &take, pace.into());
        usual.assert_at_rest();
        other.assert_at_rest();
        let end = usual.world.now.min(other.world.now);
        assert_same(usual.sent, other.sent, end);
    }

    #[test]
    fn that_holds_too_for_songs_that_play_too_early_to_wait_for(
        first in early_song(),
        second in early_song(),
        take in take(),
        (lookahead, slice) in (5..500_i64, 3_000..90_000_i64),
    ) {
        let usual = perform(&[&first, &second], &take, [100, 1_000_000, 0]);
        let other = perform(&[&first, &second], &take, [lookahead, slice, 0]);
        usual.assert_at_rest();
        other.assert_at_rest();
        let end = usual.world.now.min(other.world.now);
        assert_same(usual.sent.clone(), other.sent, end);
        assert_replay_of(usual, settings(&[&first, &second]));
    }

    #[test]
    fn a_song_that_is_left_to_end_leaves_nothing_sounding(
        songs in prop_oneof![[song(), song()], [early_song(), early_song()]],
        mut take in take(),
    ) {
        let [first, second] = songs.map(|song| {
            song.replace("loop = true", "loop = false").replace("hold = true", "hold = false")
        });
        take.pop();
        let mut bench = perform(&[&first, &second], &take, [500, 1_000_000, 25]);
        // Any `start` or `loop` that is still waiting has its turn first.
        for line in ["loop off at section", "loop off"] {
            bench.controller.execute(&line.parse().unwrap(), &mut bench.world).unwrap();
            bench.run_to(bench.world.now + Nanos::from_secs(40));
        }
        prop_assert_ne!(bench.controller.snapshot(&mut bench.world).state, State::Started);
        bench.assert_at_rest();
    }

    #[test]
    fn the_commands_as_they_acted_replay_to_the_same_messages(
        first in song(),
        second in song(),
        take in take(),
    ) {
        assert_replays(&[&first, &second], &take);
    }
}

/// Orders that meet on one instant, or within a negative delay of each other, which chance finds
/// too seldom.
#[test]
fn orders_that_crowd_together_replay_to_the_same_messages() {
    const PLAIN: &str = "[[track]]\nname = 'a'\nnotes = '60*7'\ncc.64 = 127";
    let early = format!("{PLAIN}\ndelay = '-15ms'");
    let counted = format!("count_in = 1\n{early}");
    let long = early.replace("60*7", "40/3");
    for (songs, take) in [
        ([counted.as_str(), PLAIN], "1.995 mute a at beat"),
        ([PLAIN, &early], "0.1 seek 2 at beat; 0.1 reload 2.toml"),
        ([&early, PLAIN], "0.1 pause at bar; 0.1 start at bar"),
        ([&early, PLAIN], "0.1 seek 1:2.5 at bar; 0.1 mute a at bar"),
        ([&early, PLAIN], "0.1 load 2.toml now; 0.1 panic"),
        ([&early, PLAIN], "0.1 load 2.toml; 0.1 mute a at section"),
        ([&early, PLAIN], "0.541 fill on; 0.541 mute a; 0.541 fill on at bar"),
        ([&long, PLAIN], "0.1 reload 2.toml now; 1.006 seek 2"),
    ] {
        println!("{take}");
        let take = format!("0 start; {take}; 3 stop");
        let lines = take.split("; ").map(|line| line.split_once(' ').unwrap());
        let take: Vec<_> = lines.map(|(at, line)| (at.parse().unwrap(), line.into())).collect();
        assert_replays(&songs, &take);
    }
}
