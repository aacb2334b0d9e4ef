use std::io::Cursor;
use std::path::Path;
use std::sync::Arc;

use ictus_sound::{Instrument, Sample, SoundError, SoundFile};
use ictus_time::Nanos;

use crate::fixtures::*;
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

fn warning(bytes: &[u8]) -> Option<String> {
    Folder::new().open("sound", bytes).warning().map(|warning| warning.to_string())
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
fn rf64_telephone_encodings_and_careless_headers_are_read() {
    let (format, data) = (wav_format(1, 1, RATE, 16), 16_384_i16.to_le_bytes());
    let lengths = chunk(b"ds64", &[&[0; 8], &2_u64.to_le_bytes(), &[0; 12]]);
    let rf64 = [b"RF64\xFF\xFF\xFF\xFFWAVE", &lengths[..], &format, b"data\xFF\xFF\xFF\xFF", &data];
    let sound = chunk(b"data", &[&data]);
    let files = [
        [&rf64.concat()[..], &chunk(b"iXML", &[b"<x/>"])].concat(),
        [b"RIFF\0\0\0\0WAVE", &format[..], &sound].concat(),
        chunk(b"RIFF", &[b"WAVE", &sound, &format]),
        chunk(b"RIFF", &[b"WAVE", &format, b"note\x03\0\0\0odd", &sound]),
        chunk(b"RIFF", &[b"WAVE", &format, &chunk(b"LIST", &[b"INFOINAM\xFF\xFF\0\0"]), &sound]),
    ];
    for (index, bytes) in files.iter().enumerate() {
        assert_eq!(decoded(bytes, 2)[0], [0.5, 0.0], "file {index}");
        assert_eq!(warning(bytes), None, "file {index}");
    }
    assert_eq!(decoded(&riff(&wav_format(7, 1, RATE, 8), &[0x9F]), 1)[0], [8_316.0 / 32_768.0]);
}

#[test]
fn aiff_is_read_in_either_byte_order() {
    let frames = noise(3_000);
    for bytes in [aiff(None, &frames), aiff(Some(b"NONE"), &frames), aiff(Some(b"sowt"), &frames)] {
        assert_eq!(decoded(&bytes, 3_000)[0], floats(&frames));
    }
}

#[test]
fn flac_is_read_between_tags() {
    let id3v2 = [&b"ID3\x04\0\0\0\0\x01\x02"[..], &[b'x'; 130], &[0; 40]].concat();
    let ape = [&b"xxxxAPETAGEX\xD0\x07\0\0\x24"[..], &[0; 19]].concat();
    let id3v1 = [&b"TAG"[..], &[b' '; 125]].concat();
    let tagged = [id3v2, flac(RATE, &noise(7_000)), ape, id3v1].concat();
    assert_eq!(decoded(&tagged, 7_000)[0], floats(&noise(7_000)));
    assert_eq!(warning(&tagged), None);
}

#[test]
fn ogg_and_mp3_begin_on_time_without_the_encoders_delay() {
    for (name, bytes) in LOSSY {
        let sound = decoded(bytes, SWEEP_FRAMES);
        for (side, level) in [0.5, 0.25].into_iter().enumerate() {
            // At the top of the sweep, one frame early or late is an error of a quarter.
            let error = |frame: usize| sound[side][frame] / level - sweep(frame);
            for start in (0..SWEEP_FRAMES).step_by(1_000) {
                let mean = (start..start + 1_000).map(|at| error(at).abs()).sum::<f32>() / 1_000.0;
                assert!(mean < 0.08, "{name}: {mean} from frame {start}");
            }
        }
        assert_eq!(warning(bytes), None, "{name}");
    }
    for (name, bytes) in &LOSSY[..2] {
        assert_eq!(Folder::new().open(name, bytes).duration(), Nanos::from_millis(1_500), "{name}");
    }
}

#[test]
fn mp3_is_read_inside_a_wav_file_and_after_junk() {
    let (folder, bare) = (Folder::new(), LOSSY[2].1);
    assert!(decoded(&riff(&wav_format(0x55, 2, RATE, 0), bare), 9_000) == decoded(bare, 9_000));
    let after_junk = folder.open("tape.MP3", &[b"some junk in front", bare].concat());
    assert_eq!(after_junk.duration(), folder.open("bare", bare).duration());
}

#[test]
fn a_file_that_is_cut_short_plays_what_is_there_with_a_warning() {
    let frames = noise(7_000);
    let mut never_closed = wav(RATE, &frames);
    never_closed[40..44].fill(0);
    let cases = [
        (&wav(RATE, &frames)[..1_045], 500, "after 1001 of 14000 bytes"),
        (&aiff(None, &frames)[..1_055], 500, "after 1001 of 14000 bytes"),
        (&flac(RATE, &frames)[..9_000], 3_000, "only 0.06 s of its 0.15 s"),
        (&never_closed[..], 7_000, "never filled in"),
    ];
    for (bytes, whole, fault) in cases {
        let expected = [floats(&frames[..whole]), vec![0.0; 100]].concat();
        assert_eq!(decoded(bytes, whole + 100)[0], expected, "{fault}");
        let warning = warning(bytes).unwrap();
        assert!(warning.contains("sound: it is damaged") && warning.contains(fault), "{warning}");
    }
    for (name, bytes) in &LOSSY[..2] {
        let cut = &bytes[..bytes.len() - 500];
        assert!(decoded(cut, 20_000) == decoded(bytes, 20_000), "{name}");
        assert!(warning(cut).is_some_and(|warning| warning.contains("damaged")), "{name}");
    }
}

#[test]
fn a_damaged_flac_block_is_silent_and_the_rest_keeps_its_place() {
    for (byte, lost, time) in [(100, 0..3_000, "at 0.00 s"), (9_000, 3_000..6_000, "at 0.06 s")] {
        let (mut bytes, mut expected) = (flac(RATE, &noise(10_000)), floats(&noise(10_000)));
        bytes[byte] ^= 1;
        expected[lost].fill(0.0);
        assert!(decoded(&bytes, 10_000)[0] == expected, "{time}");
        assert!(warning(&bytes).unwrap().contains(time), "{time}");
    }
}

#[test]
fn a_bad_file_is_named_with_its_fault() {
    let mut wide_flac = flac(RATE, &noise(10));
    wide_flac[20] |= 1;
    let opus = [&b"OggS"[..], &[0; 24], b"OpusHead"].concat();
    let cases = [
        (Vec::new(), "ends too early"),
        (b"just some text".to_vec(), "not WAV, AIFF, FLAC, Ogg Vorbis or MP3"),
        (b"\0\0\0\x20ftypM4A ".to_vec(), "it is MP4 or M4A"),
        (opus, "it is Opus"),
        (wide_flac, "32-bit FLAC"),
        (wav(RATE, &[]), "no sound"),
        (wav(0, &[1]), "0 Hz"),
        (wav(RATE, &noise(100))[..44].to_vec(), "after 0 of 200 bytes"),
        (wav(1_000, &[0; 121_000]), "over 120 s"),
        (riff(&wav_format(1, 6, RATE, 16), &[0; 12]), "6 channels"),
        (riff(&wav_format(2, 1, RATE, 8), &[0; 12]), "save it as PCM"),
        (riff(&wav_format(3, 1, RATE, 32), &f32::NAN.to_le_bytes()), "not a number"),
        (flac(RATE, &noise(7_000))[..1_000].to_vec(), "only 0.00 s"),
    ];
    let folder = Folder::new();
    for (bytes, fault) in cases {
        let message = load(&folder.write("bad.wav", &bytes)).unwrap_err().to_string();
        assert!(message.contains("bad.wav: ") && message.contains(fault), "{message}");
    }
    let message = load(&folder.write("bad.mp3", b"just some text")).unwrap_err().to_string();
    assert!(message.contains("it is not WAV"), "{message}");
    let missing = load(Path::new("gone\x1b.wav")).unwrap_err().to_string();
    assert!(missing.starts_with("gone\\u{1b}.wav: cannot read it"), "{missing}");
    assert!(load(Path::new(".")).unwrap_err().to_string().contains("not a regular file"));
}

#[test]
fn no_damaged_byte_and_no_cut_causes_a_panic() {
    let (folder, mut refused) = (Folder::new(), 0);
    let mut try_to_load = |bytes: &[u8]| {
        if let Err(error) = load(&folder.write("damaged", bytes)) {
            assert!(!error.to_string().contains("a fault in ictus"), "{bytes:x?}");
            refused += 1;
        }
    };
    let frames = noise(8);
    let (ogg, mp3) = (&LOSSY[0].1[..200], &LOSSY[1].1[..900]);
    for whole in [&wav(RATE, &frames), &aiff(None, &frames), &flac(RATE, &frames), ogg, mp3] {
        for (at, byte) in (0..whole.len()).flat_map(|at| [(at, 0), (at, 0xFF)]) {
            let mut bytes = whole.to_vec();
            bytes[at] = byte;
            try_to_load(&bytes);
        }
        (0..whole.len()).for_each(|length| try_to_load(&whole[..length]));
    }
    assert!(refused > 500);
}
