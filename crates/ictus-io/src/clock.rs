//! The one clock that every live thread shares.

use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

use ictus_time::Nanos;
use rustix::time::{ClockId, Timespec, clock_gettime};

const PER_SECOND: i64 = 1_000_000_000;
const UNSET: i64 = i64::MIN;

static ORIGIN: AtomicI64 = AtomicI64::new(UNSET);

/// The time since this process first asked for it. Real-time safe.
///
/// It comes from `CLOCK_MONOTONIC`, so setting the date never moves it.
pub fn now() -> Nanos {
    let origin = origin();
    Nanos(monotonic() - origin)
}

/// An instant of [`now`]'s clock as the kernel counts it.
pub(crate) fn kernel_instant(instant: Nanos) -> Timespec {
    timespec(Nanos(origin()) + instant)
}

/// A duration in the kernel's form, or zero for a negative one.
pub(crate) fn timespec(duration: Nanos) -> Timespec {
    let nanos = duration.0.max(0);
    Timespec { tv_sec: nanos / PER_SECOND, tv_nsec: (nanos % PER_SECOND) as _ }
}

fn origin() -> i64 {
    match ORIGIN.load(Relaxed) {
        UNSET => {
            let first = monotonic();
            ORIGIN.compare_exchange(UNSET, first, Relaxed, Relaxed).err().unwrap_or(first)
        }
        origin => origin,
    }
}

fn monotonic() -> i64 {
    let time = clock_gettime(ClockId::Monotonic);
    time.tv_sec * PER_SECOND + time.tv_nsec
}
