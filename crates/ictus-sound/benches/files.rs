//! What a backing track costs to check, to get ready and to jump in.

#[expect(dead_code, reason = "the tests use more of these than this does")]
#[path = "../tests/mixer/fixtures.rs"]
mod fixtures;
#[expect(dead_code, reason = "the tests use more of these than this does")]
#[path = "../tests/mixer/listen.rs"]
mod listen;

use divan::Bencher;
use ictus_sound::{Backing, Instrument, Part, SoundFile, Streaming};
use ictus_time::Nanos;

use self::fixtures::{Folder, LOSSY, SWEEP_FRAMES, flac, noise};
use self::listen::{RATE, SECOND, left, mixer, prepared};

const FRAMES: usize = 300 * SECOND;

fn main() {
    divan::main();
}

/// The FLAC file is 29 MB, as a stereo mix of that length would be.
fn five_minutes_of(format: &str) -> Vec<u8> {
    match format {
        "flac" => flac(RATE, &noise(FRAMES)),
        _ => LOSSY[2].1.repeat(FRAMES / SWEEP_FRAMES),
    }
}

fn stem(folder: &Folder, format: &str) -> Instrument {
    let file = folder.open("stem", &five_minutes_of(format));
    Instrument::Backing(Backing::new(file, vec![Nanos::ZERO]))
}

/// Once for each file, and ahead of time for the neighbours in a set list.
#[divan::bench(args = ["flac", "mp3"], sample_count = 10, sample_size = 1)]
fn check_five_minutes(bencher: Bencher, format: &str) {
    let folder = Folder::new();
    let path = folder.write("stem", &five_minutes_of(format));
    bencher.bench_local(|| SoundFile::open(&path).unwrap());
}

/// What is left to do at a change of song.
#[divan::bench(sample_count = 10, sample_size = 1)]
fn prepare_six_flac_stems(bencher: Bencher) {
    let folder = Folder::new();
    let parts = vec![Part::new(stem(&folder, "flac")); 6];
    bencher.bench_local(|| prepared(&parts, RATE, Streaming::Live));
}

#[divan::bench(args = ["flac", "mp3"], sample_count = 10, sample_size = 1)]
fn jump_to_the_fifth_minute(bencher: Bencher, format: &str) {
    let folder = Folder::new();
    let stem = stem(&folder, format);
    bencher.with_inputs(|| mixer([stem.clone()])).bench_local_refs(|mixer| {
        mixer.locate(Some(Nanos::from_secs(280)));
        left(mixer, 128)
    });
}
