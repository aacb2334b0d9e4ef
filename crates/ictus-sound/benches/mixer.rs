//! The cost of one second of sound at 48 kHz in 128-frame buffers: 10 ms is 1% of a core.

use divan::Bencher;
use ictus_sound::{Format, Mixer};

const RATE: u32 = 48_000;
const BUFFER: usize = 128;

fn main() {
    divan::main();
}

/// Strings, which sustain and use everything that a voice has: vibrato, filter and reverb.
#[divan::bench(args = [0, 16, 64, 128], sample_count = 20, sample_size = 1)]
fn second_of_built_in_voices(bencher: Bencher, voices: u8) {
    let mut mixer = Mixer::new(Format::new(RATE, 2));
    for voice in 0..voices {
        let channel = voice / 64;
        mixer.midi(&[0xC0 | channel, 48], None);
        mixer.midi(&[0x90 | channel, 32 + voice % 64, 100], None);
    }
    let mut buffer = [0.0; BUFFER * 2];
    bencher.bench_local(|| {
        for _ in 0..RATE as usize / BUFFER {
            mixer.render(divan::black_box(&mut buffer));
        }
    });
    assert_eq!(mixer.voices(), usize::from(voices));
}
