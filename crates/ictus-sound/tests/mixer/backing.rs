use std::time::Duration;
use std::{fs, thread};

use ictus_sound::{Backing, Format, Instrument, Mixer, Part, SharedStream, Streaming, TrackId};
use ictus_time::Nanos;

use crate::fixtures::{Folder, LOSSY, SWEEP_FRAMES, aiff, flac, floats, noise, sine, wav};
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
    drop(mixer.install(prepared(&[Part::new(instrument)], RATE, Streaming::Live)));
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
    for bytes in [wav(RATE, &frames), aiff(None, &frames), flac(RATE, &frames)] {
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
        mixer.follow_time(Nanos::from_secs_f64(sound.len() as f64 / f64::from(RATE) / 1.000_1));
        sound.extend(left(&mut mixer, 480));
    }
    let hit = sound.iter().position(|&sample| sample > 0.25).unwrap();
    assert!(hit.abs_diff(20 * SECOND + 96) < 5, "{hit}");
}

#[test]
fn live_it_starts_at_once_and_plays_on_through_a_new_band() {
    let (folder, file) = (Folder::new(), floats(&noise(SECOND)));
    let backing = from_the_top(&folder, &wav(RATE, &noise(SECOND)));
    let mut mixer = live(backing.clone());
    mixer.locate(Some(Nanos::ZERO));
    assert_eq!(left(&mut mixer, 2_000), file[..2_000]);
    drop(mixer.install(prepared(&[Part::new(backing)], RATE, Streaming::Live)));
    mixer.locate(Some(time_of(2_000)));
    assert_eq!(left(&mut mixer, 2_000), file[2_000..4_000]);
}

#[test]
fn live_it_keeps_an_expected_place_ready_however_much_else_is_played() {
    let (folder, file) = (Folder::new(), floats(&noise(20 * SECOND)));
    let mut mixer = live(from_the_top(&folder, &wav(RATE, &noise(20 * SECOND))));
    mixer.prefetch(time_of(100_000));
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

#[test]
fn a_jump_into_ogg_or_mp3_gives_the_samples_of_playing_through() {
    for (name, bytes) in LOSSY {
        let folder = Folder::new();
        // Quiet enough for a jump to stay clear of the limiter.
        let quiet = [Part::new(from_the_top(&folder, bytes)).with_gain(-6.0)];
        let [mut through, mut jumping] = [(); 2].map(|()| mixer_in(Format::new(RATE, 2), &quiet));
        through.locate(Some(Nanos::ZERO));
        let file = left(&mut through, SWEEP_FRAMES);
        assert!(peak(&file[SWEEP_FRAMES - 1_000..]) > 0.2, "{name}");
        for frame in [70_900, 45_001, 9_000, 60_000, 30_000] {
            assert!(lands_at_once(&mut jumping, frame, &file), "{name} at {frame}");
        }
    }
}

#[test]
fn a_file_written_over_in_place_is_silent_and_never_noise() {
    let (folder, old) = (Folder::new(), sine(100.0, RATE, 10 * SECOND));
    let mut mixer = mixer([from_the_top(&folder, &wav(RATE, &old))]);
    assert!(lands_at_once(&mut mixer, 0, &floats(&old)));
    let mut shifted = wav(RATE, &old);
    shifted.insert(44, 0);
    folder.write("backing", &shifted);
    mixer.locate(Some(time_of(1_000)));
    let sound = left(&mut mixer, 5 * SECOND);
    assert!(steepest(&sound) < 0.01 && peak(&sound[SECOND..]) == 0.0);
    assert!(mixer.take_error().unwrap().to_string().contains("written over"));
}

#[test]
fn a_file_that_another_takes_the_name_of_plays_on() {
    let (folder, old) = (Folder::new(), noise(3 * SECOND));
    let mut mixer = mixer([from_the_top(&folder, &wav(RATE, &old))]);
    let new = folder.write("new", &wav(RATE, &[0; 100]));
    fs::rename(&new, new.with_file_name("backing")).unwrap();
    assert!(lands_at_once(&mut mixer, 2 * SECOND, &floats(&old)));
}

#[test]
fn versions_of_a_song_that_share_a_stream_take_no_memory_for_it_and_play_on() {
    let (folder, file) = (Folder::new(), floats(&noise(SECOND)));
    let backing = Backing::new(folder.open("a", &wav(RATE, &noise(SECOND))), vec![Nanos::ZERO]);
    let stem = Instrument::Backing(backing.with_stream(SharedStream::default()));
    let mut mixer = live(stem.clone());
    assert!(lands_at_once(&mut mixer, 0, &file));
    let mut versions = Vec::new();
    let heap = allocation_counter::measure(|| {
        let faded = |step: i8| [Part::new(stem.clone()).with_gain(step.into())];
        versions.extend((-30..=0).map(|step| prepared(&faded(step), RATE, Streaming::Live)));
    });
    assert!(heap.bytes_total < 200_000, "{}", heap.bytes_total);
    drop(mixer.install(versions.pop().unwrap()));
    assert_eq!(left(&mut mixer, 2_000), file[1_000..3_000]);
}
