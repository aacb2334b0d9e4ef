//! Following another machine's MIDI clock.

use ictus_engine::{ClockState, Notice, Warning};
use ictus_time::{Frac, Nanos, State};

use crate::workbench::{Bench, following, instant, jitter, output, seconds};

const BAR_NUMBERS: &str = "[[track]]\nnotes = '<1 2 3 4>'\ngate = 1";
const AT_120: f64 = 1.0 / 48.0;

fn follower(song: &str, latency: Nanos) -> Bench {
    Bench::with(following(&[song]), vec![output("synth", |it| it.latency = latency)])
}

fn send_pulses(bench: &mut Bench, from: f64, count: u32) {
    for pulse in 0..count {
        bench.hear(instant(from + f64::from(pulse) * AT_120), &[0xF8]);
    }
}

#[test]
fn stop_continue_and_song_position_are_obeyed() {
    let mut bench = follower(BAR_NUMBERS, Nanos::ZERO);
    bench.hear(instant(0.0), &[0xFC]);
    send_pulses(&mut bench, 0.1, 24);
    assert_eq!(bench.status(0.7).position, Frac::ZERO);
    for (time, sixteenths) in [(1.0, 32), (3.0, 0)] {
        bench.hear(instant(time - 0.02), &[0xF2, sixteenths, 0]);
        bench.hear(instant(time - 0.01), &[0xFB]);
        send_pulses(&mut bench, time, 24);
        bench.hear(instant(time + 0.49), &[0xFC]);
    }
    let status = bench.status(4.0);
    assert_eq!((status.state, status.position), (State::Paused, Frac::new(1, 4)));
    assert_eq!(bench.notes(), [(1.0, 3), (3.0, 1)]);
    assert_eq!(bench.refusal(5.0, "tempo 100"), "following");
    bench.assert_at_rest();
}

#[test]
fn ten_minutes_of_jittery_pulses_are_exactly_300_bars() {
    let mut bench = follower("tempo = 90\n[[track]]\nnotes = '60'", Nanos::ZERO);
    bench.hear(instant(-0.01), &[0xFA]);
    for pulse in 0..28_800 {
        let arrival = pulse as f64 * AT_120 + jitter(pulse);
        if pulse % 37 == 1 {
            let status = bench.status(arrival - 1e-8);
            assert!(status.position.to_f64() * 96.0 <= pulse as f64 + 1e-6, "ahead at {pulse}");
            assert!(status.position.to_f64() * 96.0 > pulse as f64 - 1.0, "behind at {pulse}");
            assert!(pulse < 192 || (status.tempo - 120.0).abs() < 0.5, "{}", status.tempo);
        }
        bench.hear(instant(arrival), &[0xF8]);
    }
    bench.hear(instant(599.99), &[0xFC]);
    assert_eq!(bench.status(601.0).position, Frac::int(300));
    assert_eq!(bench.keys().len(), 300);
    assert_eq!(bench.notes()[0].0, seconds(instant(jitter(0))), "the downbeat leaves on its pulse");
}

#[test]
fn notes_keep_to_the_true_grid_two_bars_after_a_start_or_a_tempo_step() {
    let song = "[[track]]\nnotes = '60*20'\n[[change]]\nbar = 4\ntempo = 70";
    for (second_tempo, latency) in [(140.0, 0), (121.0, 0), (60.0, 0), (240.0, 0), (100.0, 30)] {
        let time_of =
            |bars: f64| bars.min(8.0) * 2.0 + (bars - 8.0).max(0.0) * 240.0 / second_tempo;
        let mut bench = follower(song, Nanos::from_millis(latency));
        bench.hear(instant(-0.1), &[0xFA]);
        for pulse in 0..16 * 96 {
            bench.hear(instant(time_of(pulse as f64 / 96.0) + jitter(pulse)), &[0xF8]);
            if pulse == 10 * 96 {
                let tempo = bench.controller.snapshot(&mut bench.world).tempo;
                assert!((tempo - second_tempo).abs() < 0.5, "{tempo} for {second_tempo}");
            }
        }
        let notes = bench.notes();
        for settled in [40..160, 200..319] {
            let error = |n: usize| notes[n].0 + latency as f64 / 1e3 - time_of(n as f64 / 20.0);
            let squares: f64 = settled.clone().map(|note| error(note).powi(2)).sum();
            let rms = (squares / settled.len() as f64).sqrt();
            println!("{:.3} ms RMS in notes {settled:?}, with a step to {second_tempo}", rms * 1e3);
            assert!(rms < 0.000_25);
        }
    }
}

#[test]
fn a_looping_song_wraps_under_the_count() {
    let song = "meter = '7/11'\nbars = 1\nloop = true\n[[track]]\nnotes = '60'";
    let mut bench = follower(song, Nanos::ZERO);
    bench.hear(instant(-0.1), &[0xFA]);
    send_pulses(&mut bench, 0.0, 7 * 96 + 1);
    let notes = bench.status(14.1).pass.number;
    assert_eq!((notes, bench.keys().len()), (11, 12));
    for (note, bar) in bench.notes().iter().zip(0..) {
        assert!((note.0 - f64::from(bar) * 14.0 / 11.0).abs() < 1e-5, "{note:?}");
    }
}

#[test]
fn a_lost_clock_is_reported_and_survived() {
    let mut bench = follower(BAR_NUMBERS, Nanos::ZERO);
    bench.hear(instant(-0.1), &[0xFA]);
    send_pulses(&mut bench, 0.0, 25);
    let status = bench.status(10.0);
    assert_eq!((status.state, status.clock), (State::Paused, Some(ClockState::Lost)));
    assert_eq!(bench.log(), ["0 90 01 64", "1.5 80 01 40"]);
    assert!(bench.notices.iter().any(|it| matches!(it, Notice::Warning(Warning::ClockLost))));

    bench.hear(instant(30.4), &[0xFA]);
    send_pulses(&mut bench, 30.5, 3);
    let status = bench.status(30.55);
    assert_eq!((status.clock, status.tempo.round()), (Some(ClockState::Following), 120.0));
    assert_eq!(bench.notes()[1], (30.5, 1));
}
