//! Small sound files, made on the spot.

use std::f32::consts::TAU;
use std::fs;
use std::path::PathBuf;
use std::sync::Arc;

use ictus_sound::{Sample, SoundFile, SoundFont};
use tempfile::TempDir;

use crate::listen::RATE;

/// The files that `tests/files/make` encodes. The first two say how long they are.
pub const LOSSY: [(&str, &[u8]); 3] = [
    ("ogg", include_bytes!("../files/sweep.ogg")),
    ("mp3", include_bytes!("../files/sweep.mp3")),
    ("mp3 with no header", include_bytes!("../files/sweep-with-no-header.mp3")),
];
pub const SWEEP_FRAMES: usize = 72_000;

/// A frame of the sound in those, at full scale.
pub fn sweep(frame: usize) -> f32 {
    let seconds = frame as f64 / f64::from(RATE);
    (TAU * (200.0 * seconds + 600.0 * seconds * seconds).fract() as f32).sin()
}

pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn write(&self, name: &str, bytes: &[u8]) -> PathBuf {
        let path = self.0.path().join(name);
        fs::write(&path, bytes).unwrap();
        path
    }

    pub fn open(&self, name: &str, bytes: &[u8]) -> Arc<SoundFile> {
        Arc::new(SoundFile::open(&self.write(name, bytes)).unwrap())
    }
}

pub fn sample(rate: u32, frames: &[i16]) -> Arc<Sample> {
    let folder = Folder::new();
    Arc::new(Sample::load(&folder.open("sample.wav", &wav(rate, frames)), RATE).unwrap())
}

pub fn font() -> Arc<SoundFont> {
    Arc::new(SoundFont::load(&Folder::new().write("test.sf2", &sf2())).unwrap())
}

/// A sine at half of full scale.
pub fn sine(hz: f32, rate: u32, frames: usize) -> Vec<i16> {
    let phase = |frame: usize| (frame as f64 * f64::from(hz) / f64::from(rate)).fract() as f32;
    (0..frames).map(|frame| (16_384.0 * (TAU * phase(frame)).sin()).round() as i16).collect()
}

/// A sound in which no stretch is like another, and whose first frame is not silent.
pub fn noise(frames: usize) -> Vec<i16> {
    let scramble = |frame: u64| (frame.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 40).pow(2) >> 20;
    (1..=frames as u64).map(|frame| (scramble(frame) as i16 / 4) | 1).collect()
}

pub fn floats(frames: &[i16]) -> Vec<f32> {
    frames.iter().map(|&frame| f32::from(frame) / 32_768.0).collect()
}

pub fn chunk(name: &[u8; 4], parts: &[&[u8]]) -> Vec<u8> {
    let body = parts.concat();
    [name, &(body.len() as u32).to_le_bytes()[..], &body, &[0][..body.len() % 2]].concat()
}

