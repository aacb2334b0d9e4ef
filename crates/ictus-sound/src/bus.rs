//! Where sounds are summed, and kept from clipping on the way out.

use crate::{Format, Route};

/// The most frames mixed at once.
pub const BLOCK: usize = 128;

/// Below this level, 100 dB down, a sound has ended.
pub const SILENCE: f32 = 1e-5;

/// One block of every output channel.
pub struct Bus {
    format: Format,
    /// At least two, so that a mono output hears both sides.
    channels: Vec<[f32; BLOCK]>,
    limiters: Vec<Limiter>,
    /// What goes to the reverb.
    pub send: [f32; BLOCK],
}

impl Bus {
    pub fn new(format: Format) -> Self {
        let channels = usize::from(format.channels());
        Self {
            format,
            channels: vec![[0.0; BLOCK]; channels.max(2)],
            limiters: vec![Limiter::new(format.rate()); channels],
            send: [0.0; BLOCK],
        }
    }

    /// Adds a stereo signal from frame `start` of the block on.
    pub fn add(&mut self, route: Route, start: usize, left: &[f32], right: &[f32]) {
        let gain = if route.left == route.right { 0.5 } else { 1.0 };
        for (channel, signal) in [(route.left, left), (route.right, right)] {
            if let Some(sum) = self.channels.get_mut(usize::from(channel)) {
                accumulate(&mut sum[start..], signal, gain);
            }
        }
    }

    /// Moves the block to `out`, interleaved and limited.
    pub fn drain_into(&mut self, out: &mut [f32]) {
        let count = usize::from(self.format.channels());
        if let (1, [left, right]) = (count, &mut self.channels[..]) {
            left.iter_mut().zip(right).for_each(|(left, right)| *left = (*left + *right) * 0.5);
        }
        for (channel, (sum, limiter)) in self.channels.iter().zip(&mut self.limiters).enumerate() {
            for (frame, &sample) in out.chunks_exact_mut(count).zip(sum) {
                frame[channel] = limiter.process(sample);
            }
        }
        self.channels.fill([0.0; BLOCK]);
        self.send.fill(0.0);
    }
}

pub fn accumulate(sum: &mut [f32], signal: &[f32], gain: f32) {
    sum.iter_mut().zip(signal).for_each(|(sum, sample)| *sum += sample * gain);
}

/// A limiter with no delay. It rounds off the first wave that passes the knee, then holds the gain
/// that this took. Each channel has its own, so that a loud click cannot duck the music.
#[derive(Clone)]
struct Limiter {
    peak: f32,
    hold: u32,
    held: u32,
    recovery: f32,
}

impl Limiter {
    const KNEE: f32 = 0.85;
    const CEILING: f32 = 0.98;
    /// Longer than half a wave of the deepest bass, or the gain would ripple.
    const HOLD_SECONDS: f32 = 0.03;
    const RECOVERY_SECONDS: f32 = 0.25;

    fn new(rate: u32) -> Self {
        let rate = rate as f32;
        Self {
            peak: Self::KNEE,
            hold: (Self::HOLD_SECONDS * rate) as u32,
            held: 0,
            recovery: (-1.0 / (Self::RECOVERY_SECONDS * rate)).exp(),
        }
    }

    fn process(&mut self, sample: f32) -> f32 {
        if self.held < self.hold {
            self.held += 1;
        } else {
            self.peak = (self.peak * self.recovery).max(Self::KNEE);
        }
        if sample.abs() > self.peak {
            (self.peak, self.held) = (sample.abs(), 0);
        }
        if self.peak <= Self::KNEE {
            return sample;
        }
        let (over, room) = (self.peak - Self::KNEE, Self::CEILING - Self::KNEE);
        sample * (Self::KNEE + room * over / (room + over)) / self.peak
    }
}
