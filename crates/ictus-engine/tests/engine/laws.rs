//! What holds for any song and any commands.

use std::ops::ControlFlow;
use std::sync::Arc;

use ictus_engine::{Notice, OutputSettings, Record, Signal, Step, simulate};
use ictus_song::Song;
use ictus_time::Nanos;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};

use crate::bench::{Bench, ORIGIN, Sent, output, settings};

fn choice(options: &'static str) -> impl Strategy<Value = &'static str> {
    select(options.split(';').map(str::trim).collect::<Vec<_>>())
}

fn track(name: &'static str) -> impl Strategy<Value = String> {
    let notes = choice(
        "60 62 64; 60*7; [60,64]/3; <60 [62 60]> 64?; 60(5,8) . 62|64; {60 62 64}%5; [60,60] ~",
    );
    let gate = choice("0.9; 1; 2.5; '30ms'; '3s'");
    let extra = choice(
        "cc.64 = '127 0 127'; bend = '<0 4000>'; program = 7; chance = 0.6; swing = '2/3';
        meter = '5/8'; speed = '3/2'; step = '1/12'; when = '!2:3'; channel = 2; mute = true;
        sysex = 'F0 7D F7'; out = 'other'; out = 'audio'",
    );
    let delay = choice("0ms; 0ms; -15ms; 40ms");
    (notes, gate, extra, delay).prop_map(move |(notes, gate, extra, delay)| {
        format!("[[track]]\nname = '{name}'\nnotes = '{notes}'\ngate = {gate}\n{extra}\ndelay = '{delay}'\n")
    })
}

fn song() -> impl Strategy<Value = String> {
    let top = (choice("120; 133; 301"), choice("4/4; 7/11; 2+2+3/8"), any::<[bool; 2]>());
    let last = choice("tempo = 180; only = ['a']; track.b.channel = 3; track.a.mute = true");
    (top, track("a"), track("b"), track("c"), last, 0..3).prop_map(
        |((tempo, meter, [loops, holds]), a, b, c, last, third)| {
            let c = if third > 0 { c.as_str() } else { "" };
            format!(
                "tempo = {tempo}\nmeter = '{meter}'\nloop = {loops}\ncount_in = {}\n{a}{b}{c}
                [[change]]\nbar = 2\ntempo = 200\nramp = 'linear'
                [[section]]\nname = 'x'\nbars = 2\nhold = {holds}
                [[section]]\nname = 'y'\nbars = 3\n{last}",
                third / 2
            )
        },
    )
}

/// Commands with their times, which often coincide or fall on beats.
fn take() -> impl Strategy<Value = Vec<(f64, String)>> {
    let verb = choice(
        "start; start; start; pause; stop; seek 2; seek 1:2.5; seek 7.3q; loop 1 2; loop 2:2 4;
        loop off; tempo 97; tempo reset; ramp 250 1; ramp 70 2 exponential; speed 2; speed 1; tap;
        nudge 30; nudge -30; mute a; unmute a; mute c; solo b; unsolo b; cue x; cue y; fill on;
        panic; reload song.toml; reload 2.toml; load 2.toml; set a transpose 2; set b channel 5",
    );
    let timing = choice("; ; ; now; at beat; at bar; at section");
    let gap = prop_oneof![Just(0), 1..30, 1..1_500, Just(500)];
    prop::collection::vec((gap, verb, timing), 1..25).prop_map(|steps| {
        let mut millis = 0;
        let mut take = vec![(0.0, "start".to_owned())];
        for (gap, verb, timing) in steps {
            millis += gap;
            take.push((f64::from(millis) / 1e3, format!("{verb} {timing}")));
        }
        take.push((f64::from(millis) / 1e3 + 1.0, "stop".into()));
        take
    })
}

fn rig() -> Vec<OutputSettings> {
    let synth = output("synth", |it| (it.clock, it.mtc) = (true, "25".parse().ok()));
    vec![synth, output("other", |it| it.latency = Nanos::from_millis(7)), output("audio", |_| {})]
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
