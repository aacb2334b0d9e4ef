use std::sync::Arc;

use ictus_sound::{Format, Instrument, Part, SoundFont, Streaming};

use crate::fixtures::{Folder, font, sf2};
use crate::listen::*;

const A4: &[u8] = &[0x90, 69, 127];

#[test]
fn programs_banks_drums_and_bend_choose_what_is_heard() {
    let cases: [(&[&[u8]], u8); 6] = [
        (&[A4], 69),
        (&[&[0xC0, 1], A4], 81),
        (&[&[0xB0, 0, 5], &[0xC0, 1], A4], 81),
        (&[&[0xC0, 99], A4], 69),
        (&[&[0xC9, 8], &[0x99, 45, 127]], 69),
        (&[A4, &[0xE0, 0, 0]], 67),
    ];
    for (messages, key) in cases {
        let mut mixer = mixer([Instrument::SoundFont(font())]);
        messages.iter().for_each(|message| mixer.midi(message, A));
        assert_note(&left(&mut mixer, SECOND / 4), RATE, key);
    }
}

#[test]
fn it_is_in_tune_at_any_rate() {
    for rate in [8_000, 44_100, 384_000] {
        let mut mixer = mixer_in(Format::new(rate, 2), &[Part::new(Instrument::SoundFont(font()))]);
        mixer.midi(A4, A);
        assert_note(&left(&mut mixer, rate as usize / 4), rate, 69);
    }
}

#[test]
fn a_note_sounds_on_through_a_new_rack_and_still_ends() {
    let part = Part::new(Instrument::SoundFont(font()));
    let mut mixer = mixer_in(Format::new(RATE, 2), &[part.clone(), part.clone()]);
    mixer.midi(A4, A);
    left(&mut mixer, 1_000);
    drop(mixer.install(rack(&[Part::new(Instrument::Click), part], RATE, Streaming::Offline)));
    assert_note(&left(&mut mixer, SECOND / 4), RATE, 69);
    mixer.midi(&[0x80, 69, 0], A);
    left(&mut mixer, 3 * SECOND);
    assert!(mixer.is_silent());
}

#[test]
fn a_stop_fades_it_out_and_its_controllers_outlast_that() {
    let mut mixer = mixer([Instrument::SoundFont(font())]);
    mixer.midi(&[0xB0, 10, 0], A);
    mixer.midi(&[0x90, 45, 127], A);
    let usual = steepest(&left(&mut mixer, 5_000));
    mixer.hush(None);
    assert!(steepest(&left(&mut mixer, SECOND / 5)) < 1.5 * usual && mixer.is_silent());
    mixer.midi(A4, A);
    let sides = channels(&mut mixer, 1_000);
    assert!(peak(&sides[0]) > 0.1 && peak(&sides[1]) == 0.0);
}

#[test]
fn a_note_too_high_for_its_loop_does_not_run_off_the_sample() {
    let mut mixer = mixer([Instrument::SoundFont(font())]);
    let widest_bend = [[0xB9, 101, 0], [0xB9, 100, 0], [0xB9, 6, 127], [0xE9, 127, 127]];
    (100..128).for_each(|key| mixer.midi(&[0x99, key, 127], A));
    widest_bend.iter().for_each(|message| mixer.midi(message, A));
    assert!(peak(&left(&mut mixer, SECOND / 4)) > 0.0);
}

#[test]
fn a_bad_font_is_named_with_its_fault() {
    let mut compressed = sf2();
    let sound = compressed.windows(4).position(|name| name == b"smpl").unwrap() + 8;
    compressed[sound..sound + 4].copy_from_slice(b"OggS");
    let cases = [
        (b"just some text".to_vec(), "not a SoundFont"),
        (sf2()[..200].to_vec(), "too early"),
        (compressed, "SF3"),
    ];
    for (bytes, fault) in cases {
        let message =
            SoundFont::load(&Folder::new().write("bad.sf2", &bytes)).unwrap_err().to_string();
        assert!(message.contains("bad.sf2: ") && message.contains(fault), "{message}");
    }
}

#[test]
fn no_damaged_byte_causes_a_panic_at_load_or_in_play() {
    let (folder, whole, mut played) = (Folder::new(), sf2(), 0);
    for (at, byte) in (0..whole.len()).flat_map(|at| [(at, 0), (at, 0x7F), (at, 0xFF)]) {
        let mut bytes = whole.clone();
        bytes[at] = byte;
        if let Ok(font) = SoundFont::load(&folder.write("damaged.sf2", &bytes)) {
            let mut mixer = mixer([Instrument::SoundFont(Arc::new(font))]);
            [0, 69, 127].iter().for_each(|&key| mixer.midi(&[0x90, key, 127], A));
            assert!(peak(&left(&mut mixer, 300)) < 1.0, "byte {at}");
            played += 1;
        }
    }
    assert!(played > 1_000);
}
