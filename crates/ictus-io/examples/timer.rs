//! Sleeps to a deadline every millisecond as an output's thread does, and prints how late it woke.

use ictus_io::{Priority, ThreadWaker, lock_memory, now, promote};
use ictus_time::Nanos;

const WAKE_UPS: i64 = 20_000;

fn main() {
    let mut lateness: Vec<i64> = Vec::with_capacity(WAKE_UPS as usize);
    if let Err(error) = lock_memory() {
        eprintln!("warning: {}", error.consequence());
    }
    if !promote(Priority::Output) {
        eprintln!("warning: measured without real-time priority");
    }
    let (waker, mut deadline) = (ThreadWaker::new(), now());
    for _ in 0..WAKE_UPS {
        // Like cyclictest, skip the deadlines that one long delay has swallowed.
        while deadline <= now() {
            deadline += Nanos::from_millis(1);
        }
        waker.wait(Some(deadline));
        lateness.push((now() - deadline).0);
    }
    lateness.sort_unstable();
    let micros = |percent: usize| lateness[(lateness.len() - 1) * percent / 100] / 1_000;
    println!("n={WAKE_UPS} p50={} p99={} max={}", micros(50), micros(99), micros(100));
}
