//! The cost of a position at a random instant, and how that grows with the transport's history.

use divan::Bencher;
use ictus_time::{Curve, Frac, Nanos, Tempo, TempoMap, Transport};

fn main() {
    divan::main();
}

/// One change a second: starts, tempos, seeks, ramps, pauses and stops in turn. A sample has as
/// many queries as one of Tone.js in `scripts/peers`.
#[divan::bench(args = [100, 1_000, 10_000, 100_000], sample_count = 21, sample_size = 20_000)]
fn position_at_a_random_instant(bencher: Bencher, changes: i64) {
    let map = TempoMap::steady(Tempo::default());
    let mut transport = Transport::with_history(&map, changes as usize);
    for change in 0..changes {
        let (at, bpm) = (Nanos::from_secs(change), 80.0 + (change % 97) as f64);
        match change % 8 {
            0 | 5 => transport.start(at),
            1 | 6 => transport.set_tempo(at, bpm),
            2 => transport.seek(at, Frac::new(change % 64, 4)),
            3 => transport.ramp(at, bpm, Nanos::from_millis(500), Curve::Linear),
            4 => transport.pause(at),
            _ => transport.stop(at),
        }
    }
    let (mut at, end) = (0, Nanos::from_secs(changes).0);
    // A step of the golden ratio spreads the instants evenly and with no pattern.
    let step = (end as f64 * 0.618_033_988_749_895) as i64;
    bencher.bench_local(|| {
        at = (at + step) % end;
        transport.position_at(Nanos(at))
    });
}
