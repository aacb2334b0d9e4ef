use ictus_sound::{Format, Instrument, Mixer, Part, Route, Streaming};

use crate::listen::*;

fn playing(messages: &[&[u8]]) -> Mixer {
    let mut mixer = mixer([Instrument::Synth, Instrument::Synth]);
    messages.iter().for_each(|message| mixer.midi(message, A));
    mixer
}

const ORGAN: &[u8] = &[0xC0, 16];
const A4: &[u8] = &[0x90, 69, 100];

#[test]
fn every_program_is_in_tune_and_ends_after_its_note() {
    for program in 0..128 {
        let mut mixer = playing(&[&[0xC0, program], A4]);
        assert_note(&left(&mut mixer, SECOND / 5), RATE, 69);
        mixer.midi(&[0x80, 69, 0], A);
        mixer.render(&mut vec![0.0; 5 * SECOND]);
        assert!(mixer.is_silent(), "program {program}");
    }
}

#[test]
fn pitch_is_the_same_at_any_rate() {
    for rate in [8_000, 22_050, 44_100, 96_000, 384_000] {
        let mut mixer = Mixer::new(Format::new(rate, 1));
        mixer.midi(A4, None);
        assert_note(&left(&mut mixer, rate as usize / 4), rate, 69);
    }
}

#[test]
fn every_drum_sounds_and_ends_by_itself() {
    for key in 0..128 {
        let mut mixer = playing(&[&[0xB9, 91, 0], &[0x99, key, 100]]);
        assert!((0.02..0.6).contains(&peak(&left(&mut mixer, SECOND / 10))), "drum {key}");
        mixer.render(&mut vec![0.0; 8 * SECOND]);
        assert!(mixer.is_silent(), "drum {key}");
    }
}

#[test]
fn a_closed_hi_hat_cuts_off_an_open_one() {
    let mut mixer = playing(&[&[0x99, 46, 100]]);
    left(&mut mixer, 1_000);
    mixer.midi(&[0x99, 42, 100], B);
    left(&mut mixer, 1_000);
    assert_eq!(mixer.voices(), 1);
}

#[test]
fn a_high_bright_saw_does_not_alias() {
    let sound = left(&mut playing(&[&[0xC0, 38], &[0xB0, 74, 127], &[0x90, 105, 127]]), SECOND / 4);
    let pitch = 3_520.0 / f64::from(RATE);
    assert!(amplitude(&sound, 4.0 * pitch) > amplitude(&sound, pitch) / 20.0);
    for harmonic in 7..14 {
        let folded = 1.0 - f64::from(harmonic) * pitch;
        assert!(amplitude(&sound, folded) < amplitude(&sound, pitch) / 10_000.0, "{harmonic}");
    }
}

#[test]
fn bend_follows_its_range() {
    let full: &[u8] = &[0xE0, 127, 127];
    assert_note(&left(&mut playing(&[A4, full]), SECOND / 4), RATE, 71);
    let mut octave = playing(&[&[0xB0, 101, 0], &[0xB0, 100, 0], &[0xB0, 6, 12], A4, full]);
    // Data for a parameter that is not registered leaves the range alone.
    [[0xB0, 99, 1], [0xB0, 98, 0], [0xB0, 6, 3]].iter().for_each(|message| octave.midi(message, A));
    assert_note(&left(&mut octave, SECOND / 4), RATE, 81);
}

#[test]
fn velocity_volume_and_pan_set_the_level() {
    let levels = |message: &[u8], velocity| {
        let sides = channels(&mut playing(&[&[0xC0, 33], message, &[0x90, 45, velocity]]), 4_800);
        [peak(&sides[0]), peak(&sides[1])]
    };
    let [plain, _] = levels(&[], 100);
    assert!(levels(&[], 50)[0] < plain / 3.0);
    assert_eq!(levels(&[0xB0, 7, 50], 100), [plain / 4.0; 2]);
    assert_eq!(levels(&[0xB0, 10, 0], 100), [plain, 0.0]);
    assert_eq!(levels(&[0xB0, 10, 127], 100), [0.0, plain]);
}

#[test]
fn the_pedal_holds_a_note_until_it_comes_up() {
    let mut mixer = playing(&[ORGAN, &[0xB0, 64, 127], A4, &[0x80, 69, 0], &[0xB0, 123, 0]]);
    assert!(peak(&left(&mut mixer, SECOND)[SECOND / 2..]) > 0.05);
    mixer.midi(&[0xB0, 64, 0], None);
    left(&mut mixer, SECOND / 4);
    assert!(mixer.is_silent());
}

#[test]
fn tracks_on_one_channel_keep_their_programs_and_the_rest_follow_the_channel() {
    let organ = left(&mut playing(&[ORGAN, A4]), 2_000);
    let mut both = playing(&[ORGAN]);
    both.midi(&[0xC0, 40], B);
    both.midi(A4, A);
    assert_eq!(left(&mut both, 2_000), organ);
    let mut follower = playing(&[ORGAN]);
    follower.midi(A4, B);
    assert_eq!(left(&mut follower, 2_000), organ);
}

