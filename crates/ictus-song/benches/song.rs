//! How fast songs load, give their events and restore their controllers.

use std::fmt::Write;

use divan::counter::ItemsCount;
use divan::{Bencher, black_box};
use ictus_song::{Edit, Pass, Song};
use ictus_time::{Frac, Span};

const SIXTEEN_STEPS: &str = "36 38 40 41 43 45 47 48 50 52 53 55 57 59 60 62";

fn main() {
    divan::main();
}

fn tracks(count: usize, keys: &str) -> String {
    format!("[[track]]\nnotes = '{SIXTEEN_STEPS}'\n{keys}\n").repeat(count)
}

fn query_all(song: &Song, span: Span) {
    for track in 0..song.tracks().len() {
        song.query(track, span, Pass::default(), |event| _ = black_box(event));
    }
}

/// A hundred bars of 16 tracks of 16 steps, asked for bar by bar. An item is an event.
#[divan::bench(args = ["cycle = 'bar'", "step = '1/16'", "step = 'division'", "velocity = '110 70'", "swing = 0.6"])]
fn events(bencher: Bencher, keys: &str) {
    let song = Song::parse(&tracks(16, keys)).unwrap();
    bencher.counter(ItemsCount::new(100 * 16 * 16_usize)).bench(|| {
        (0..100).for_each(|bar| query_all(&song, Span::new(Frac::int(bar), Frac::int(bar + 1))));
    });
}

/// The same on a scale, through three transforms, of which one doubles the notes.
#[divan::bench]
fn scale_and_transforms(bencher: Bencher) {
    let track = "[[track]]\ndegrees = '0 .. 15'
                 transform = \"every(4, rev).off(1/8, add(2)).add('<0 3>')\"\n";
    let song = Song::parse(&format!("scale = 'c minor'\n{}", track.repeat(16))).unwrap();
    bencher.counter(ItemsCount::new(100 * 16 * 32_usize)).bench(|| {
        (1..101).for_each(|bar| query_all(&song, Span::new(Frac::int(bar), Frac::int(bar + 1))));
    });
}

/// 16 tracks that follow one lane of chords. An item is a bar of one track.
#[divan::bench(args = ["tones = '0 1 2 3'", "tones = 'x*4'\ntop = 'c5'", "tones = 'x'\narp = 'up'"])]
fn chords(bencher: Bencher, keys: &str) {
    let tracks = format!("[[track]]\n{keys}\n").repeat(16);
    let song = Song::parse(&format!("chords = '<Cm7 Fm9 [Ab Bb] ~>'\n{tracks}")).unwrap();
    bencher.counter(ItemsCount::new(100 * 16_usize)).bench(|| {
        (0..100).for_each(|bar| query_all(&song, Span::new(Frac::int(bar), Frac::int(bar + 1))));
    });
}

/// 64 tracks asked about 10 ms at a time, as a scheduler does. An item is one look at them all.
#[divan::bench]
fn narrow_queries(bencher: Bencher) {
    let song = Song::parse(&tracks(64, "")).unwrap();
    let edge = |look: i64| Frac::new(look * 5, 1_024);
    bencher.counter(ItemsCount::new(200_usize)).bench(|| {
        (0..200).for_each(|look| query_all(&song, Span::new(edge(look), edge(look + 1))));
    });
}

/// One `set` in a song of so many tracks and 16 sections.
#[divan::bench(args = [1, 64, 640])]
fn set_one_track(bencher: Bencher, track_count: usize) {
    let song = Song::parse(&long_song(16, track_count)).unwrap();
    let edit = Edit::new("track1", "cc.71", "90");
    bencher.bench(|| song.edited(&edit).unwrap());
}

/// Each bar is a section in a new meter, and only the first sets the volume.
fn long_song(bars: usize, track_count: usize) -> String {
    let mut text = tracks(track_count, "program = 5\ncc.74 = '<20 60> 100'\nbend = '~ 100'");
    for bar in 0..bars {
        writeln!(text, "[[section]]\nbars = 1\nmeter = '{}/{}'", bar % 13 + 2, bar % 11 + 2)
            .unwrap();
        for track in (1..=track_count).filter(|_| bar == 0) {
            writeln!(text, "track.track{track}.cc.7 = 100").unwrap();
        }
    }
    text
}

#[divan::bench(args = [16, 64])]
fn restore_in_ten_thousand_bars(bencher: Bencher, track_count: usize) {
    let song = Song::parse(&long_song(10_000, track_count)).unwrap();
    let position = song.form().position_of(9_999, Frac::int(2)).unwrap();
    bencher.bench(|| {
        for track in 0..track_count {
            song.restore(track, position, Pass::default(), |event| _ = black_box(event));
        }
    });
}

/// One track with 128 lanes, whose last values lie far back.
#[divan::bench(args = ["<5 ~!60000>", "5 ~!4000", "[~!63 <5 ~!999>]*4", "5?0.99", "[5?0.99999]*16"])]
fn restore_lanes_that_are_nearly_all_rests(bencher: Bencher, pattern: &str) {
    let lanes: String = (0..128).map(|number| format!("nrpn.{number} = '{pattern}'\n")).collect();
    let song = Song::parse(&tracks(1, &lanes)).unwrap();
    let position = Frac::new(179_999, 3);
    bencher.bench(|| song.restore(0, position, Pass::default(), |event| _ = black_box(event)));
}

#[divan::bench(args = [(1_000, 64), (10_000, 6), (10_000, 64)], sample_count = 5)]
fn load_bars_by_tracks(bencher: Bencher, (bars, track_count): (usize, usize)) {
    let text = long_song(bars, track_count);
    bencher.bench(|| Song::parse(&text).unwrap());
}
