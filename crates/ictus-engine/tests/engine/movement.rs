//! Curves and loose timing, as they are played live.

use ictus_song::export::Excerpt;
use ictus_song::{Message, Song};
use ictus_time::Nanos;

use crate::workbench::{Bench, ORIGIN, instant, seconds};

const SWEEP: &str =
    "[[track]]\nname = 'a'\ncc.74 = { shape = 'ramp', from = 0, to = 80, cycle = '8 bars' }";

/// The value of controller 74 in the synth at each of these seconds.
fn cutoffs<const N: usize>(bench: &Bench, times: [f64; N]) -> [u8; N] {
    times.map(|time| {
        let mut sent = bench.sent.iter().filter(|sent| sent.due <= instant(time));
        sent.rfind(|sent| sent.bytes.starts_with(&[0xB0, 74])).unwrap().bytes[2]
    })
}

#[test]
fn what_is_played_is_what_is_exported() {
    let text = "bars = 4\nchange = [{ bar = 4, tempo = 200, ramp = 'linear' }]
        [[track]]\nnotes = '[60 62]*8'\ndelay = '0 -9ms 14ms'\ngate = 0.4
        humanize = { time = '6ms', velocity = 20 }\ncc.74 = { shape = 'sine', cycle = '3 beats' }";
    let song = Song::parse(text).unwrap();
    let exported = Excerpt::new(&song, None).unwrap().events().map(|timed| {
        let bytes = match timed.event.message {
            Message::Note { key, velocity, .. } => vec![0x90, key, velocity],
            Message::Control { number, value } => vec![0xB0, number, value],
            other => panic!("{other:?}"),
        };
        (timed.time, bytes)
    });
    let exported: Vec<_> = exported.collect();
    let bench = Bench::new(text).play("0 start; 9 stop");
    let played = bench.sent.iter().filter(|sent| sent.bytes[0] != 0x80);
    let played: Vec<_> = played.map(|sent| (sent.due - ORIGIN, sent.bytes.clone())).collect();
    assert_eq!(played.len(), exported.len());
    for (played, exported) in played.iter().zip(&exported) {
        assert!(played.1 == exported.1 && played.0.0.abs_diff(exported.0.0) <= 2, "{played:?}");
    }
    bench.assert_at_rest();
}

#[test]
fn a_curve_is_right_after_a_seek_a_pause_and_a_mute() {
    let take = "0 start; 1 seek 5 now; 3 pause; 4 start; 5 mute a now; 7 unmute a now; 9 stop";
    let bench = Bench::new(SWEEP).play(take);
    assert_eq!(cutoffs(&bench, [0.0, 1.0, 3.0, 4.0, 7.0, 8.0]), [0, 40, 50, 50, 65, 70]);
}

#[test]
fn a_loop_takes_a_curve_back_with_it() {
    let song = "[[track]]\ncc.74 = { shape = 'square', cycle = '4 bars' }";
    let bench = Bench::new(song).play("0 loop 2 4 now; 0 start; 9 stop");
    assert_eq!(cutoffs(&bench, [3.0, 5.0, 6.0, 8.0]), [0, 127, 0, 127]);
}

#[test]
fn a_field_that_is_set_moves_the_curve_at_once() {
    let song = "[[track]]\nname = 'a'\ncc.74 = { shape = 'square', to = 50, cycle = '4 bars' }";
    let bench = Bench::new(song).play("0 start; 5 set a cc.74.to 90 now; 6 stop");
    assert_eq!(cutoffs(&bench, [4.9, 5.0]), [50, 90]);
}

#[test]
fn a_faster_live_tempo_sends_no_more_than_a_hundred_values_a_second() {
    let song = "[[track]]\nbend = { shape = 'sine' }";
    let bench = Bench::new(song).play("0 start; 1 ramp 400 2; 4 speed 3; 6 stop");
    let times: Vec<Nanos> = bench.sent.iter().map(|sent| sent.due).collect();
    for second in 0..6 {
        let count = times.iter().filter(|&&due| seconds(due).floor() == second.into()).count();
        assert!((25..=100).contains(&count), "{count} in second {second}");
    }
}

#[test]
fn the_densest_burst_that_loads_is_played_whole() {
    for (notes, count) in [("~@500 c5*4000 ~@499", 4_000), ("~@16 [c5*15600]@4 ~@20", 15_600)] {
        let song = format!("bars = 1\n[[track]]\nnotes = '{notes}'");
        let bench = Bench::new(&song).play("0 start; 3 stop");
        assert_eq!(bench.notes().len(), count);
        bench.assert_at_rest();
    }
}
