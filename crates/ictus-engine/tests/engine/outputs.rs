//! What an output does on its own: overflow, rejoining, thru, exit and its counts.

use ictus_engine::{OutputStats, Signal};
use ictus_time::Nanos;

use crate::workbench::{Bench, hex, instant, output, settings};

fn collect(sent: &mut Vec<String>) -> impl FnMut(Signal<'_>) {
    |signal| {
        if let Signal::Midi { bytes, .. } = signal {
            sent.push(hex(bytes));
        }
    }
}

fn pedalled_chord() -> Bench {
    let song =
        "[[track]]\nnotes = '[60,64]'\nbank = [1, 2]\nprogram = 5\ncc.64 = 127\nnrpn.300 = 129";
    Bench::with(settings(&[song]), vec![output("synth", |it| it.clock = true)]).play("0 start")
}

#[test]
fn at_exit_exactly_what_sounds_is_released_and_the_clock_stopped() {
    let (mut bench, mut sent) = (pedalled_chord(), vec![]);
    bench.world.outputs[0].1.release_all(collect(&mut sent));
    assert_eq!(sent, ["80 3C 40", "80 40 40", "B0 40 00", "FC"]);
    assert_eq!(bench.world.outputs[0].1.next_due(), None);
}

#[test]
fn a_device_that_returns_is_silenced_set_up_and_relocated() {
    let (mut bench, mut sent) = (pedalled_chord(), vec![]);
    bench.world.outputs[0].1.rejoin(collect(&mut sent));
    assert_eq!(sent[..5], ["80 3C 40", "80 40 40", "B0 40 00", "B0 7B 00", "B0 78 00"]);
    let setup = [
        "B0 00 01", "B0 20 02", "C0 05", "B0 40 7F", "B0 63 02", "B0 62 2C", "B0 06 01", "B0 26 01",
    ];
    assert_eq!(sent[50..58], setup);

    bench.sent.clear();
    bench.run_to(instant(0.26));
    assert_eq!(bench.log(), ["0.25 FC", "0.25 F2 02 00", "0.25 FB", "0.25 F8"]);
}

#[test]
fn notes_played_through_outlast_a_stop_but_not_the_exit() {
    let (mut bench, mut sent) = (Bench::new("[[track]]\nnotes = '~'").play("0 start"), vec![]);
    for message in [[0x90, 60, 9], [0x90, 62, 9], [0xB0, 64, 127], [0x90, 60, 0], [0x80, 61, 0]] {
        bench.world.outputs[0].1.pass_through(&message, collect(&mut sent));
    }
    bench = bench.play("1 stop");
    assert!(bench.sent.is_empty());
    bench.world.outputs[0].1.release_all(collect(&mut sent));
    assert_eq!(sent, ["90 3C 09", "90 3E 09", "B0 40 7F", "80 3C 40", "80 3E 40", "B0 40 00"]);
}

#[test]
fn a_full_ring_delays_no_other_output_and_leaves_no_note_on() {
    let song = "[[track]]\nout = 'stuck'\nnotes = '[60,61,62,63]*500, 30/8'
        [[track]]\nout = 'fine'\nnotes = '70*4'";
    let mut bench = Bench::new(song).play("0 start");
    let stuck = bench.world.outputs.iter().position(|output| output.0 == "stuck").unwrap();
    let stuck = bench.world.outputs.remove(stuck);
    bench = bench.play("20 stop");
    let times: Vec<f64> = bench.notes().iter().filter(|it| it.1 == 70).map(|it| it.0).collect();
    assert_eq!(times, (0..40).map(|beat| f64::from(beat) / 2.0).collect::<Vec<_>>());

    assert!(stuck.1.stats().dropped() > 10_000);
    bench.world.outputs.push(stuck);
    bench.drain(Some(bench.world.now));
    bench.assert_at_rest();
}

#[test]
fn the_built_in_sound_is_told_where_the_song_is() {
    let song = "[[track]]\nname = 'a'\nout = 'audio'\nnotes = '~'";
    let bench = Bench::new(song).play("0 seek 2; 0 loop 2 3; 0 start; 2.5 mute a; 3 pause");
    let kinds: Vec<String> = bench
        .cues
        .iter()
        .map(|(at, cue)| format!("{at} {}", cue.split("Track").next().unwrap()))
        .collect();
    let expected = [
        "0 Locate(Some(Nanos(2000000000)))",
        "0 Reset",
        "2 Locate(Some(Nanos(2000000000)))",
        "2.5 Hush(Some(",
        "2.5 Audible { track: ",
        "3 Hush(None)",
        "3 Locate(None)",
    ];
    assert_eq!(kinds[1..], expected);
}

#[test]
fn lateness_is_summed_up_within_an_eighth() {
    let stats = OutputStats::default();
    assert_eq!(stats.lateness(), None);
    (1..=1_000).for_each(|micros| stats.record_lateness(Nanos::from_micros(micros)));
    let lateness = stats.lateness().unwrap();
    assert!((500_000..=562_500).contains(&lateness.median.0), "{lateness:?}");
    assert!((990_000..=1_000_000).contains(&lateness.p99.0), "{lateness:?}");
    assert_eq!(lateness.worst, Nanos::from_millis(1));
}

#[test]
fn notes_that_are_pushed_out_of_range_are_counted_as_dropped() {
    let song = "bars = 4\n[[track]]\nnotes = 'c9*16'\ntransform = 'sometimes(add(12))'";
    let bench = Bench::new(song).play("0 start; 9 stop");
    let (played, dropped) = (bench.notes().len(), bench.world.outputs[0].1.stats().dropped());
    assert!(dropped > 16);
    assert_eq!(played as u64 + dropped, 64);
}
