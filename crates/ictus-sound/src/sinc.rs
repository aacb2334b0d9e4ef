//! Reading between samples with a windowed sinc, which is centred and so adds no delay.

use std::f64::consts::PI;
use std::sync::LazyLock;

use crate::format::Frame;

/// The frames that [`interpolate`] reads.
pub const TAPS: usize = 16;
/// How many of those lie before the position.
pub const BEFORE: usize = TAPS / 2 - 1;
const PHASES: usize = 1024;

static KERNELS: LazyLock<Vec<[f32; TAPS]>> = LazyLock::new(|| {
    let weight = |phase: usize, tap: usize| {
        let distance = tap as f64 - BEFORE as f64 - phase as f64 / PHASES as f64;
        windowed_sinc(distance, (TAPS / 2) as f64) as f32
    };
    (0..=PHASES).map(|phase| std::array::from_fn(|tap| weight(phase, tap))).collect()
});

/// Builds the table, so that no real-time thread has to.
pub fn prepare() {
    LazyLock::force(&KERNELS);
}

/// The signal at `fraction` of a frame past `frames[BEFORE]`. Exact when that is 0.
pub fn interpolate(frames: &[Frame; TAPS], fraction: f64) -> Frame {
    if fraction == 0.0 {
        return frames[BEFORE];
    }
    weigh(frames, &KERNELS[(fraction * PHASES as f64 + 0.5) as usize])
}

fn weigh(frames: &[Frame], weights: &[f32]) -> Frame {
    let add = |[left, right]: Frame, (frame, weight): (&Frame, &f32)| {
        [left + frame[0] * weight, right + frame[1] * weight]
    };
    frames.iter().zip(weights).fold([0.0; 2], add)
}

/// A sinc under a Blackman window that reaches `radius` to each side.
fn windowed_sinc(distance: f64, radius: f64) -> f64 {
    if distance.abs() >= radius {
        return 0.0;
    }
    let (angle, edge) = (PI * distance, PI * distance / radius);
    let sinc = if distance == 0.0 { 1.0 } else { angle.sin() / angle };
    sinc * (0.42 + 0.5 * edge.cos() + 0.08 * (2.0 * edge).cos())
}

/// Converts between two rates. It keeps no state, so any stretch can be converted by itself and
/// joins its neighbours exactly.
pub struct Resampler {
    from: i64,
    to: i64,
    /// How many source frames count on each side of a position.
    radius: usize,
    /// A row of `2 * radius` weights for each of `phases + 1` fractions.
    weights: Vec<f32>,
    phases: i64,
}

impl Resampler {
    const ZERO_CROSSINGS: f64 = 32.0;
    /// The share of the lower rate's band at which the filter is half down.
    const CUTOFF: f64 = 0.94;
    const MOST_PHASES: i64 = 1024;

    pub fn new(from: u32, to: u32) -> Self {
        let (from, to) = (i64::from(from), i64::from(to));
        if from == to {
            return Self { from, to, radius: 1, weights: vec![1.0, 0.0], phases: 1 };
        }
        let cutoff = Self::CUTOFF * (to as f64 / from as f64).min(1.0);
        let radius = (Self::ZERO_CROSSINGS / cutoff).ceil() as usize;
        // The usual rates need few enough fractions for each to be exact.
        let exact = (1..Self::MOST_PHASES).find(|phases| phases * from % to == 0);
        let phases = exact.unwrap_or(Self::MOST_PHASES);
        let row = |phase: i64| {
            let centre = radius as f64 - 1.0 + phase as f64 / phases as f64;
            (0..2 * radius).map(move |tap| {
                (cutoff * windowed_sinc((tap as f64 - centre) * cutoff, Self::ZERO_CROSSINGS))
                    as f32
            })
        };
        Self { from, to, radius, weights: (0..=phases).flat_map(row).collect(), phases }
    }

    /// How many frames a source of this many becomes.
    pub fn length(&self, source: u64) -> u64 {
        (source * self.to as u64).div_ceil(self.from as u64)
    }

    /// Fills `out` with the converted frames from `first` on. `read` fills a slice with source
    /// frames from a given one on, which may lie before the start or past the end.
    pub fn convert<E>(
        &self,
        first: i64,
        out: &mut [Frame],
        read: impl FnOnce(i64, &mut [Frame]) -> Result<(), E>,
    ) -> Result<(), E> {
        let whole = |frame: i64| (frame * self.from).div_euclid(self.to);
        let (base, taps) = (whole(first), 2 * self.radius);
        let mut source = vec![[0.0; 2]; (whole(first + out.len() as i64) - base) as usize + taps];
        read(base + 1 - self.radius as i64, &mut source)?;
        for (frame, out) in (first..).zip(out) {
            let fraction = (frame * self.from).rem_euclid(self.to);
            let phase = ((fraction * self.phases + self.to / 2) / self.to) as usize;
            let weights = &self.weights[phase * taps..][..taps];
            *out = weigh(&source[(whole(frame) - base) as usize..], weights);
        }
        Ok(())
    }
}
