//! The shapes that a lane can follow.

use std::f64::consts::TAU;

use crate::notation::mix;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Sine,
    Triangle,
    Ramp,
    Square,
    /// A new level each cycle, which is held.
    Random,
    /// The same levels, each reached smoothly.
    Drift,
}

impl Shape {
    /// The level, from 0 to 1, when `progress` of this `cycle` has passed. At 1 it is the level
    /// with which the cycle ends.
    pub fn level(self, cycle: i64, progress: f64, dice: u64) -> f64 {
        let drawn = |cycle: i64| mix(dice, cycle as u64) as f64 / u64::MAX as f64;
        match self {
            Self::Sine => 0.5 + 0.5 * (progress.fract() * TAU).sin(),
            Self::Triangle => 1.0 - (2.0 * progress - 1.0).abs(),
            Self::Ramp => progress,
            Self::Square => f64::from(progress >= 0.5),
            Self::Random => drawn(cycle),
            Self::Drift => {
                let eased = progress * progress * (3.0 - 2.0 * progress);
                drawn(cycle) * (1.0 - eased) + drawn(cycle.wrapping_add(1)) * eased
            }
        }
    }

    /// It turns or jumps only at multiples of one over this many cycles.
    pub fn corners(self) -> i64 {
        match self {
            Self::Sine => 4,
            Self::Triangle | Self::Square => 2,
            Self::Ramp | Self::Random | Self::Drift => 1,
        }
    }

    /// Whether it stands still between its corners.
    pub fn holds(self) -> bool {
        matches!(self, Self::Square | Self::Random)
    }

    pub fn is_left_to_chance(self) -> bool {
        matches!(self, Self::Random | Self::Drift)
    }
}
