//! Smoothing the arrival times of clock pulses.

use arrayvec::ArrayVec;
use ictus_time::Nanos;

/// One bar of 4/4. A line through this many predicts the next with a fifth of their jitter.
const WINDOW: usize = 96;
/// A pulse further than this from its prediction is a change of tempo and not jitter.
const SURPRISE: Nanos = Nanos::from_micros(2_500);
/// The time between pulses at 2,000 quarter notes a minute.
const SHORTEST_PERIOD: f64 = 1.25e6;
/// With no pulse for this long, the clock is gone.
pub const SILENCE: Nanos = Nanos::from_secs(1);

/// A least-squares line through the latest pulses. Each surprise halves the window, so the line
/// is steady under jitter and yet quick to follow a new tempo.
#[derive(Clone, Debug, Default)]
pub struct PulseFilter {
    arrivals: ArrayVec<Nanos, WINDOW>,
    /// Nanoseconds a pulse. It outlasts a restart, as the best guess there is.
    period: Option<f64>,
    /// Where the line puts the latest pulse.
    latest: Nanos,
}

impl PulseFilter {
    pub fn period(&self) -> Option<f64> {
        self.period
    }

    /// When the latest pulse would have come with no jitter.
    pub fn latest(&self) -> Nanos {
        self.latest
    }

    /// Takes in a pulse. A leader may shift its grid before the one that `starts` playback.
    pub fn hear(&mut self, arrived: Nanos, starts: bool) {
        let is_surprise = self.period.is_some_and(|period| {
            ((arrived - self.latest).0 as f64 - period).abs() > SURPRISE.0 as f64
        });
        let kept = match self.arrivals.last() {
            Some(&last) if arrived - last >= SILENCE || (starts && is_surprise) => 0,
            _ if is_surprise => self.arrivals.len().div_ceil(2),
            _ => self.arrivals.len().min(WINDOW - 1),
        };
        self.arrivals.drain(..self.arrivals.len() - kept);
        self.arrivals.push(arrived);
        self.fit(arrived);
    }

    fn fit(&mut self, last: Nanos) {
        self.latest = last;
        let count = self.arrivals.len() as f64;
        if count < 2.0 {
            return;
        }
        let middle = (count - 1.0) / 2.0;
        let times = || self.arrivals.iter().map(|&arrival| (arrival - last).0 as f64);
        let moment: f64 = times().zip(0..).map(|(time, i)| time * (f64::from(i) - middle)).sum();
        let slope = moment / (count * (count * count - 1.0) / 12.0);
        self.latest += Nanos((times().sum::<f64>() / count + slope * middle).round() as i64);
        self.period = Some(slope.max(SHORTEST_PERIOD));
    }
}
