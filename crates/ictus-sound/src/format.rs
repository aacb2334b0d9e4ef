//! The shape of the mixer's output.

use std::ops::RangeInclusive;

use ictus_time::Nanos;

/// A left and a right sample.
pub(crate) type Frame = [f32; 2];

/// A sample rate and a channel count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Format {
    rate: u32,
    channels: u16,
}

impl Format {
    /// The sample rates that can be rendered.
    pub const RATES: RangeInclusive<u32> = 8_000..=384_000;

    /// The nearest format with a rate in [`Self::RATES`] and at least one channel.
    pub fn new(rate: u32, channels: u16) -> Self {
        Self {
            rate: rate.clamp(*Self::RATES.start(), *Self::RATES.end()),
            channels: channels.max(1),
        }
    }

    /// Frames a second.
    pub const fn rate(self) -> u32 {
        self.rate
    }

    /// Samples a frame.
    pub const fn channels(self) -> u16 {
        self.channels
    }

    /// The frame nearest to a time, with frame 0 at time 0.
    pub fn frame_at(self, time: Nanos) -> i64 {
        let scaled = i128::from(time.0) * i128::from(self.rate);
        (scaled + 500_000_000).div_euclid(1_000_000_000) as i64
    }

    /// The time of a frame, to the nearest nanosecond.
    pub fn time_of(self, frame: i64) -> Nanos {
        let rate = i128::from(self.rate);
        let nanos = (i128::from(frame) * 2_000_000_000 + rate).div_euclid(2 * rate);
        Nanos(nanos.clamp(i64::MIN.into(), i64::MAX.into()) as i64)
    }
}
