//! Places in a song, as commands name them.

use std::fmt;
use std::str::FromStr;

use ictus_time::{Frac, Nanos};

use super::words::{Decimal, Quoted};
use crate::error::CommandError;

/// A place in whichever song is playing.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Place {
    /// `17` or `17:3`.
    Bar {
        /// Counted from 1.
        bar: u64,
        /// Counted from 1, in the meter's own unit.
        beat: Frac,
    },
    /// `42.5q`: quarter notes from the top.
    Quarters(Frac),
    /// `90s`: time from the top at the written tempo.
    Time(Nanos),
    /// A section's next occurrence, else its first.
    Section(String),
}

impl FromStr for Place {
    type Err = CommandError;

    fn from_str(text: &str) -> Result<Self, CommandError> {
        let refuse = |why: &dyn fmt::Display| {
            Err(CommandError::new("bad-position", format!("{text:?} is not a position: {why}")))
        };
        let digits = text.strip_suffix(['q', 'Q', 's', 'S']).unwrap_or(text);
        let is_numeric = |c: char| c.is_ascii_digit() || "+-.,/:".contains(c);
        if digits.is_empty() || !digits.chars().all(is_numeric) {
            return Ok(Self::Section(text.to_owned()));
        }
        let unit = text[digits.len()..].to_ascii_lowercase();
        let (first, beat) =
            digits.split_once(':').filter(|_| unit.is_empty()).unwrap_or((digits, "1"));
        let (number, beat) = match (first.parse::<Frac>(), beat.parse::<Frac>()) {
            (Ok(number), Ok(beat)) => (number, beat),
            (Err(error), _) | (_, Err(error)) => return refuse(&error),
        };
        match unit.as_str() {
            _ if number < Frac::ZERO => refuse(&"nothing lies before the top"),
            "q" => Ok(Self::Quarters(number)),
            "s" => Nanos::from_exact_secs(number)
                .map_or_else(|| refuse(&"it is too far away"), |time| Ok(Self::Time(time))),
            _ if !number.is_integer() => {
                refuse(&"write a bar (17), a bar and beat (17:3) or 42.5q")
            }
            _ if number < Frac::ONE || beat < Frac::ONE => refuse(&"bars and beats count from 1"),
            _ => Ok(Self::Bar { bar: number.numer().unsigned_abs(), beat }),
        }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bar { bar, beat: Frac::ONE } => write!(f, "{bar}"),
            Self::Bar { bar, beat } => write!(f, "{bar}:{}", Decimal(*beat)),
            Self::Quarters(quarters) => write!(f, "{}q", Decimal(*quarters)),
            Self::Time(time) => write!(f, "{time}s"),
            Self::Section(name) => Quoted(name).fmt(f),
        }
    }
}
