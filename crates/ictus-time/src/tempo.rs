//! Tempos, and the ways from one to another.

use std::fmt;
use std::str::FromStr;

use crate::{Frac, ParseFracError};

const MICROS_PER_MINUTE: i64 = 60_000_000;

/// An exact number of quarter notes a minute.
///
/// ```
/// use ictus_time::Tempo;
///
/// let tempo: Tempo = "73 in 21s".parse().unwrap();
/// assert_eq!(tempo.to_string(), "1460/7");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Tempo(Frac);

impl Tempo {
    /// The slowest tempo that can be written.
    pub const MIN: Self = Self(Frac::ONE);
    /// The fastest tempo that can be written.
    pub const MAX: Self = Self(Frac::int(2_000));

    /// A tempo from [`MIN`](Self::MIN) to [`MAX`](Self::MAX).
    pub fn new(bpm: Frac) -> Result<Self, TempoError> {
        let in_range = (Self::MIN.0..=Self::MAX.0).contains(&bpm);
        if in_range { Ok(Self(bpm)) } else { Err(TempoError::OutOfRange) }
    }

    /// The tempo of a MIDI file, which may lie beyond [`MAX`](Self::MAX). Zero is no tempo.
    pub fn from_micros_per_quarter(micros: u32) -> Option<Self> {
        Frac::checked_new(MICROS_PER_MINUTE.into(), micros.into()).map(Self)
    }

    /// Quarter notes a minute.
    pub const fn bpm(self) -> Frac {
        self.0
    }
}

impl Default for Tempo {
    fn default() -> Self {
        Self(Frac::int(120))
    }
}

impl fmt::Display for Tempo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// Why something is not a [`Tempo`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TempoError {
    /// It is too slow or too fast.
    #[error("a tempo is from {} to {} quarter notes a minute", Tempo::MIN, Tempo::MAX)]
    OutOfRange,
    /// It is in none of the forms of a tempo.
    #[error("expected a tempo such as 120, 97.5, 1460/7 or \"73 in 21s\"")]
    Malformed,
    /// One of its numbers cannot be held.
    #[error(transparent)]
    Number(ParseFracError),
}

impl From<ParseFracError> for TempoError {
    fn from(error: ParseFracError) -> Self {
        if error == ParseFracError::Malformed { Self::Malformed } else { Self::Number(error) }
    }
}

/// Reads `120`, `97.5`, `1460/7` or `73 in 21s`.
impl FromStr for Tempo {
    type Err = TempoError;

    fn from_str(text: &str) -> Result<Self, TempoError> {
        let text = text.trim().to_lowercase();
        let Some((quarters, time)) = text.split_once("in") else { return Self::new(text.parse()?) };
        let seconds: Frac = time.strip_suffix('s').ok_or(TempoError::Malformed)?.parse()?;
        let per_second = quarters.parse::<Frac>()?.checked_div(seconds);
        let bpm = per_second.and_then(|rate| rate.checked_mul(60.into()));
        Self::new(bpm.ok_or(TempoError::OutOfRange)?)
    }
}

/// The shape of a ramp.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Curve {
    /// Equal steps.
    #[default]
    Linear,
    /// Equal ratios.
    Exponential,
}

impl Curve {
    /// The curve with this name, in any letter case.
    pub fn named(name: &str) -> Option<Self> {
        [Self::Linear, Self::Exponential]
            .into_iter()
            .find(|curve| curve.name().eq_ignore_ascii_case(name.trim()))
    }

    /// `linear` or `exponential`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Linear => "linear",
            Self::Exponential => "exponential",
        }
    }
}

/// A positive rate that changes along some axis: tempo along a song, or speed along a clock.
///
/// The logarithms come from `libm`, so every processor gives the same nanoseconds.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Slope {
    Steady,
    /// The rate at `x` is `1 + growth * x` times the first.
    Linear {
        growth: f64,
    },
    /// The rate at `x` is `exp(growth * x)` times the first.
    Exponential {
        growth: f64,
    },
}

impl Slope {
    /// The slope along which a rate grows by `ratio` over `length`.
    pub fn new(curve: Curve, ratio: f64, length: f64) -> Self {
        match curve {
            _ if ratio == 1.0 || length <= 0.0 => Self::Steady,
            Curve::Linear => Self::Linear { growth: (ratio - 1.0) / length },
            Curve::Exponential => Self::Exponential { growth: libm::log(ratio) / length },
        }
    }

    /// The rate at `x`, as a multiple of the first.
    pub fn ratio_at(self, x: f64) -> f64 {
        match self {
            Self::Steady => 1.0,
            Self::Linear { growth } => 1.0 + growth * x,
            Self::Exponential { growth } => libm::exp(growth * x),
        }
    }

    /// The integral of the ratio from 0 to `x`.
    pub fn area(self, x: f64) -> f64 {
        match self {
            Self::Steady => x,
            Self::Linear { growth } => x * (1.0 + growth * x / 2.0),
            Self::Exponential { growth } => libm::expm1(growth * x) / growth,
        }
    }

    /// The inverse of [`area`](Self::area).
    pub fn x_of_area(self, area: f64) -> f64 {
        match self {
            Self::Steady => area,
            Self::Linear { growth } => 2.0 * area / (1.0 + (1.0 + 2.0 * growth * area).sqrt()),
            Self::Exponential { growth } => libm::log1p(growth * area) / growth,
        }
    }

    /// The integral of one over the ratio from 0 to `x`: the time that a distance takes.
    pub fn time(self, x: f64) -> f64 {
        match self {
            Self::Steady => x,
            Self::Linear { growth } => libm::log1p(growth * x) / growth,
            Self::Exponential { growth } => -libm::expm1(-growth * x) / growth,
        }
    }

    /// The inverse of [`time`](Self::time).
    pub fn x_of_time(self, time: f64) -> f64 {
        match self {
            Self::Steady => time,
            Self::Linear { growth } => libm::expm1(growth * time) / growth,
            Self::Exponential { growth } => -libm::log1p(-growth * time) / growth,
        }
    }
}
