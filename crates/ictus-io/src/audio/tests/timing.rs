//! On virtual time.

use std::sync::Arc;

use cpal::{ErrorKind, FromSample, Sample};
use ictus_sound::{Format, Instrument, Part};
use ictus_time::Nanos;

use super::Sequencer;
use crate::audio::callback::Callback;
use crate::audio::clock::CardClock;
use crate::audio::pacing::{Action, Margin, MarginMeter, Pacing};
use crate::audio::renderer::Renderer;
use crate::audio::{Audio, AudioSettings};

const HALF_A_MILLISECOND: f64 = 0.000_5;

/// A card's crystal, and the callbacks that it causes.
struct Crystal {
    frame_seconds: f64,
    /// When the next frame really sounds.
    time: f64,
    /// How far readings are off, at most, to either side.
    jitter: f64,
    random: u64,
}

impl Crystal {
    fn new(rate: u32, ppm: f64, jitter: f64) -> Self {
        Self {
            frame_seconds: 1.0 / (f64::from(rate) * (1.0 + ppm / 1e6)),
            time: 0.0,
            jitter,
            random: 1,
        }
    }

    /// A reading of when the next frame sounds. One in 512 is from a callback that was held up.
    fn reading(&mut self) -> Nanos {
        self.random = self.random.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        let noise = self.random as i64 as f64 / i64::MAX as f64;
        let held_up = if (self.random >> 30).is_multiple_of(512) { 10.0 } else { 0.0 };
        Nanos::from_secs_f64(self.time + (noise + held_up) * self.jitter)
    }

    /// Plays for this long, and returns the clock's worst error.
    fn worst_error(&mut self, clock: &mut CardClock, frames: usize, seconds: f64) -> f64 {
        let (end, mut worst) = (self.time + seconds, 0.0_f64);
        while self.time < end {
            let believed = clock.advance(self.reading(), frames).time_of(0.0);
            worst = worst.max((believed.as_secs_f64() - self.time).abs());
            self.time += frames as f64 * self.frame_seconds;
        }
        worst
    }
}

#[test]
fn the_clock_holds_for_an_hour_on_a_card_that_is_off_and_jitters() {
    for (rate, frames, ppm) in [(48_000, 128, 100.0), (44_100, 1_024, -100.0)] {
        let (mut crystal, mut clock) = (Crystal::new(rate, ppm, 0.001), CardClock::new(rate));
        crystal.worst_error(&mut clock, frames, 1.0);
        let worst = crystal.worst_error(&mut clock, frames, 3_600.0);
        assert!(worst < HALF_A_MILLISECOND, "{worst}");
    }
}

#[test]
fn the_clock_finds_its_place_after_a_gap_whether_or_not_it_is_told() {
    for (gap, is_told) in
        [(0.003, true), (5.0, true), (0.004, false), (0.05, false), (-0.02, false), (5.0, false)]
    {
        let (mut crystal, mut clock) = (Crystal::new(48_000, 100.0, 0.001), CardClock::new(48_000));
        crystal.worst_error(&mut clock, 128, 20.0);
        crystal.time += gap;
        if is_told {
            clock.lose_place();
        }
        crystal.worst_error(&mut clock, 128, 0.1);
        let worst = crystal.worst_error(&mut clock, 128, 20.0);
        assert!(worst < HALF_A_MILLISECOND, "{gap}: {worst}");
    }
}

/// A song that starts at 1 s, on a card.
struct Fixture {
    audio: Audio,
    sequencer: Sequencer,
    callback: Callback,
    crystal: Crystal,
    format: Format,
}

impl Fixture {
    /// More than any callback is held up by.
    const QUEUED: Nanos = Nanos::from_millis(20);

    fn new(format: Format, crystal: Crystal, notes: &str) -> Self {
        let audio =
            Audio::new(AudioSettings { rate: Some(format.rate()), ..AudioSettings::default() });
        let (mut sequencer, output) = Sequencer::new(-Self::QUEUED);
        let bands = audio.shared.bands.lock().connect(audio.shared.waker.clone());
        let renderer = Box::new(Renderer::new(output, bands, format));
        let callback =
            Callback::new(renderer, crossbeam_channel::bounded(1).0, Arc::clone(&audio.shared));
        sequencer.load(&audio, notes, Part::new(Instrument::Click));
        sequencer.command("start", Nanos::from_secs(1));
        Self { audio, sequencer, callback, crystal, format }
    }

    /// Runs the scheduler and then one callback, which may not touch the heap.
    fn play<T: FromSample<f32>>(&mut self, out: &mut [T]) {
        self.sequencer.run(Nanos::from_secs_f64(self.crystal.time) - Self::QUEUED);
        let now = self.crystal.reading() - Self::QUEUED;
        let heap = allocation_counter::measure(|| _ = self.callback.fill(now, Self::QUEUED, out));
        assert_eq!((heap.count_total, heap.count_current), (0, 0));
        self.crystal.time +=
            (out.len() / usize::from(self.format.channels())) as f64 * self.crystal.frame_seconds;
    }

