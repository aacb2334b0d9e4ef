//! Resets, the master volume and drum parts, on the built-in synth and on a SoundFont.

use ictus_sound::Instrument;

use crate::fixtures::{font, noise, sample};
use crate::listen::*;

const GM_ON: &[u8] = &[0xF0, 0x7E, 0x7F, 0x09, 0x01, 0xF7];
const GS_RESET: &[u8] = &[0xF0, 0x41, 0x10, 0x42, 0x12, 0x40, 0x00, 0x7F, 0x00, 0x41, 0xF7];
const XG_ON: &[u8] = &[0xF0, 0x43, 0x10, 0x4C, 0x00, 0x00, 0x7E, 0x00, 0xF7];
const GS_DRUMS_ON_11: &[u8] = &[0xF0, 0x41, 0x10, 0x42, 0x12, 0x40, 0x1A, 0x15, 0x02, 0x0F, 0xF7];
const GS_NO_DRUMS_ON_10: &[u8] =
    &[0xF0, 0x41, 0x10, 0x42, 0x12, 0x40, 0x10, 0x15, 0x00, 0x1B, 0xF7];
const HALF_VOLUME: &[u8] = &[0xF0, 0x7F, 0x7F, 0x04, 0x01, 0x00, 0x40, 0xF7];

fn modules() -> [Instrument; 2] {
    [Instrument::Synth, Instrument::SoundFont(font())]
}

/// A note on `channel`, counted from 1, after these messages.
fn heard(instrument: &Instrument, messages: &[&[u8]], channel: u8) -> Vec<f32> {
    let mut mixer = mixer([instrument.clone()]);
    messages.iter().for_each(|message| mixer.midi(message, A));
    mixer.midi(&[0xB0 + channel - 1, 91, 0], A);
    mixer.midi(&[0x90 + channel - 1, 38, 100], A);
    left(&mut mixer, 2_000)
}

#[test]
fn gs_sysex_and_xg_bank_127_make_a_drum_part() {
    let (bank, program): (&[u8], &[u8]) = (&[0xBA, 0, 127], &[0xCA, 0]);
    let cases: [(&[&[u8]], u8, bool); 9] = [
        (&[GS_RESET, GS_DRUMS_ON_11], 11, true),
        (&[XG_ON, bank, program], 11, true),
        (&[bank, program], 11, true),
        (&[bank], 11, false),
        (&[bank, program, &[0xBA, 0, 0], program], 11, false),
        (&[GS_RESET, bank, program], 11, false),
        (&[GS_DRUMS_ON_11, GM_ON], 11, false),
        (&[GS_NO_DRUMS_ON_10], 10, false),
        (&[&[0xB9, 0, 127], &[0xC9, 0]], 10, true),
    ];
    for module in modules() {
        assert!(heard(&module, &[], 10) != heard(&module, &[], 1));
        for (messages, channel, is_drums) in cases {
            let expected = heard(&module, &[], if is_drums { 10 } else { 1 });
            assert!(heard(&module, messages, channel) == expected, "{module:?} {messages:x?}");
        }
    }
}

#[test]
fn a_reset_brings_back_every_default() {
    for (module, reset) in modules().iter().flat_map(|it| [GM_ON, GS_RESET, XG_ON].map(|r| (it, r)))
    {
        let changed = [&[0xC0, 1], &[0xB0, 7, 10][..], &[0xE0, 0, 0], HALF_VOLUME, reset];
        assert!(heard(module, &changed, 1) == heard(module, &[], 1), "{module:?} {reset:x?}");
    }
}

#[test]
fn the_master_volume_turns_down_the_module_and_leaves_samples_and_the_click() {
    let share = |it: &Instrument| peak(&heard(it, &[HALF_VOLUME], 1)) / peak(&heard(it, &[], 1));
    modules().iter().for_each(|module| assert!((share(module) - 0.25).abs() < 0.001, "{module:?}"));
    assert_eq!(share(&Instrument::Click), 1.0);
    assert_eq!(share(&Instrument::Pitched { sample: sample(RATE, &noise(500)), root: 38 }), 1.0);
}
