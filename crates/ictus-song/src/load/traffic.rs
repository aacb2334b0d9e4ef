//! How many events a song asks its outputs to carry, and the limits on that.

/// The most events a second of a song, at its written tempo.
pub const MAX_EVENT_RATE: f64 = 50_000.0;
/// Looking at this many neighbours of a note costs about as much as playing one event.
pub const LOOKS_AN_EVENT: f64 = 8.0;
/// Events that are this close together must all be held by their output at once.
pub const BURST_SECONDS: f64 = 0.05;
/// The most of those on one output, and on all together.
const MAX_OUTPUT_BURST: f64 = 4_000.0;
const MAX_SONG_BURST: f64 = 16_000.0;
/// So few fit beside whatever else is queued, and need no shorter lookahead.
const HARMLESS_BURST: f64 = 500.0;

/// The events of one track where it is busiest.
#[derive(Clone, Copy, Debug, Default)]
pub struct Busiest {
    /// Each second, over a whole cycle.
    pub rate: f64,
    /// Within [`BURST_SECONDS`].
    pub burst: f64,
}

/// The sum of the tracks, as if all were busiest at once.
#[derive(Default)]
pub struct Traffic {
    total: Busiest,
    /// The burst of each output.
    bursts: Vec<f64>,
}

/// A limit that a track takes the song past.
pub enum Excess {
    Rate(String),
    Burst(String),
}

impl Traffic {
    /// Adds a track that uses these `outputs`, unless it is too much.
    pub fn add(&mut self, track: Busiest, outputs: &[u16]) -> Result<(), Excess> {
        let (rate, burst) = (self.total.rate + track.rate, self.total.burst + track.burst);
        if rate > MAX_EVENT_RATE {
            return Err(Excess::Rate(format!(
                "the song reaches {rate:.0} events a second, and the limit is {MAX_EVENT_RATE}"
            )));
        }
        let outputs = || outputs.iter().map(|&output| usize::from(output));
        self.bursts
            .resize(outputs().map(|output| output + 1).fold(self.bursts.len(), usize::max), 0.0);
        let on_output =
            outputs().map(|output| self.bursts[output]).fold(0.0, f64::max) + track.burst;
        for (who, count, limit) in
            [("its output", on_output, MAX_OUTPUT_BURST), ("the song", burst, MAX_SONG_BURST)]
        {
            if count > limit {
                let millis = BURST_SECONDS * 1e3;
                return Err(Excess::Burst(format!(
                    "{who} can have {count:.0} events within {millis} ms, and the limit is {limit}"
                )));
            }
        }
        outputs().for_each(|output| self.bursts[output] += track.burst);
        self.total = Busiest { rate, burst };
        Ok(())
    }

    /// The events a second for which a player must leave room.
    pub fn peak_rate(&self) -> f64 {
        let Busiest { rate, burst } = self.total;
        if burst > HARMLESS_BURST { rate.max(burst / BURST_SECONDS) } else { rate }
    }
}
