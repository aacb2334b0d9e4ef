//! Clock time.

use std::fmt;
use std::ops::{Add, AddAssign, Neg, Sub};
use std::str::FromStr;

use crate::{Frac, ParseFracError};

const PER_SECOND: i64 = 1_000_000_000;

/// An instant on some clock, or a duration, in nanoseconds. Arithmetic saturates.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Nanos(pub i64);

impl Nanos {
    /// No time at all, or a clock's origin.
    pub const ZERO: Self = Self(0);
    /// Before every instant.
    pub const MIN: Self = Self(i64::MIN);
    /// After every instant.
    pub const MAX: Self = Self(i64::MAX);

    /// A number of microseconds.
    pub const fn from_micros(micros: i64) -> Self {
        Self(micros.saturating_mul(1_000))
    }

    /// A number of milliseconds.
    pub const fn from_millis(millis: i64) -> Self {
        Self(millis.saturating_mul(1_000_000))
    }

    /// A number of seconds.
    pub const fn from_secs(seconds: i64) -> Self {
        Self(seconds.saturating_mul(PER_SECOND))
    }

    /// The nanosecond nearest to a number of seconds.
    pub fn from_secs_f64(seconds: f64) -> Self {
        Self::nearest(seconds * 1e9)
    }

    /// The nanosecond nearest to an exact number of seconds, if it is within 292 years.
    pub fn from_exact_secs(seconds: Frac) -> Option<Self> {
        let denom = i128::from(seconds.denom());
        let doubled = i128::from(seconds.numer()) * i128::from(2 * PER_SECOND);
        (doubled + denom).div_euclid(2 * denom).try_into().ok().map(Self)
    }

    /// This many seconds.
    pub fn as_secs_f64(self) -> f64 {
        self.0 as f64 / 1e9
    }

    /// Rounds halves up on both sides of zero, so that moving an origin moves no event.
    pub(crate) fn nearest(nanos: f64) -> Self {
        Self((nanos + 0.5).floor() as i64)
    }
}

impl Add for Nanos {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

impl AddAssign for Nanos {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Sub for Nanos {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0))
    }
}

impl Neg for Nanos {
    type Output = Self;

    fn neg(self) -> Self {
        Self::ZERO - self
    }
}

/// Exact seconds with no unit and at least one decimal, which is also a JSON number: `0.225`.
impl fmt::Display for Nanos {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.0 < 0 { "-" } else { "" };
        let whole = (self.0 / PER_SECOND).abs();
        let (mut decimals, mut width) = ((self.0 % PER_SECOND).abs(), 9);
        while width > 1 && decimals % 10 == 0 {
            (decimals, width) = (decimals / 10, width - 1);
        }
        f.pad(&format!("{sign}{whole}.{decimals:0width$}"))
    }
}

/// Why a text is not a duration.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ParseNanosError {
    /// The unit is missing or unknown.
    #[error("expected a time with its unit, such as 10ms or 1.5s")]
    Unit,
    /// What stands before the unit is not a number that can be held.
    #[error(transparent)]
    Number(#[from] ParseFracError),
}

/// Reads a duration with its unit: `1.5s`, `-5ms`, `250 us`.
impl FromStr for Nanos {
    type Err = ParseNanosError;

    fn from_str(text: &str) -> Result<Self, ParseNanosError> {
        let text = text.trim();
        let number = text.trim_end_matches(char::is_alphabetic);
        let per_second = match text[number.len()..].to_lowercase().as_str() {
            "s" => 1,
            "ms" => 1_000,
            "us" | "µs" | "μs" => 1_000_000,
            _ => return Err(ParseNanosError::Unit),
        };
        let seconds = number.parse::<Frac>()?.checked_div(per_second.into());
        Ok(seconds.and_then(Self::from_exact_secs).ok_or(ParseFracError::TooLarge)?)
    }
}
