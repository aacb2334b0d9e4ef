use ictus_sound::{Format, Instrument, Pad, Part, Streaming};
use ictus_time::Nanos;

use crate::fixtures::{floats, noise, sample, sine};
use crate::listen::*;

const C4: &[u8] = &[0x90, 60, 127];

fn pitched(rate: u32, frames: &[i16]) -> Instrument {
    Instrument::Pitched { sample: sample(rate, frames), root: 60 }
}

#[test]
fn a_sample_plays_from_its_first_frame_to_its_last_whatever_the_note_does() {
    let mut mixer = mixer([pitched(RATE, &noise(1_001))]);
    left(&mut mixer, 77);
    mixer.midi(C4, A);
    mixer.midi(&[0x80, 60, 0], A);
    assert_eq!(left(&mut mixer, 1_100), [floats(&noise(1_001)), vec![0.0; 99]].concat());
    assert!(mixer.is_silent());
}

#[test]
fn resampling_keeps_pitch_and_phase() {
    for rate in [8_000, 44_100, 44_101, 192_000] {
        let mut mixer = mixer([pitched(rate, &sine(1_000.0, rate, rate as usize / 4))]);
        mixer.midi(C4, A);
        let wanted = floats(&sine(1_000.0, RATE, 10_000));
        let errors: Vec<_> =
            left(&mut mixer, 10_000).iter().zip(wanted).map(|(a, b)| a - b).collect();
        assert!(peak(&errors[300..]) < 1e-4, "{rate}");
    }
}

#[test]
fn resampling_removes_what_the_new_rate_cannot_hold() {
    let mut mixer = mixer([pitched(96_000, &sine(30_000.0, 96_000, 20_000))]);
    mixer.midi(C4, A);
    assert!(peak(&left(&mut mixer, 9_000)[100..]) < 1e-4);
}

#[test]
fn notes_transpose_a_sample_at_any_rate() {
    let part = Part::new(Instrument::Pitched {
        sample: sample(RATE, &sine(440.0, RATE, SECOND)),
        root: 69,
    });
    for (rate, key) in [(RATE, 76), (RATE, 57), (44_100, 69)] {
        let mut mixer = mixer_in(Format::new(rate, 2), std::slice::from_ref(&part));
        mixer.midi(&[0x90, key, 127], A);
        assert_note(&left(&mut mixer, SECOND / 4), rate, key);
    }
}

#[test]
fn release_and_gain_shape_a_sample() {
    let part = Part::new(pitched(RATE, &[16_384; SECOND])).with_gain(-20.0);
    let mut mixer =
        mixer_in(Format::new(RATE, 2), &[part.with_release(Some(Nanos::from_millis(100)))]);
    mixer.midi(C4, A);
    assert!((left(&mut mixer, 320)[0] - 0.05).abs() < 1e-6);
    mixer.midi(&[0x80, 60, 0], A);
    let sound = left(&mut mixer, 4_900);
    assert!((sound[2_400] - 0.025).abs() < 1e-4 && sound[4_850] == 0.0);
}

#[test]
fn a_kit_plays_by_note_and_chokes_by_group() {
    let pad = |key, level, choke| Pad::new(key, sample(RATE, &[level; SECOND]), choke);
    let pads = vec![pad(36, 1_024, None), pad(42, 2_048, Some(0)), pad(46, 4_096, Some(0))];
    let mut mixer = mixer([Instrument::Kit(pads)]);
    for (key, total) in [(36, 1_024), (46, 5_120), (50, 5_120), (42, 3_072)] {
        mixer.midi(&[0x99, key, 127], A);
        assert_eq!(left(&mut mixer, 500)[499..], floats(&[total]));
    }
}

#[test]
fn a_sample_follows_its_own_controllers_and_not_its_neighbours() {
    let mut mixer = mixer([pitched(RATE, &[16_384; SECOND]), Instrument::Synth]);
    mixer.midi(&[0xB0, 7, 0], B);
    mixer.midi(C4, A);
    assert_eq!(left(&mut mixer, 100)[99], 0.5);
    mixer.midi(&[0xB0, 7, 50], A);
    assert_eq!(left(&mut mixer, 2_000)[1_999], 0.125);
}

#[test]
fn a_sample_rings_through_a_new_band_that_has_it_and_fades_in_one_that_has_not() {
    let part = Part::new(pitched(RATE, &[16_384; SECOND]));
    let mut mixer = mixer_in(Format::new(RATE, 2), std::slice::from_ref(&part));
    mixer.midi(C4, A);
    left(&mut mixer, 10);
    drop(mixer.install(prepared(&[part], RATE, Streaming::Offline)));
    assert_eq!(left(&mut mixer, 2_000), [0.5; 2_000]);
    drop(mixer.install(prepared(&[], RATE, Streaming::Offline)));
    assert!(mixer.take_spent().is_none());
    let fading = left(&mut mixer, 2_000);
    assert!(fading[0] == 0.5 && steepest(&fading) < 0.001 && fading[1_999] == 0.0);
    assert!(mixer.take_spent().is_some());
}
