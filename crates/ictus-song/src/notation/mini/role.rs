//! The numbers that follow operators.

use ictus_time::{Frac, ParseFracError};

use crate::notation::error::{AtomError, quoted};

/// What a number after an operator is for.
#[derive(Clone, Copy)]
pub(super) enum Role {
    Factor,
    Divisor,
    Rate,
    Weight,
    Copies,
    Probability,
    Pulses,
    Steps,
    Rotation,
    RangeEnd,
}

impl Role {
    /// The number that `word` stands for. A divisor is given as a factor.
    pub fn read(self, word: &str) -> Result<Frac, AtomError> {
        let wrong = || self.error(&format!(", not {}", quoted(word)));
        let number = word.parse::<Frac>().map_err(|error| match error {
            ParseFracError::TooLarge => AtomError::new(error.to_string()).with_hint("shorten it"),
            _ => wrong(),
        })?;
        let fits = match self {
            Self::Factor | Self::Rate | Self::Weight => number >= Frac::ZERO,
            Self::Divisor => number.is_positive(),
            Self::Copies | Self::Steps => number.is_positive() && number.is_integer(),
            Self::Probability => (Frac::ZERO..=Frac::ONE).contains(&number),
            Self::Pulses | Self::Rotation => number.is_integer() && number.numer() > i64::MIN,
            Self::RangeEnd => number.is_integer() && i16::try_from(number.numer()).is_ok(),
        };
        match self {
            _ if !fits => Err(wrong()),
            Self::Divisor => Ok(number.recip()),
            // Strudel takes a weight of 0 for no weight given.
            Self::Weight if number == Frac::ZERO => Ok(Frac::ONE),
            _ => Ok(number),
        }
    }

    pub fn missing(self) -> AtomError {
        self.error("")
    }

    fn error(self, ending: &str) -> AtomError {
        let (rule, example) = match self {
            Self::Factor => ("`*` takes a number from 0 up", "c4*2 or c4*<2 3>"),
            Self::Divisor => ("`/` takes a number above 0", "[c4 e4]/2"),
            Self::Rate => ("`%` takes a number from 0 up", "{c4 e4 g4}%4"),
            Self::Weight => ("`@` takes a number above 0", "c4@3, with no space"),
            Self::Copies => ("`!` takes a whole number from 1 up", "c4!3"),
            Self::Probability => ("`?` takes a number from 0 to 1", "hh?0.3"),
            Self::Pulses => ("the pulses are a whole number", "bd(3,8)"),
            Self::Steps => ("the steps are a whole number from 1 up", "bd(3,8)"),
            Self::Rotation => ("the rotation is a whole number", "bd(3,8,2)"),
            Self::RangeEnd => ("`..` goes between two whole numbers", "60 .. 63"),
        };
        AtomError::new(format!("{rule}{ending}")).with_hint(format!("as in {example}"))
    }
}
