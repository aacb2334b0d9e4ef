//! How well an output keeps time.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use ictus_time::Nanos;

/// Each doubling of lateness has this many buckets, so a figure is within an eighth.
const BUCKETS_PER_OCTAVE: u64 = 8;
const BUCKETS: usize = 64 * BUCKETS_PER_OCTAVE as usize;

/// Counts that an output's thread writes and any thread reads. Nothing here locks or allocates.
#[derive(Debug)]
pub struct OutputStats {
    late: AtomicU64,
    dropped: AtomicU64,
    worst: AtomicU64,
    histogram: [AtomicU64; BUCKETS],
}

/// How long after their due times an output's messages have left.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Lateness {
    /// Half left sooner than this.
    pub median: Nanos,
    /// 99 in 100 left sooner than this.
    pub p99: Nanos,
    /// The latest of all.
    pub worst: Nanos,
}

impl Default for OutputStats {
    fn default() -> Self {
        let [late, dropped, worst] = Default::default();
        Self { late, dropped, worst, histogram: [const { AtomicU64::new(0) }; BUCKETS] }
    }
}

impl OutputStats {
    /// How many messages were taken up more than a millisecond after their time.
    pub fn late(&self) -> u64 {
        self.late.load(Relaxed)
    }

    /// How many messages were never sent, being stale or finding the queue full.
    pub fn dropped(&self) -> u64 {
        self.dropped.load(Relaxed)
    }

    /// Notes how long after its due time a message left.
    pub fn record_lateness(&self, lateness: Nanos) {
        let nanos = lateness.0.max(0).unsigned_abs();
        self.worst.fetch_max(nanos, Relaxed);
        self.histogram[bucket_of(nanos)].fetch_add(1, Relaxed);
    }

    /// A summary of all that was recorded, if anything was.
    pub fn lateness(&self) -> Option<Lateness> {
        let counts: [u64; BUCKETS] = std::array::from_fn(|i| self.histogram[i].load(Relaxed));
        let total: u64 = counts.iter().sum();
        let worst = self.worst.load(Relaxed);
        let percentile = |percent: u64| {
            let mut seen = 0;
            let bucket = counts.iter().position(|count| {
                seen += count;
                seen > 0 && seen * 100 >= total * percent
            })?;
            Some(Nanos(top_of(bucket as u64).min(worst) as i64))
        };
        Some(Lateness { median: percentile(50)?, p99: percentile(99)?, worst: Nanos(worst as i64) })
    }

    pub(crate) fn count_late(&self) {
        self.late.fetch_add(1, Relaxed);
    }

    pub(crate) fn count_dropped(&self) {
        self.dropped.fetch_add(1, Relaxed);
    }
}

fn bucket_of(nanos: u64) -> usize {
    let shift = (nanos / BUCKETS_PER_OCTAVE).max(1).ilog2();
    (u64::from(shift) * BUCKETS_PER_OCTAVE + (nanos >> shift)) as usize
}

/// The greatest lateness that falls in a bucket.
fn top_of(bucket: u64) -> u64 {
    let shift = (bucket / BUCKETS_PER_OCTAVE).saturating_sub(1);
    ((bucket - shift * BUCKETS_PER_OCTAVE + 1) << shift) - 1
}
