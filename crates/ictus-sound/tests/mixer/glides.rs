//! Slides, portamento, and a filter that is moved under a note.

use ictus_sound::{Format, Instrument, Mixer, Part};

use crate::fixtures::{sample, sine};
use crate::listen::*;

const FLUTE: &[u8] = &[0xC0, 73];
const ONE_SECOND_GLIDES: &[u8] = &[0xB0, 5, 97];
/// Short enough for a slow glide to stay within its semitone.
const MOMENT: usize = SECOND / 12;

fn playing(part: Part, messages: &[&[u8]]) -> Mixer {
    let mut mixer = mixer_in(Format::new(RATE, 2), &[part]);
    mixer.midi(&[0xB0, 91, 0], A);
    messages.iter().for_each(|message| mixer.midi(message, A));
    mixer
}

fn mono() -> Part {
    Part::default().with_mono(true)
}

/// The key that is strongest.
fn key_of(sound: &[f32]) -> u8 {
    let hz = |key: u8| 440.0 * ((f64::from(key) - 69.0) / 12.0).exp2();
    let strength = |key: u8| amplitude(sound, hz(key) / f64::from(RATE));
    (50..95).max_by(|&a, &b| strength(a).total_cmp(&strength(b))).unwrap()
}

/// The keys at the start, in the middle and at the end of the next second.
fn keys_through_a_second(mixer: &mut Mixer) -> [u8; 3] {
    let sound = left(mixer, SECOND + 2 * MOMENT);
    [0, (SECOND - MOMENT) / 2, SECOND + MOMENT].map(|at| key_of(&sound[at..at + MOMENT]))
}

#[test]
fn on_a_monophonic_part_a_note_that_begins_before_the_last_ends_glides() {
    let a4 = Instrument::Pitched { sample: sample(RATE, &sine(440.0, RATE, 3 * SECOND)), root: 69 };
    let parts: [(Part, &[u8]); 3] =
        [(mono(), &[]), (Part::new(a4).with_mono(true), &[]), (Part::default(), &[0xB0, 126, 1])];
    for (part, mode) in parts {
        let mut mixer = playing(part, &[mode, FLUTE, ONE_SECOND_GLIDES, &[0x90, 69, 100]]);
        left(&mut mixer, MOMENT);
        mixer.midi(&[0x90, 75, 100], A);
        mixer.midi(&[0x80, 69, 0], A);
        assert_eq!((keys_through_a_second(&mut mixer), mixer.voices()), ([69, 72, 75], 1));
        mixer.midi(&[0x80, 75, 0], A);
        left(&mut mixer, 3 * SECOND);
        assert!(mixer.is_silent());
    }
}

#[test]
fn a_slide_is_quick_has_no_new_attack_and_reaches_its_own_velocity() {
    let mut mixer = playing(mono(), &[FLUTE, &[0x90, 69, 60]]);
    let mut sound = left(&mut mixer, SECOND);
    mixer.midi(&[0x90, 57, 120], A);
    sound.extend(left(&mut mixer, SECOND / 4));
    let (soft, loud) = (&sound[SECOND - MOMENT..SECOND], &sound[SECOND + MOMENT..]);
    assert_eq!(key_of(loud), 57);
    assert!((3.5..4.5).contains(&(peak(loud) / peak(soft))));
    assert!(steepest(&sound[SECOND - 100..]) < 4.5 * steepest(soft));
    assert!(sound[SECOND..].chunks(240).all(|stretch| peak(stretch) > 0.9 * peak(soft)));
}

#[test]
fn chords_and_notes_that_only_touch_sound_as_on_any_part() {
    let [mono, poly] = [mono(), Part::default()].map(|part| {
        let mut mixer = playing(part, &[&[0x90, 60, 100], &[0x90, 64, 100]]);
        let chord = left(&mut mixer, 2_000);
        [[0x80, 60, 0], [0x80, 64, 0], [0x90, 67, 100]].iter().for_each(|it| mixer.midi(it, A));
        [chord, left(&mut mixer, 2_000)]
    });
    assert!(mono == poly);
}

#[test]
fn a_part_is_polyphonic_unless_told_otherwise_whatever_its_program() {
    for program in 0..128 {
        let mut mixer = playing(Part::default(), &[&[0xC0, program], &[0x90, 48, 100]]);
        left(&mut mixer, 500);
        mixer.midi(&[0x90, 55, 100], A);
        assert_eq!(mixer.voices(), 2, "program {program}");
    }
}

