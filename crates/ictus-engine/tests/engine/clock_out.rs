//! Leading: MIDI clock and time code.

use ictus_engine::{Host, Notice, Warning};
use ictus_time::{Frac, Nanos};

use crate::workbench::{Bench, ORIGIN, hex, instant, output, seconds, settings};

const BEATS: &str = "[[track]]\nnotes = '60'\ncycle = 'beat'";

fn leader(song: &str) -> Bench {
    Bench::with(settings(&[song]), vec![output("synth", |it| it.clock = true)])
}

fn transport_messages(bench: &Bench) -> Vec<String> {
    bench.log_where(|status| status >= 0xF0 && status != 0xF8)
}

fn pulses(bench: &Bench, from: f64, to: f64) -> Vec<Nanos> {
    let pulses = bench.sent.iter().filter(|sent| sent.bytes == [0xF8]).map(|sent| sent.due);
    pulses.filter(|due| (instant(from)..instant(to)).contains(due)).collect()
}

fn assert_even(pulses: &[Nanos], period: f64) {
    for (pulse, count) in pulses.iter().zip(0..) {
        let error = (*pulse - pulses[0]).0 as f64 - period * 1e9 * f64::from(count);
        assert!(error.abs() <= 2.0, "pulse {count} is {error} ns off");
    }
}

#[test]
fn followers_are_started_stopped_and_relocated() {
    let bench =
        leader(BEATS).play("0 start; 1 pause; 2 seek 9; 3 start; 4 stop; 5 start; 6 seek 2");
    let expected =
        ["0 FA", "1 FC", "3 F2 00 01", "3 FB", "4 FC", "5 FA", "6 FC", "6 F2 10 00", "6 FB"];
    assert_eq!(transport_messages(&bench), expected);
    let log = bench.log();
    let at_three: Vec<&str> = log.iter().filter_map(|line| line.strip_prefix("3 ")).collect();
    assert_eq!(at_three, ["F2 00 01", "FB", "F8", "90 3C 64"]);
    assert_eq!(pulses(&bench, 0.0, 1.0).len(), 48);
    assert_eq!(pulses(&bench, 1.5, 2.5).len(), 48, "the clock runs on while paused");
}

#[test]
fn after_a_resume_followers_join_at_the_next_sixteenth() {
    let bench = leader(BEATS).play("0 start; 0.3 pause; 1 start; 2 stop");
    assert_eq!(transport_messages(&bench)[2..4], ["1 F2 03 00", "1 FB"]);
    assert_eq!(pulses(&bench, 1.0, 2.0)[0], instant(1.075));
}

#[test]
fn loops_holds_cues_reloads_and_swing_keep_the_pulses_even() {
    let song = "meter = '7/11'\n[[track]]\nnotes = '60*8'\nswing = '2/3'
        [[section]]\nname = 'a'\nbars = 1\nhold = true\n[[section]]\nname = 'b'\nbars = 20";
    let take = "0 start; 4 cue b; 6 loop 2 4; 9 reload; 12.34 cue a now; 15 stop";
    let bench = leader(song).play(take);
    assert_eq!(transport_messages(&bench), ["0 FA", "15 FC"]);
    assert_eq!(pulses(&bench, 0.0, 15.0).len(), 720);
    assert_even(&pulses(&bench, 0.0, 15.0), 1.0 / 48.0);
}

#[test]
fn every_beat_of_a_ramp_has_its_pulse() {
    let song = format!("{BEATS}\n[[change]]\nbar = 3\ntempo = 60\nramp = 'linear'");
    let bench = leader(&song).play("0 start; 2 ramp 170 3 exponential; 8 stop");
    let on_beats: Vec<f64> =
        pulses(&bench, 0.0, 8.0).into_iter().step_by(24).map(seconds).collect();
    assert_eq!(on_beats, bench.notes().iter().map(|note| note.0).collect::<Vec<_>>());
}

#[test]
fn past_the_last_song_position_there_is_a_warning_and_continue_alone() {
    let bench = leader(BEATS).play("0 seek 1024:4.75; 0 start; 1 seek 1025; 2 stop");
    assert_eq!(transport_messages(&bench), ["0 F2 7F 7F", "0 FB", "1 FC", "1 FB", "2 FC"]);
    let is_warning = |it: &&Notice| matches!(it, Notice::Warning(Warning::BeyondSongPosition));
    assert_eq!(bench.notices.iter().filter(is_warning).count(), 1);
}