#[test]
fn programs_outlast_a_new_band_but_nothing_outlasts_a_reset() {
    let mut mixer = playing(&[ORGAN]);
    mixer.midi(&[0xC0, 40], B);
    drop(mixer.install(prepared(&[Part::default()], RATE, Streaming::Offline)));
    mixer.midi(A4, A);
    assert_eq!(left(&mut mixer, 500), left(&mut playing(&[ORGAN, A4]), 500));

    let mut mixer = playing(&[ORGAN, &[0xB0, 7, 0], &[0xE0, 0, 0]]);
    mixer.reset();
    mixer.midi(A4, A);
    assert_eq!(left(&mut mixer, 500), left(&mut playing(&[A4]), 500));
}

#[test]
fn a_dense_chord_does_not_clip() {
    let mut mixer = playing(&[ORGAN]);
    (24..124).for_each(|key| mixer.midi(&[0x90, key, 127], A));
    let sound = left(&mut mixer, SECOND);
    assert!((0.85..0.98).contains(&peak(&sound)));
    let flattened = sound[SECOND / 10..].iter().filter(|sample| sample.abs() > 0.9).count();
    assert!(flattened < SECOND / 100, "{flattened}");
}

#[test]
fn stopping_makes_no_click() {
    let stops: [fn(&mut Mixer); 4] = [
        |mixer| mixer.hush(None),
        |mixer| mixer.midi(&[0x80, 33, 0], A),
        |mixer| mixer.midi(&[0xB0, 120, 0], None),
        |mixer| mixer.midi(&[0xB0, 7, 0], A),
    ];
    for stop in stops {
        let mut mixer = playing(&[&[0xC0, 73], &[0x90, 33, 127]]);
        let mut sound = left(&mut mixer, 9_800);
        let usual = steepest(&sound);
        assert!(sound[9_799].abs() > 20.0 * usual);
        stop(&mut mixer);
        sound.extend(left(&mut mixer, SECOND / 2));
        assert!(steepest(&sound) < 2.0 * usual);
        assert_eq!(peak(&sound[SECOND / 2..]), 0.0);
    }
}

#[test]
fn a_stolen_voice_fades() {
    let elsewhere = Part::default().with_route(Route::new(2, 2));
    let mut mixer = mixer_in(Format::new(RATE, 3), &[Part::default(), elsewhere]);
    let start: [&[u8]; 3] = [&[0xB0, 91, 0], &[0xC0, 73], &[0x90, 33, 127]];
    start.iter().for_each(|message| mixer.midi(message, A));
    let mut sound = left(&mut mixer, 9_800);
    let usual = steepest(&sound);
    (0..600).for_each(|note| mixer.midi(&[0x91, (note % 128) as u8, 100], B));
    sound.extend(left(&mut mixer, 1_000));
    assert!(steepest(&sound) < 2.0 * usual);
    assert_eq!((peak(&sound[10_500..]), mixer.voices()), (0.0, 128));
}

#[test]
fn the_click_is_higher_and_louder_for_stronger_beats_and_starts_on_its_frame() {
    let mut first_frames = Vec::new();
    for (velocity, key) in [(64, 81), (100, 88), (127, 93)] {
        let mut mixer = mixer([Instrument::Click]);
        mixer.midi(&[0x99, 77, velocity], A);
        let sound = left(&mut mixer, 900);
        let strongest = (75..100).max_by_key(|&key| {
            (1e6 * amplitude(&sound, 440.0 * (f64::from(key - 69) / 12.0).exp2() / f64::from(RATE)))
                as u32
        });
        assert_eq!(strongest, Some(key));
        first_frames.push(sound[0]);
    }
    assert!(first_frames[0] > 0.3 && first_frames.is_sorted_by(|weak, strong| weak < strong));
}

#[test]
fn a_pulse_lasts_exactly_its_note_on_its_own_channel() {
    let pulse = Part::new(Instrument::Pulse).with_route(Route::new(3, 3));
    let mut mixer = mixer_in(Format::new(RATE, 4), &[pulse]);
    mixer.midi(&[0x90, 60, 127], A);
    let during = channels(&mut mixer, 241);
    mixer.midi(&[0x80, 60, 0], A);
    assert!(during[3].iter().all(|&sample| sample > 0.9));
    assert_eq!(peak(&during[..3].concat()), 0.0);
    assert_eq!(peak(&channels(&mut mixer, 100).concat()), 0.0);
}

#[test]
fn a_part_routed_away_never_reaches_the_main_channels() {
    for outputs in [1, 2, 4] {
        let part = Part::default().with_route(Route::new(2, 3));
        let mut mixer = mixer_in(Format::new(RATE, outputs), &[part]);
        mixer.midi(A4, A);
        let heard = channels(&mut mixer, SECOND / 4).into_iter().map(|sound| peak(&sound) > 0.0);
        assert!(heard.eq([false, false, true, true].into_iter().take(outputs.into())));
    }
}