    /// The true times at which a sound begins after silence, up to `end`.
    fn onsets<T: Sample + FromSample<f32>>(&mut self, frames: usize, end: f64) -> Vec<f64> {
        let channels = usize::from(self.format.channels());
        let (mut out, mut onsets, mut last_heard) =
            (vec![T::EQUILIBRIUM; frames * channels], Vec::new(), 0.0);
        while self.crystal.time < end {
            let first = self.crystal.time;
            self.play(&mut out);
            for frame in (0..frames).filter(|frame| out[frame * channels] != T::EQUILIBRIUM) {
                let time = first + frame as f64 * self.crystal.frame_seconds;
                onsets.extend((time - last_heard > 0.05).then_some(time));
                last_heard = time;
            }
        }
        onsets
    }
}

fn assert_on_the_nearest_frames<T: Sample + FromSample<f32>>(
    rate: u32,
    channels: u16,
    frames: usize,
) {
    let mut fixture =
        Fixture::new(Format::new(rate, channels), Crystal::new(rate, 0.0, 0.0), "c4*7");
    let heard =
        fixture.onsets::<T>(frames, 2.8).into_iter().map(|time| (time * f64::from(rate)).round());
    let wanted = (0..7).map(|step| ((1.0 + f64::from(step) * 2.0 / 7.0) * f64::from(rate)).round());
    assert_eq!(heard.collect::<Vec<_>>(), wanted.collect::<Vec<_>>());
}

#[test]
fn each_onset_is_on_its_nearest_frame_at_any_rate_format_and_buffer() {
    assert_on_the_nearest_frames::<f32>(48_000, 2, 128);
    assert_on_the_nearest_frames::<i16>(44_100, 1, 441);
    assert_on_the_nearest_frames::<u8>(8_000, 2, 1);
    assert_on_the_nearest_frames::<cpal::I24>(192_000, 8, 5_000);
}

#[test]
fn audio_stays_with_midi_for_ten_minutes_on_a_fast_card_and_through_an_underrun() {
    let mut fixture =
        Fixture::new(Format::new(8_000, 1), Crystal::new(8_000, 50.0, 0.000_5), "c4*4");
    let mut onsets = fixture.onsets::<f32>(64, 300.25);
    fixture.crystal.time += 0.037;
    fixture.callback.error_handler()(ErrorKind::Xrun);
    onsets.extend(fixture.onsets::<f32>(64, 600.75));
    assert_eq!((onsets.len(), fixture.audio.health().underruns), (1_200, 1));
    for (beat, onset) in (0..).zip(onsets) {
        assert!(
            (onset - (1.0 + f64::from(beat) / 2.0)).abs() < HALF_A_MILLISECOND,
            "{beat}: {onset}"
        );
    }
}

#[test]
fn instruments_are_swapped_with_their_song_and_freed_off_the_callback() {
    let mut fixture = Fixture::new(Format::new(8_000, 1), Crystal::new(8_000, 0.0, 0.0), "c4*4");
    let mut out = [0.0_f32; 80];
    fixture.onsets::<f32>(80, 1.2);
    // More versions than can wait, of which only the last is ever heard.
    let mut bands = Vec::new();
    for _ in 0..50 {
        bands.push(fixture.sequencer.load(&fixture.audio, "c4", Part::new(Instrument::Pulse)));
        fixture.play(&mut out);
    }
    assert_eq!(fixture.onsets::<f32>(80, 2.9).len(), 2);
    fixture.onsets::<f32>(80, 3.2);
    fixture.play(&mut out);
    assert!(out.iter().all(|&sample| sample > 0.5), "{out:?}");
    fixture.audio.shared.bands.lock().exchange();
    assert_eq!(bands.iter().position(|band| band.strong_count() > 0), Some(49));
}

/// The verdicts on callbacks that each make 4 ms of sound in no time, and what time it is then.
fn verdicts(gap: Nanos, has_queue: bool) -> (Vec<Action>, Nanos) {
    let (mut pacing, mut now) = (Pacing::default(), Nanos::from_secs(1));
    let judge = |_| {
        let verdict = pacing.judge(now, now, has_queue, Nanos::from_millis(4));
        now += if let Action::Wait(time) = verdict { time + gap } else { gap };
        verdict
    };
    ((0..1_000).map(judge).collect(), now - Nanos::from_secs(1))
}

#[test]
fn a_device_that_never_blocks_is_held_to_real_time_and_not_promoted() {
    let (verdicts, elapsed) = verdicts(Nanos::from_micros(60), false);
    assert!(!verdicts.contains(&Action::Promote));
    assert!((3.98..4.01).contains(&elapsed.as_secs_f64()), "{elapsed}");
}

#[test]
fn a_card_is_promoted_once_it_has_blocked_and_is_never_slept_on() {
    let (mut verdicts, _) = verdicts(Nanos::from_millis(4), true);
    assert_eq!(verdicts.remove(1), Action::Promote);
    assert!(verdicts.iter().all(|verdict| *verdict == Action::Continue));
}

#[test]
fn a_card_that_moves_in_coarse_steps_is_found_out() {
    let margin = |gap, queued| {
        let (mut margins, lasts) = (MarginMeter::default(), Nanos::from_millis(4));
        margins.judge(Nanos::ZERO, lasts, lasts);
        margins.judge(Nanos::from_millis(gap), Nanos::from_millis(queued), lasts)
    };
    assert_eq!(
        [margin(5, 3), margin(6, 2), margin(12, 4)],
        [Margin::Ample, Margin::Tight, Margin::Gone]
    );
}
