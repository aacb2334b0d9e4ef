use std::io::Cursor;
use std::path::Path;
use std::sync::Arc;

use ictus_sound::{Instrument, Sample, SoundError, SoundFile};

use crate::fixtures::{Folder, chunk, flac, floats, noise, wav, wav_format};
use crate::listen::*;

fn load(path: &Path) -> Result<Sample, SoundError> {
    Sample::load(&SoundFile::open(path)?, RATE)
}

fn decoded(bytes: &[u8], frames: usize) -> Vec<Vec<f32>> {
    let sample = Arc::new(load(&Folder::new().write("sound", bytes)).unwrap());
    let mut mixer = mixer([Instrument::Pitched { sample, root: 60 }]);
    mixer.midi(&[0x90, 60, 127], A);
    channels(&mut mixer, frames)
}

fn riff(format: &[u8], data: &[u8]) -> Vec<u8> {
    chunk(b"RIFF", &[b"WAVE", format, &chunk(b"note", &[b"odd"]), &chunk(b"data", &[data])])
}

#[test]
fn stereo_wav_of_every_depth_is_read() {
    for bits_per_sample in [8, 16, 24, 32] {
        let sample_format = hound::SampleFormat::Int;
        let spec =
            hound::WavSpec { channels: 2, sample_rate: RATE, bits_per_sample, sample_format };
        let mut bytes = Cursor::new(Vec::new());
        let mut writer = hound::WavWriter::new(&mut bytes, spec).unwrap();
        for eighths in [4, -2, 1, -5] {
            writer.write_sample(eighths << (bits_per_sample - 4)).unwrap();
        }
        writer.finalize().unwrap();
        assert_eq!(decoded(bytes.get_ref(), 2), [[0.5, 0.125], [-0.25, -0.625]]);
    }
}

#[test]
fn floats_odd_chunks_and_a_missing_length_are_read() {
    assert_eq!(decoded(&riff(&wav_format(3, 1, RATE, 32), &0.25_f32.to_le_bytes()), 1)[1], [0.25]);
    assert_eq!(decoded(&riff(&wav_format(3, 1, RATE, 64), &0.25_f64.to_le_bytes()), 1)[1], [0.25]);
    let mut piped = wav(RATE, &noise(50));
    piped[40..44].fill(0xFF);
    assert_eq!(decoded(&piped, 50)[0], floats(&noise(50)));
}

#[test]
fn flac_is_read_even_with_a_tag_at_its_end() {
    let tagged = [flac(RATE, &noise(7_000)), b"TAG".to_vec()].concat();
    assert_eq!(decoded(&tagged, 7_000)[0], floats(&noise(7_000)));
}

#[test]
fn a_bad_file_is_named_with_its_fault() {
    let mut flipped = flac(RATE, &noise(7_000));
    flipped[9_000] ^= 1;
    let cases = [
        (Vec::new(), "ends too early"),
        (b"ID3\x04 and so on".to_vec(), "neither WAV nor FLAC"),
        (wav(RATE, &[]), "no sound"),
        (wav(0, &[1]), "0 Hz"),
        (wav(RATE, &noise(100))[..100].to_vec(), "after 56 of 200 bytes"),
        (wav(1_000, &[0; 121_000]), "over 120 s"),
        (riff(&wav_format(1, 6, RATE, 16), &[0; 12]), "6 channels"),
        (riff(&wav_format(7, 1, RATE, 8), &[0; 12]), "save it as PCM"),
        (riff(&wav_format(3, 1, RATE, 32), &f32::NAN.to_le_bytes()), "not a number"),
        (flac(RATE, &noise(7_000))[..9_000].to_vec(), "ends too early"),
        (flipped, "CRC"),
    ];
    let folder = Folder::new();
    for (bytes, fault) in cases {
        let message = load(&folder.write("bad.wav", &bytes)).unwrap_err().to_string();
        assert!(message.contains("bad.wav: ") && message.contains(fault), "{message}");
    }
    let missing = load(Path::new("gone\x1b.wav")).unwrap_err().to_string();
    assert!(missing.starts_with("gone\\u{1b}.wav: cannot read it"), "{missing}");
    assert!(load(Path::new(".")).unwrap_err().to_string().contains("not a regular file"));
}

#[test]
fn no_damaged_byte_causes_a_panic() {
    let (folder, mut refused) = (Folder::new(), 0);
    for whole in [wav(RATE, &noise(8)), flac(RATE, &noise(8))] {
        for (at, byte) in (0..whole.len()).flat_map(|at| [(at, 0), (at, 0xFF)]) {
            let mut bytes = whole.clone();
            bytes[at] = byte;
            refused += usize::from(load(&folder.write("damaged", &bytes)).is_err());
        }
    }
    assert!(refused > 50);
}