#[test]
fn latency_sends_notes_and_clock_early_on_that_output_alone() {
    let slow = output("synth", |it| (it.clock, it.latency) = (true, Nanos::from_millis(3)));
    let song = format!("{BEATS}\n[[track]]\nout = 'other'\nnotes = '70'");
    let bench = Bench::with(settings(&[&song]), vec![slow]).play("0 start; 0.4 stop");
    assert_eq!(transport_messages(&bench), ["-0.003 FA", "0.397 FC"]);
    assert_eq!(bench.notes(), [(-0.003, 60), (0.0, 70)]);
}

#[test]
fn after_a_freeze_stale_notes_are_dropped_and_followers_relocated() {
    let mut bench = leader(BEATS).play("0 start");
    bench.run_to(instant(1.44));
    bench.sent.clear();
    bench.world.now = instant(6.44);
    bench.drain(Some(bench.world.now));
    bench.world.run_scheduler();
    bench = bench.play("7.1 stop");

    assert_eq!(bench.log()[..4], ["1.45 80 3C 40", "6.442 FC", "6.442 F2 34 00", "6.442 FB"]);
    assert_eq!(bench.notes(), [(6.5, 60), (7.0, 60)]);
    assert_eq!(pulses(&bench, 0.0, 6.501), [instant(6.5)]);
    assert!(bench.world.outputs[0].1.stats().dropped() >= 10);
    assert!(bench.notices.iter().any(|it| matches!(it, Notice::Warning(Warning::Stalled(_)))));
}

fn time_code(rate: &str, take: &str) -> Vec<(Nanos, String)> {
    let rig = vec![output("synth", |it| it.mtc = Some(rate.parse().unwrap()))];
    let bench = Bench::with(settings(&["tempo = 97"]), rig).play(take);
    let sent = bench.sent.iter().filter(|sent| sent.due >= ORIGIN);
    sent.map(|sent| (sent.due, hex(&sent.bytes))).collect()
}

#[test]
fn time_code_runs_at_each_rate_whatever_the_tempo() {
    for (rate, hours, quarters_per_second) in [
        ("24", "01", 96.0),
        ("25", "21", 100.0),
        ("29.97", "41", 120.0 / 1.001),
        ("30", "61", 120.0),
    ] {
        let sent = time_code(rate, "0 seek 3723s; 0 start; 1 tempo 200; 3 pause");
        assert!(sent[0].1.starts_with(&format!("F0 7F 7F 01 01 {hours} 02 03")), "{:?}", sent[0]);
        let quarters: Vec<Nanos> = sent[1..].iter().map(|sent| sent.0).collect();
        assert_even(&quarters, 1.0 / quarters_per_second);
        assert!(quarters.len() as f64 > 3.0 * quarters_per_second - 9.0);
    }
}

#[test]
fn eight_quarter_frames_carry_the_time_at_which_they_began() {
    let sent = time_code("25", "0 seek 3723.4s; 0 start; 1 stop");
    assert_eq!(sent[0].1, "F0 7F 7F 01 01 21 02 03 0A F7");
    let pieces: Vec<&str> = sent[1..9].iter().map(|sent| &sent.1[3..]).collect();
    assert_eq!(pieces, ["0B", "10", "23", "30", "42", "50", "61", "72"]);
    assert_eq!(sent[1].0, instant(0.04));
}

#[test]
fn drop_frame_skips_two_labels_except_at_each_tenth_minute() {
    let label = |time: &str| time_code("29.97", &format!("0 seek {time}s; 0 start"))[0].1.clone();
    assert_eq!(label("60.03")[15..26], *"40 00 3B 1D");
    assert_eq!(label("60.06")[15..26], *"40 01 00 02");
    assert_eq!(label("600")[15..26], *"40 0A 00 00");
}

#[test]
fn a_day_in_seven_elevenths_does_not_drift() {
    let track = "tempo = 133\nmeter = '7/11'\n[[track]]\nnotes = '60'";
    for song in [track.to_owned(), format!("bars = 1\nloop = true\n{track}")] {
        let mut settings = settings(&[&song]);
        settings.lookahead = Nanos::from_secs(10);
        let notes = Bench::with(settings, vec![]).play("0 start; 86400 stop").sent;
        let onsets =
            notes.iter().filter(|sent| sent.bytes[0] == 0x90).map(|sent| sent.due - ORIGIN);
        let exact = |bar: i64| Nanos::from_exact_secs(Frac::new(7 * 240 * bar, 11 * 133)).unwrap();
        let errors: Vec<i64> = onsets.zip(0..).map(|(at, bar)| (at - exact(bar)).0.abs()).collect();
        assert_eq!(errors.len(), 75_240);
        assert!(errors.iter().all(|&nanos| nanos <= 1), "{:?} ns", errors.iter().max());
    }
}
