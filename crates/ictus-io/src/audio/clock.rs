//! The card's clock, in terms of the monotonic one.
//!
//! Each callback gives a rough reading of when its first frame will sound. A second-order loop
//! smooths those into a line whose slope is the card's true rate.

use ictus_time::Nanos;

/// How quickly the line follows, in radians a second: slowly enough to average out milliseconds of
/// jitter, and quickly enough to find a crystal's error before it adds up.
const AGILITY: f64 = 0.5;
/// No crystal is further out than this share.
const MAX_DRIFT: f64 = 0.002;
/// The share of each reading in the measure of jitter.
const JITTER_WEIGHT: f64 = 0.02;
/// A reading is out of line if it is off by this many seconds, and by several times the jitter.
const MIN_OUTLIER: f64 = 0.000_4;
const OUTLIER_JITTERS: f64 = 3.0;
/// This many such readings in a row, to one side, are a gap that the card did not report.
const GAP_READINGS: i32 = 8;
/// So is one reading that is off by this many seconds.
const CERTAIN_GAP: f64 = 0.1;

pub struct CardClock {
    /// The seconds of one frame, as labelled.
    nominal: f64,
    /// By what share frames really last longer.
    drift: f64,
    /// When the next frame sounds: whole nanoseconds, and the seconds left over.
    next: (Nanos, f64),
    /// The readings since the line was last placed.
    readings: u32,
    jitter: f64,
    /// The outliers in a row; negative if they were early.
    outliers: i32,
}

/// When the frames of one buffer sound.
#[derive(Clone, Copy)]
pub struct BufferTimes {
    first: Nanos,
    frame_seconds: f64,
}

impl BufferTimes {
    /// The time of a frame, or of a point between two.
    pub fn time_of(self, frame: f64) -> Nanos {
        self.first + Nanos::from_secs_f64(frame * self.frame_seconds)
    }

    /// The times of what follows this many frames.
    pub fn after(self, frames: usize) -> Self {
        Self { first: self.time_of(frames as f64), ..self }
    }

    /// The frame nearest to a time; the first if that has passed.
    pub fn frame_at(self, time: Nanos) -> usize {
        ((time - self.first).as_secs_f64() / self.frame_seconds + 0.5) as usize
    }
}

impl CardClock {
    pub fn new(rate: u32) -> Self {
        let nominal = 1.0 / f64::from(rate);
        Self {
            nominal,
            drift: 0.0,
            next: (Nanos::ZERO, 0.0),
            readings: 0,
            jitter: 0.0,
            outliers: 0,
        }
    }

    /// After an underrun: the card keeps its rate, but where it is must be found again.
    pub fn lose_place(&mut self) {
        (self.readings, self.outliers) = (0, 0);
    }

    /// Places the next buffer, given a reading of when its first frame sounds.
    pub fn advance(&mut self, reading: Nanos, frames: usize) -> BufferTimes {
        let seconds = frames as f64 * self.nominal;
        let error = (reading - self.next.0).as_secs_f64() - self.next.1;
        let error = self.weigh(error);
        self.readings = self.readings.saturating_add(1);
        // At first the line is the mean of the readings; then the loop takes over.
        let (mean, settled) = (1.0 / f64::from(self.readings), (2.0 * AGILITY * seconds).min(0.5));
        if mean <= settled {
            self.drift =
                (self.drift + AGILITY * AGILITY * seconds * error).clamp(-MAX_DRIFT, MAX_DRIFT);
        }
        let first = self.step(error * mean.max(settled));
        self.step(seconds * (1.0 + self.drift));
        BufferTimes { first, frame_seconds: self.nominal * (1.0 + self.drift) }
    }

    /// How much of an error to believe. One late callback should not bend the line.
    fn weigh(&mut self, error: f64) -> f64 {
        let bound = MIN_OUTLIER.max(OUTLIER_JITTERS * self.jitter);
        let side = if error.abs() > bound { error.signum() as i32 } else { 0 };
        self.outliers = if side == self.outliers.signum() { self.outliers + side } else { side };
        if self.readings == 0 || self.outliers.abs() >= GAP_READINGS || error.abs() > CERTAIN_GAP {
            self.lose_place();
            return error;
        }
        let believed = error.clamp(-bound, bound);
        self.jitter += (believed.abs() - self.jitter) * JITTER_WEIGHT;
        // Until the line rests on a few readings, there is no telling which of them is the outlier.
        if self.readings < GAP_READINGS.unsigned_abs() { error } else { believed }
    }

    fn step(&mut self, seconds: f64) -> Nanos {
        let total = self.next.1 + seconds;
        let whole = Nanos::from_secs_f64(total);
        self.next = (self.next.0 + whole, total - whole.as_secs_f64());
        self.next.0
    }
}
