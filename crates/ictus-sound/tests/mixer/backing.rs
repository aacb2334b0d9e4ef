use std::thread;
use std::time::Duration;

use ictus_sound::{Backing, Format, Instrument, Mixer, Part, Streaming, TrackId};
use ictus_time::Nanos;

use crate::fixtures::{Folder, flac, floats, noise, sine, wav};
use crate::listen::*;

/// The frames over which a jump is smoothed.
const SEAM: usize = 200;

fn from_the_top(folder: &Folder, bytes: &[u8]) -> Instrument {
    Instrument::Backing(Backing::new(folder.open("backing", bytes), vec![Nanos::ZERO]))
}

fn time_of(frame: usize) -> Nanos {
    Format::new(RATE, 2).time_of(frame as i64)
}

fn live(instrument: Instrument) -> Mixer {
    let mut mixer = Mixer::new(Format::new(RATE, 2));
    drop(mixer.install(rack(&[Part::new(instrument)], RATE, Streaming::Live)));
    mixer
}

/// Whether a jump to `frame` is heard at once.
fn lands_at_once(mixer: &mut Mixer, frame: usize, file: &[f32]) -> bool {
    mixer.locate(Some(time_of(frame)));
    left(mixer, 1_000)[SEAM..] == file[frame + SEAM..frame + 1_000]
}

fn wait_until(mut is_done: impl FnMut() -> bool) {
    let waits =
        (0..3_000).take_while(|_| !is_done()).map(|_| thread::sleep(Duration::from_millis(10)));
    assert!(waits.count() < 3_000, "the disk thread never answered");
}

#[test]
fn it_follows_seeks_pauses_and_loops_to_the_sample() {
    let (folder, frames) = (Folder::new(), noise(10 * SECOND));
    let file = floats(&frames);
    for bytes in [wav(RATE, &frames), flac(RATE, &frames)] {
        let mut mixer = mixer([from_the_top(&folder, &bytes)]);
        assert_eq!(peak(&left(&mut mixer, 100)), 0.0);
        mixer.locate(Some(Nanos::ZERO));
        assert_eq!(left(&mut mixer, 9 * SECOND), file[..9 * SECOND]);
        for frame in [300_001, 4_000, 4_000, 470_000] {
            assert!(lands_at_once(&mut mixer, frame, &file));
        }
        mixer.locate(None);
        assert_eq!(peak(&left(&mut mixer, 1_000)[SEAM..]), 0.0);
        assert!(mixer.is_silent() && lands_at_once(&mut mixer, 471_000, &file));
        assert_eq!(peak(&left(&mut mixer, 9_000)[8_000 + SEAM..]), 0.0);
    }
}

#[test]
fn it_begins_again_at_each_start_and_can_be_joined_midway() {
    let (folder, file) = (Folder::new(), floats(&noise(SECOND)));
    let starts = vec![time_of(30_000), time_of(1_001)];
    let mut mixer = mixer([Instrument::Backing(Backing::new(
        folder.open("a", &wav(RATE, &noise(SECOND))),
        starts,
    ))]);
    mixer.locate(Some(Nanos::ZERO));
    let sound = left(&mut mixer, 40_000);
    assert_eq!(sound[..30_000], [&[0.0; 1_001], &file[..28_999]].concat());
    assert_eq!(sound[30_000 + SEAM..], file[SEAM..10_000]);
    mixer.locate(Some(time_of(21_001)));
    assert_eq!(left(&mut mixer, 1_000)[SEAM..], file[20_000 + SEAM..21_000]);
}

