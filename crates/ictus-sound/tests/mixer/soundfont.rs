use std::sync::Arc;

use ictus_sound::{Format, Instrument, Part, SoundFont, Streaming};

use crate::fixtures::{Folder, chunk, font, sf2};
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
fn a_note_sounds_on_through_a_new_band_and_still_ends() {
    let part = Part::new(Instrument::SoundFont(font()));
    let mut mixer = mixer_in(Format::new(RATE, 2), &[part.clone(), part.clone()]);
    mixer.midi(A4, A);
    left(&mut mixer, 1_000);
    drop(mixer.install(prepared(&[Part::new(Instrument::Click), part], RATE, Streaming::Offline)));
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
        (b"RIFF\0\0\0\0sfpk".to_vec(), "SFPack"),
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

#[test]
fn a_loop_that_ends_on_or_past_the_last_frame_loads_and_plays() {
    for (end, loop_start, loop_end) in
        [(150, 100, 150), (150, 100, 151), (149, 100, 150), (9_000, u32::MAX, u32::MAX)]
    {
        let mut bytes = sf2();
        let fields = bytes.windows(4).position(|name| name == b"shdr").unwrap() + 28;
        let sample = [0, end, loop_start, loop_end].map(u32::to_le_bytes).concat();
        bytes[fields..fields + 16].copy_from_slice(&sample);
        let font = SoundFont::load(&Folder::new().write("font.sf2", &bytes)).unwrap();
        let mut mixer = mixer([Instrument::SoundFont(Arc::new(font))]);
        mixer.midi(A4, A);
        assert_note(&left(&mut mixer, SECOND / 2)[SECOND / 4..], RATE, 69);
    }
}

#[test]
fn chunks_that_an_editor_has_added_are_passed_over() {
    let whole = sf2();
    let sound = whole.windows(4).position(|name| name == b"sdta").unwrap() - 8;
    let info = chunk(b"LIST", &[b"INFO", &chunk(b"INAM", &[b"odd"]), &chunk(b"IART", &[b"me"])]);
    let bytes = chunk(b"RIFF", &[b"sfbk", &info, &whole[sound..]]);
    let font = SoundFont::load(&Folder::new().write("font.sf2", &bytes)).unwrap();
    let mut mixer = mixer([Instrument::SoundFont(Arc::new(font))]);
    mixer.midi(A4, A);
    assert_note(&left(&mut mixer, SECOND / 4), RATE, 69);
}

#[test]
fn a_fader_turns_a_sounding_note_down_and_does_not_cut_it() {
    let part = Part::new(Instrument::SoundFont(font()));
    let mut mixer = mixer_in(Format::new(RATE, 2), std::slice::from_ref(&part));
    mixer.midi(&[0xB0, 91, 0], A);
    mixer.midi(A4, A);
    let before = left(&mut mixer, SECOND / 4);
    drop(mixer.install(prepared(&[part.with_gain(-6.0206)], RATE, Streaming::Offline)));
    let after = left(&mut mixer, SECOND / 2);
    assert!((peak(&after[SECOND / 4..]) / peak(&before[SECOND / 8..]) - 0.5).abs() < 0.01);
    assert!(steepest(&[&before[SECOND / 8..], &after].concat()) < 1.1 * steepest(&before));
}

#[test]
fn a_pedal_that_went_down_while_it_slept_holds_the_next_note() {
    let mut mixer = mixer([Instrument::SoundFont(font())]);
    mixer.midi(A4, A);
    mixer.hush(None);
    mixer.midi(&[0xB0, 64, 127], A);
    left(&mut mixer, SECOND);
    [A4, &[0x80, 69, 0]].iter().for_each(|message| mixer.midi(message, A));
    assert_note(&left(&mut mixer, SECOND)[SECOND / 2..], RATE, 69);
}
