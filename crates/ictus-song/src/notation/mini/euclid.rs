//! Euclidean rhythms, as Bjorklund's method spreads them.

/// `pulses` spread over `steps`, with any step known in constant time and no table.
///
/// Bjorklund's pattern puts pulse `j` on step `(j * steps + phase) / pulses`, rounded down, for
/// one phase. His pairing of groups is run here on summaries of the groups, which finds that phase.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rhythm {
    pulses: i64,
    steps: i64,
    phase: i64,
    inverted: bool,
}

impl Rhythm {
    /// `steps` is positive. Negative `pulses` swap pulses and rests.
    pub fn new(pulses: i64, steps: i64) -> Self {
        let (inverted, pulses) = (pulses < 0, pulses.abs().min(steps));
        let mut heads = (Group { lag: pulses - steps, worst: Some(0) }, pulses);
        let mut tails = (Group { lag: pulses, worst: None }, steps - pulses);
        while heads.1.min(tails.1) > 1 {
            if heads.1 > tails.1 {
                (heads, tails) = ((heads.0.then(tails.0), tails.1), (heads.0, heads.1 - tails.1));
            } else {
                let rounds = tails.1 / heads.1;
                heads.0 = heads.0.then(tails.0.times(rounds));
                tails.1 -= rounds * heads.1;
            }
        }
        let whole = heads.0.times(heads.1).then(tails.0.times(tails.1));
        Self { pulses, steps, phase: whole.worst.unwrap_or(0), inverted }
    }

    /// Whether a pulse falls on `step`, which wraps round.
    pub fn has_pulse(self, step: i64) -> bool {
        ((self.phase - step * self.pulses).rem_euclid(self.steps) < self.pulses) != self.inverted
    }
}

/// A run of steps, measured against a perfectly even spread in `1 / pulses` of a step.
#[derive(Clone, Copy)]
struct Group {
    /// How much later than the even spread it makes whatever follows.
    lag: i64,
    /// The lag of its latest pulse, if it has any.
    worst: Option<i64>,
}

impl Group {
    fn then(self, next: Self) -> Self {
        let worst = self.worst.max(next.worst.map(|worst| worst + self.lag));
        Self { lag: self.lag + next.lag, worst }
    }

    fn times(self, count: i64) -> Self {
        let worst = self.worst.filter(|_| count > 0);
        let worst = worst.map(|worst| worst + (count - 1) * self.lag.max(0));
        Self { lag: self.lag * count, worst }
    }
}