#[test]
fn jumps_and_mutes_make_no_click_and_a_hit_on_the_jump_keeps_its_attack() {
    let (folder, mut frames) = (Folder::new(), sine(50.0, 44_100, 88_200));
    let mut smooth = mixer([from_the_top(&folder, &wav(44_100, &frames))]);
    let mut sound = Vec::new();
    for (frame, audible) in [(240, true), (720, true), (20_000, false), (30_000, true)] {
        smooth.locate(Some(time_of(frame)));
        smooth.set_audible(TrackId(0), audible);
        sound.push(left(&mut smooth, 9_600));
    }
    assert!(steepest(&sound.concat()) < 0.01 && peak(&sound[2][SEAM..]) == 0.0);

    frames.fill(0);
    frames[24_000] = 16_384;
    let mut sharp = mixer([from_the_top(&folder, &wav(RATE, &frames))]);
    sharp.locate(Some(time_of(24_000)));
    assert_eq!(left(&mut sharp, 2), [0.5, 0.0]);
}

#[test]
fn a_pause_that_has_just_died_away_leaves_no_trace_on_the_resume() {
    let (folder, frames) = (Folder::new(), noise(SECOND));
    let backing = from_the_top(&folder, &wav(RATE, &frames));
    let mut mixer = mixer([backing]);
    mixer.locate(Some(Nanos::ZERO));
    left(&mut mixer, 10);
    mixer.locate(None);
    (0..SEAM).for_each(|_| drop(left(&mut mixer, 1)));
    mixer.locate(Some(Nanos::ZERO));
    assert_eq!(left(&mut mixer, SEAM), floats(&frames)[..SEAM]);
}

#[test]
fn it_keeps_step_with_a_song_that_runs_by_another_clock() {
    let (folder, mut frames) = (Folder::new(), vec![0; 21 * SECOND]);
    frames[20 * SECOND] = 16_384;
    let mut mixer = mixer([from_the_top(&folder, &wav(RATE, &frames))]);
    let mut sound = Vec::new();
    while sound.len() < 21 * SECOND {
        mixer.steer(Nanos::from_secs_f64(sound.len() as f64 / f64::from(RATE) / 1.000_1));
        sound.extend(left(&mut mixer, 480));
    }
    let hit = sound.iter().position(|&sample| sample > 0.25).unwrap();
    assert!(hit.abs_diff(20 * SECOND + 96) < 5, "{hit}");
}

#[test]
fn live_it_starts_at_once_and_plays_on_through_a_new_rack() {
    let (folder, file) = (Folder::new(), floats(&noise(SECOND)));
    let backing = from_the_top(&folder, &wav(RATE, &noise(SECOND)));
    let mut mixer = live(backing.clone());
    mixer.locate(Some(Nanos::ZERO));
    assert_eq!(left(&mut mixer, 2_000), file[..2_000]);
    drop(mixer.install(rack(&[Part::new(backing)], RATE, Streaming::Live)));
    mixer.locate(Some(time_of(2_000)));
    assert_eq!(left(&mut mixer, 2_000), file[2_000..4_000]);
}

#[test]
fn live_it_keeps_an_expected_place_ready_however_much_else_is_played() {
    let (folder, file) = (Folder::new(), floats(&noise(20 * SECOND)));
    let mut mixer = live(from_the_top(&folder, &wav(RATE, &noise(20 * SECOND))));
    mixer.expect(time_of(100_000));
    for second in 5..18 {
        wait_until(|| lands_at_once(&mut mixer, second * SECOND, &file));
    }
    assert!(lands_at_once(&mut mixer, 100_000, &file));
}

#[test]
fn a_file_cut_short_in_mid_song_is_silence_and_one_error() {
    let folder = Folder::new();
    let mut mixer = live(from_the_top(&folder, &wav(RATE, &noise(10 * SECOND))));
    folder.write("backing", b"");
    wait_until(|| {
        mixer.locate(Some(time_of(5 * SECOND)));
        assert_eq!(peak(&left(&mut mixer, 128)), 0.0);
        mixer.take_error().is_some_and(|error| error.path().ends_with("backing"))
    });
    left(&mut mixer, SECOND);
    assert!(mixer.take_error().is_none());
}