#[test]
fn a_trill_over_a_held_key_goes_back_to_it_and_ends_with_it() {
    let mut mixer = playing(mono(), &[FLUTE, &[0x90, 69, 100]]);
    for (message, key) in [([0x90, 72, 100], 72), ([0x80, 72, 0], 69)] {
        left(&mut mixer, 100);
        mixer.midi(&message, A);
        assert_eq!(key_of(&left(&mut mixer, 2 * MOMENT)[MOMENT..]), key);
    }
    mixer.midi(&[0x80, 69, 0], A);
    left(&mut mixer, SECOND);
    assert!(mixer.is_silent());
}

#[test]
fn portamento_glides_from_the_last_note_or_from_the_key_that_is_named() {
    let cases: [(&[&[u8]], [u8; 3]); 6] = [
        (&[&[0xB0, 65, 127]], [69, 72, 75]),
        (&[&[0xB0, 84, 81]], [81, 78, 75]),
        (&[&[0xB0, 65, 127], &[0xB0, 5, 0]], [75; 3]),
        (&[&[0xB0, 65, 127], &[0xB0, 121, 0]], [75; 3]),
        (&[&[0xB0, 84, 0], &[0xB0, 121, 0], &[0xB0, 65, 127]], [69, 72, 75]),
        (&[], [75; 3]),
    ];
    for (messages, keys) in cases {
        let before: [&[u8]; 4] = [FLUTE, ONE_SECOND_GLIDES, &[0x90, 69, 100], &[0x80, 69, 0]];
        let mut mixer = playing(Part::default(), &[&before, messages].concat());
        left(&mut mixer, SECOND / 2);
        mixer.midi(&[0x90, 75, 100], A);
        assert_eq!(keys_through_a_second(&mut mixer), keys, "{messages:x?}");
    }
}

#[test]
fn under_portamento_the_notes_of_a_chord_do_not_glide_from_one_another() {
    let [with, without] = [127, 0].map(|switch| {
        let messages: [&[u8]; 3] = [&[0xB0, 65, switch], &[0x90, 60, 100], &[0x90, 67, 100]];
        left(&mut playing(Part::default(), &messages), 2_000)
    });
    assert!(with == without);
}

const SYNTH_BASS: &[u8] = &[0xC0, 38];
const A1: &[u8] = &[0x90, 33, 100];

#[test]
fn cutoff_and_resonance_act_on_a_note_that_is_sounding() {
    let harmonics_after = |message: &[u8]| {
        let mut mixer = playing(Part::default(), &[SYNTH_BASS, A1]);
        left(&mut mixer, SECOND);
        mixer.midi(message, A);
        let sound = left(&mut mixer, SECOND / 2);
        [6.0, 30.0].map(|harmonic| amplitude(&sound, harmonic * 55.0 / f64::from(RATE)))
    };
    let [at_cutoff, above] = harmonics_after(&[]);
    assert!(harmonics_after(&[0xB0, 74, 127])[1] > 10.0 * above);
    assert!(harmonics_after(&[0xB0, 74, 0])[1] < above / 10.0);
    assert!(harmonics_after(&[0xB0, 71, 127])[0] > 2.0 * at_cutoff);
}

/// A filter that moved in steps would add sound far above where it is tuned.
#[test]
fn a_knob_that_jumps_about_makes_no_zipper_noise() {
    const SINE: &[u8] = &[0xC0, 79];
    for controller in [74, 71] {
        let messages: [&[u8]; 4] = [SINE, &[0xB0, 74, 0], &[0xB0, 71, 100], &[0x90, 60, 100]];
        let mut mixer = playing(Part::default(), &messages);
        left(&mut mixer, SECOND);
        let mut sound = Vec::new();
        for value in [0, 30].repeat(25) {
            mixer.midi(&[0xB0, controller, value], A);
            sound.extend(left(&mut mixer, SECOND / 100));
        }
        let strongest = |band: std::ops::Range<u32>| {
            let at = |hz| amplitude(&sound, f64::from(hz) / f64::from(RATE));
            band.step_by(2).map(at).fold(0.0, f64::max)
        };
        let (note, noise) = (strongest(250..270), strongest(5_700..6_300));
        assert!(noise < note / 30_000.0, "{controller}: {}", note / noise);
    }
}
