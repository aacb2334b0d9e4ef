//! MIDI files that set up a sound module, on the built-in sound.

use std::fs;

use crate::{RATE, Studio};

const GM_ON: &[u8] = &[0xF0, 5, 0x7E, 0x7F, 0x09, 0x01, 0xF7];
const GS_DRUMS_ON_11: &[u8] =
    &[0xF0, 10, 0x41, 0x10, 0x42, 0x12, 0x40, 0x1A, 0x15, 0x02, 0x0F, 0xF7];

/// The first two seconds of a song whose last track is a file with these events a sixteenth apart,
/// and then a note on `channel` on the second beat.
fn render(song: &str, events: &[&[u8]], channel: u8) -> Vec<i16> {
    let mut track: Vec<u8> = events.iter().flat_map(|event| [&[24], *event].concat()).collect();
    let wait = 96 - 24 * events.len() as u8;
    track.extend([wait, 0x8F + channel, 38, 100, 48, 0x7F + channel, 38, 0, 0, 0xFF, 0x2F, 0]);
    let header = b"MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk";
    let file = [&header[..], &(track.len() as u32).to_be_bytes(), &track].concat();
    let studio = Studio::new(&format!("{song}\n[[track]]\nfile = 'a.mid'\nlength = 'bars'"));
    fs::write(studio.0.path().join("a.mid"), file).unwrap();
    studio.render("--bars 1")[..2 * RATE].to_vec()
}

#[test]
fn a_drum_part_on_channel_11_sounds_as_channel_10_does() {
    let drum = render("", &[], 10);
    assert!(render("", &[GS_DRUMS_ON_11], 11) == drum && render("", &[], 11) != drum);
}

#[test]
fn a_reset_undoes_the_files_own_settings_and_spares_the_songs() {
    let bass = "[[track]]\nprogram = 38\ncc.7 = 60\nnotes = '~ c2 c2 c2'";
    let (organ, silent): (&[u8], &[u8]) = (&[0xC1, 16], &[0xB1, 7, 0]);
    let plain = render(bass, &[], 2);
    assert!(render(bass, &[organ, silent, GM_ON], 2) == plain);
    assert!(render(bass, &[organ, silent], 2) != plain);
}