fn words(words: &[i16]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

pub fn wav_format(encoding: i16, channels: i16, rate: u32, bits: i16) -> Vec<u8> {
    let frame = channels * bits / 8;
    let rates = [rate, rate * frame as u32].map(u32::to_le_bytes).concat();
    chunk(b"fmt ", &[&words(&[encoding, channels]), &rates, &words(&[frame, bits])])
}

pub fn wav(rate: u32, frames: &[i16]) -> Vec<u8> {
    chunk(b"RIFF", &[b"WAVE", &wav_format(1, 1, rate, 16), &chunk(b"data", &[&words(frames)])])
}

/// Mono AIFF at 48 kHz, or AIFF-C in an encoding.
pub fn aiff(encoding: Option<&[u8; 4]>, frames: &[i16]) -> Vec<u8> {
    let chunk = |name: &[u8; 4], parts: &[&[u8]]| {
        [name, &(parts.concat().len() as u32).to_be_bytes()[..], &parts.concat()].concat()
    };
    let order = if encoding == Some(b"sowt") { i16::to_le_bytes } else { i16::to_be_bytes };
    let sound: Vec<u8> = frames.iter().copied().flat_map(order).collect();
    let (count, rate) = ((frames.len() as u32).to_be_bytes(), b"\x40\x0E\xBB\x80\0\0\0\0\0\0");
    let named = encoding.map_or(Vec::new(), |name| [&name[..], b"\x01x"].concat());
    let common = chunk(b"COMM", &[&[0, 1], &count, &[0, 16], rate, &named]);
    let kind = if encoding.is_some() { b"AIFC" } else { b"AIFF" };
    chunk(b"FORM", &[kind, &common, &chunk(b"SSND", &[&[0; 8], &sound])])
}

/// Mono FLAC with its samples stored as they are.
pub fn flac(rate: u32, frames: &[i16]) -> Vec<u8> {
    const BLOCK: u16 = 3_000;
    let shape = u64::from(rate) << 44 | 15 << 36 | frames.len() as u64;
    let block = BLOCK.to_be_bytes();
    let mut file =
        [&b"fLaC\x80\0\0\x22"[..], &block, &block, &[0; 6], &shape.to_be_bytes(), &[0; 16]]
            .concat();
    for (number, frames) in frames.chunks(BLOCK.into()).enumerate() {
        let number = char::from_u32(number as u32).unwrap().to_string();
        let length = (frames.len() as u16 - 1).to_be_bytes();
        let mut bytes = [&[0xFF, 0xF8, 0x70, 0x08], number.as_bytes(), &length].concat();
        bytes.extend([(crc(&bytes, 0x0700) >> 8) as u8, 0x02]);
        bytes.extend(frames.iter().flat_map(|frame| frame.to_be_bytes()));
        bytes.extend(crc(&bytes, 0x8005).to_be_bytes());
        file.extend(bytes);
    }
    file
}

fn crc(bytes: &[u8], polynomial: u16) -> u16 {
    let shift = |crc: u16, _| (crc << 1) ^ ((crc >> 15) * polynomial);
    bytes.iter().fold(0, |crc, &byte| (0..8).fold(crc ^ u16::from(byte) << 8, shift))
}

/// A SoundFont of one looped sine. Program 0 is in tune, program 1 an octave up, and the drums two.
pub fn sf2() -> Vec<u8> {
    const COARSE_TUNE: i16 = 51;
    const INSTRUMENT: i16 = 41;
    const SAMPLE_MODES: i16 = 54;
    const SAMPLE: i16 = 53;
    let named = |fields: &[i16]| [&[b'x'; 20][..], &words(fields)].concat();
    let preset = |number, bank, zone| named(&[number, bank, zone, 0, 0, 0, 0, 0, 0]);
    let zones = [0, 12, 24].map(|tune| [COARSE_TUNE, tune, INSTRUMENT, 0]).concat();
    let tables = [
        chunk(b"phdr", &[&preset(0, 0, 0), &preset(1, 0, 1), &preset(0, 128, 2), &preset(0, 0, 3)]),
        chunk(b"pbag", &[&words(&[0, 0, 2, 0, 4, 0, 6, 0])]),
        chunk(b"pgen", &[&words(&zones), &[0; 4]]),
        chunk(b"inst", &[&named(&[0]), &named(&[1])]),
        chunk(b"ibag", &[&words(&[0, 0, 2, 0])]),
        chunk(b"igen", &[&words(&[SAMPLE_MODES, 1, SAMPLE, 0, 0, 0])]),
        chunk(
            b"shdr",
            &[&named(&[0, 0, 100, 0, 0, 0, 50, 0, 22_000, 0, 69, 0, 1]), &named(&[0; 13])],
        ),
    ];
    let info = chunk(b"LIST", &[b"INFO", &chunk(b"ifil", &[&words(&[2, 1])])]);
    let sound = chunk(b"LIST", &[b"sdta", &chunk(b"smpl", &[&words(&sine(440.0, 22_000, 150))])]);
    chunk(b"RIFF", &[b"sfbk", &info, &sound, &chunk(b"LIST", &[b"pdta", &tables.concat()])])
}
