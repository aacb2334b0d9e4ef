use ictus_song::export::{Excerpt, ExportError};
use ictus_time::{Frac, Nanos};

use crate::{song, whole};

fn millis(excerpt: &Excerpt<'_>) -> Vec<(i64, i64)> {
    excerpt.events().map(|it| (it.time.0 / 1_000_000, it.duration.0 / 1_000_000)).collect()
}

#[test]
fn delays_do_not_upset_the_order_across_windows() {
    let song = song(
        "bars = 40
         [[track]]\nnotes = 'c4*64'\ndelay = '700ms'
         [[track]]\nnotes = 'd4*63'\ndelay = '-700ms'
         [[track]]\nnotes = 'e4*61'",
    );
    let events: Vec<_> = whole(&song).events().collect();
    assert!(events.is_sorted_by_key(|event| event.time));
    let count = |track| events.iter().filter(|event| event.track == track).count();
    assert_eq!([0, 1, 2].map(count), [40 * 64, 40 * 63, 40 * 61]);
}

#[test]
fn a_note_is_clipped_by_the_end_of_the_song_and_not_of_the_excerpt() {
    let song = song("bars = 2\n[[track]]\nnotes = 'c4'\ncycle = '4'");
    for bars in [None, Some(1), Some(9)] {
        assert_eq!(millis(&Excerpt::new(&song, bars).unwrap()), [(0, 4_000)]);
    }
}

#[test]
fn the_end_reaches_a_track_after_its_delay() {
    let with = |delay| format!("bars = 1\n[[track]]\nnotes = 'c4 d4'\ngate = 2\ndelay = '{delay}'");
    assert_eq!(millis(&whole(&song(&with("1200ms")))), [(1_200, 2_000), (2_200, 1_000)]);
    assert_eq!(millis(&whole(&song(&with("-5ms")))), [(-5, 2_000), (995, 1_000)]);
}

#[test]
fn bars_never_extend_a_finite_song() {
    let song = song("bars = 2\nmeter = '7/8'");
    let length = |bars| Excerpt::new(&song, Some(bars)).unwrap().length();
    assert_eq!([1, 2, 99].map(length), [Frac::new(7, 8), Frac::new(7, 4), Frac::new(7, 4)]);
}

#[test]
fn a_looping_song_goes_round_and_releases_its_notes_at_the_wrap() {
    let song = song("bars = 2\nloop = true\n[[track]]\nnotes = 'c4'\ncycle = '3'");
    let excerpt = Excerpt::new(&song, Some(5)).unwrap();
    assert_eq!(millis(&excerpt), [(0, 4_000), (4_000, 4_000), (8_000, 4_000)]);
    assert_eq!(excerpt.duration(), Nanos::from_secs(10));
}

#[test]
fn a_song_that_never_ends_needs_a_number_of_bars() {
    for text in ["", "bars = 1\nloop = true"] {
        assert_eq!(Excerpt::new(&song(text), None).unwrap_err(), ExportError::Endless);
        for bars in [0, 1_000_000_000] {
            assert_eq!(Excerpt::new(&song(text), Some(bars)).unwrap_err(), ExportError::BarCount);
        }
    }
}

#[test]
fn muted_tracks_are_left_out_section_by_section() {
    let song = song(
        "[[track]]\nname = 'never'\nnotes = 'c4'\nmute = true
         [[track]]\nname = 'later'\nnotes = 'd4'\nmute = true
         [[section]]\nname = 'a'\nbars = 1
         [[section]]\nname = 'b'\nbars = 1\ntrack.later.mute = false",
    );
    assert_eq!(whole(&song).tracks(), [1]);
    assert_eq!(millis(&whole(&song)), [(2_000, 1_800)]);
}
