//! Setting up a mixer, and measuring what comes out.

use std::f64::consts::TAU;
use std::sync::Arc;

use ictus_sound::{Band, Format, Instrument, Mixer, Part, PreparedBand, Streaming, TrackId};

pub const RATE: u32 = 48_000;
pub const SECOND: usize = RATE as usize;
pub const A: Option<TrackId> = Some(TrackId(0));
pub const B: Option<TrackId> = Some(TrackId(1));

/// A band whose tracks are numbered from 0.
pub fn prepared(parts: &[Part], rate: u32, streaming: Streaming) -> Box<PreparedBand> {
    let band = Band::new((0..).map(TrackId).zip(parts.to_vec()), Part::default());
    PreparedBand::new(Arc::new(band), rate, streaming).unwrap()
}

pub fn mixer_in(format: Format, parts: &[Part]) -> Mixer {
    let mut mixer = Mixer::new(format);
    drop(mixer.install(prepared(parts, format.rate(), Streaming::Offline)));
    mixer
}

/// A stereo mixer with these instruments, and no reverb on channel 1.
pub fn mixer<const N: usize>(instruments: [Instrument; N]) -> Mixer {
    let mut mixer = mixer_in(Format::new(RATE, 2), &instruments.map(Part::new));
    mixer.midi(&[0xB0, 91, 0], None);
    mixer
}

/// The next frames, a vector for each channel.
pub fn channels(mixer: &mut Mixer, frames: usize) -> Vec<Vec<f32>> {
    let count = usize::from(mixer.format().channels());
    let mut out = vec![0.0; frames * count];
    mixer.render(&mut out);
    (0..count).map(|channel| out.iter().skip(channel).step_by(count).copied().collect()).collect()
}

pub fn left(mixer: &mut Mixer, frames: usize) -> Vec<f32> {
    channels(mixer, frames).swap_remove(0)
}

pub fn peak(sound: &[f32]) -> f32 {
    sound.iter().map(|sample| sample.abs()).max_by(f32::total_cmp).unwrap()
}

/// The largest step from one frame to the next. A click is a large one.
pub fn steepest(sound: &[f32]) -> f32 {
    peak(&sound.windows(2).map(|pair| pair[1] - pair[0]).collect::<Vec<_>>())
}

/// The amplitude at a frequency, in cycles a frame.
pub fn amplitude(sound: &[f32], pitch: f64) -> f64 {
    let (mut real, mut imaginary, length) = (0.0, 0.0, sound.len() as f64);
    for (frame, &sample) in sound.iter().enumerate() {
        let windowed = f64::from(sample) * (1.0 - (TAU * frame as f64 / length).cos());
        let (sin, cos) = (TAU * pitch * frame as f64).sin_cos();
        (real, imaginary) = (real + windowed * cos, imaginary + windowed * sin);
    }
    2.0 * real.hypot(imaginary) / length
}

/// Checks that a note, and not one beside it or an octave away, is the strongest.
#[track_caller]
pub fn assert_note(sound: &[f32], rate: u32, key: u8) {
    let at = |offset: f64| {
        amplitude(sound, 440.0 * ((f64::from(key) + offset - 69.0) / 12.0).exp2() / f64::from(rate))
    };
    let (wanted, rivals) = (at(0.0), [-12.0, -0.3, 0.3, 12.0].map(at));
    assert!(wanted > 0.005 && rivals.iter().all(|&rival| rival < wanted), "{wanted} {rivals:?}");
}
