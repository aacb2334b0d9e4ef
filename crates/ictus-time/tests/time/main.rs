//! Fractions, tempo and the transport, through the public interface.

mod frac;
mod tempo;
mod transport;

use proptest::test_runner::{Config, RngSeed};

fn seeded() -> Config {
    Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}
