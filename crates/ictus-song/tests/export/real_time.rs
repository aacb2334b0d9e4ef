//! Whatever the meter and tempo, a player of the file is within a millisecond of the song.

use std::collections::HashSet;
use std::fmt::Write;

use ictus_song::export::Excerpt;
use ictus_time::Nanos;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::reader::File;
use crate::{export, song, whole};

fn assert_within_a_millisecond(actual: &[f64], expected: &[f64]) {
    assert_eq!(actual.len(), expected.len());
    for (actual, expected) in actual.iter().zip(expected) {
        assert!((actual - expected).abs() < 1e-3, "{actual} s for {expected} s");
    }
}

/// Also checks that each key goes down and up by turns, and that the file ends with the song.
fn assert_notes_in_time(excerpt: &Excerpt<'_>) -> File {
    let file = export(excerpt, None);
    let mut struck: Vec<_> = file.with(&[0x90]).map(|note| note.seconds).collect();
    struck.sort_by(f64::total_cmp);
    let due: Vec<_> = excerpt.events().map(|it| it.time.max(Nanos::ZERO).as_secs_f64()).collect();
    assert_within_a_millisecond(&struck, &due);
    let late = excerpt.events().filter(|it| it.time >= excerpt.duration());
    let end = late.map(|it| it.time + it.duration).fold(excerpt.duration(), Nanos::max);
    assert_within_a_millisecond(&[file.end().seconds], &[end.as_secs_f64()]);

    let mut down = HashSet::new();
    for entry in &file.entries {
        match entry.bytes[..] {
            [0x90, key, _] => assert!(down.insert(key), "{entry:?}"),
            [0x80, key, _] => assert!(down.remove(&key), "{entry:?}"),
            _ => {}
        }
    }
    assert!(down.is_empty());
    file
}

#[test]
fn an_hour_at_a_tempo_between_two_microseconds() {
    for (tempo, meter, bars) in [("133", "7/11", 3_200), ("1999", "4/4", 30_000), ("1", "3/4", 20)]
    {
        let text = format!("tempo = {tempo}\nmeter = '{meter}'\nbars = {bars}\n");
        let song = song(&(text + "[[track]]\nnotes = '~ c4 ~'"));
        assert!(whole(&song).duration() >= Nanos::from_secs(3_600));
        assert_notes_in_time(&whole(&song));
    }
}

#[test]
fn an_hour_of_ramps() {
    let mut text = "meter = '7/11'\nbars = 2400\n[[track]]\nnotes = 'c4*5'\n".to_owned();
    let marks = [(2, 20), (40, 300), (41, 33), (900, 97), (2_400, 180)];
    for ((bar, tempo), ramp) in marks.into_iter().zip(["linear", "exponential"].iter().cycle()) {
        writeln!(text, "[[change]]\nbar = {bar}\ntempo = {tempo}\nramp = '{ramp}'").unwrap();
    }
    let song = song(&text);
    assert!(whole(&song).duration() >= Nanos::from_secs(3_600));
    assert_notes_in_time(&whole(&song));
}

#[test]
fn many_batches_of_colliding_notes_still_alternate() {
    let tracks = ["c4*16'\ngate = 1", "c4*12'\ngate = '400ms'", "c4*7'\ndelay = '-100us'"];
    let tracks = tracks.map(|rest| format!("[[track]]\nnotes = '{rest}\n")).concat();
    let file = export(&whole(&song(&format!("bars = 600\n{tracks}"))), None);
    let statuses = file.entries.iter().map(|entry| entry.bytes[0]).filter(|&status| status != 0xff);
    assert!(statuses.eq([0x90, 0x80].repeat(600 * 35)));
}

/// The times of the song's bar lines, or a track's, through up to three passes.
fn bar_lines(excerpt: &Excerpt<'_>, track: Option<usize>) -> Vec<f64> {
    let song = excerpt.song();
    let (meters, end) = (song.grid(track, 0).meters(), song.end().unwrap());
    let starts = || (0..).map(|index| meters.bar(index).start).take_while(|&start| start < end);
    let lap = |lap| starts().map(move |start| song.tempo_map().time_after_laps(lap, end, start));
    let inside = (0..3).flat_map(lap).filter(|&time| time + Nanos(10) < excerpt.duration());
    inside.map(Nanos::as_secs_f64).collect()
}

fn any_meter() -> impl Strategy<Value = &'static str> {
    select(
        &["4/4", "5/8", "7/11", "2+2+3/8", "2½/4", "2/3+1/5", "4/3", "420/69", "1/B", "3/32"][..],
    )
}

fn any_song() -> impl Strategy<Value = String> {
    let ramp = select(&["", "ramp = 'linear'", "ramp = 'exponential'"][..]);
    let changes = vec((1..4_u32, any_meter(), 2..400_u32, ramp), 0..4);
    let delay = select(&["0ms", "-7ms", "12ms"][..]);
    let top = select(&["", "phrase = 2", "loop = true", "phrase = 3\nloop = true"][..]);
    (any_meter(), top, changes, any_meter(), delay).prop_map(|(meter, top, changes, own, delay)| {
        let mut text = format!("bars = 7\nmeter = '{meter}'\n{top}\n");
        let mut bar = 1;
        for (gap, meter, tempo, ramp) in changes {
            bar = (bar + gap).min(7);
            let change = format!("bar = {bar}\nmeter = '{meter}'\ntempo = {tempo}\n{ramp}");
            writeln!(text, "[[change]]\n{change}").unwrap();
            if bar == 7 {
                break;
            }
        }
        text += "[[track]]\nnotes = 'c4 d4 e4'\n[[track]]\nnotes = 'f4*5'\n";
        text + &format!("meter = '{own}'\ndelay = '{delay}'")
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 48,
        rng_seed: RngSeed::Fixed(3),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn notes_and_bar_lines_are_in_time_in_the_whole_and_in_each_track(text in any_song()) {
        let song = song(&text);
        let all = Excerpt::new(&song, Some(17)).unwrap();
        for (excerpt, track) in [(all, None), (all.of_track(1), Some(1))] {
            let mut written = assert_notes_in_time(&excerpt).bar_lines();
            // A delayed note can carry the file on into bars that the song does not have.
            written.retain(|&line| line < excerpt.duration().as_secs_f64() - 1e-3);
            assert_within_a_millisecond(&written, &bar_lines(&excerpt, track));
        }
    }
}
