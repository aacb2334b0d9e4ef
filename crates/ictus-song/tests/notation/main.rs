//! Note names, polymetric expressions and the MIDI file reader.

mod harmony;
mod instrument;
#[path = "../midi_examples/mod.rs"]
mod midi_examples;
mod pitch;
mod polymetric;
mod smf;
mod smf_damage;
mod timebase;

use proptest::test_runner::{Config, RngSeed};

/// The same cases on every run.
fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

fn frac(text: &str) -> ictus_time::Frac {
    text.parse().unwrap()
}
