//! Fractions as they are written.

use std::fmt;
use std::str::FromStr;

use super::value::Frac;

impl fmt::Display for Frac {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.denom() {
            1 => self.numer().fmt(f),
            denom => f.pad(&format!("{}/{denom}", self.numer())),
        }
    }
}

impl fmt::Debug for Frac {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Why a text is not a [`Frac`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ParseFracError {
    /// It is not written as `3`, `0.75` or `3/4`.
    #[error("expected a number such as 3, 0.75 or 3/4")]
    Malformed,
    /// It has a comma, which could be a decimal mark or part thousands.
    #[error("a number takes a point, not a comma: write 0.75")]
    DecimalComma,
    /// Its denominator is zero.
    #[error("a fraction cannot have 0 below the line")]
    ZeroDenominator,
    /// It has more digits than can be held exactly.
    #[error("the number has too many digits to be held exactly")]
    TooLarge,
}

/// Reads `3`, `-0.75` or `3/4`. Decimals are exact.
impl FromStr for Frac {
    type Err = ParseFracError;

    fn from_str(text: &str) -> Result<Self, ParseFracError> {
        let Some((numer, denom)) = text.split_once('/') else { return parse_decimal(text) };
        match (parse_decimal(numer)?, parse_decimal(denom)?) {
            (_, Self::ZERO) => Err(ParseFracError::ZeroDenominator),
            (numer, denom) => numer.checked_div(denom).ok_or(ParseFracError::TooLarge),
        }
    }
}

fn parse_decimal(text: &str) -> Result<Frac, ParseFracError> {
    let text = text.trim();
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let (whole, decimals) = unsigned.split_once(['.', ',']).unwrap_or((unsigned, ""));
    let digits = || whole.bytes().chain(decimals.bytes());
    if digits().next().is_none() || !digits().all(|digit| digit.is_ascii_digit()) {
        return Err(ParseFracError::Malformed);
    }
    if text.contains(',') {
        return Err(ParseFracError::DecimalComma);
    }
    let value = || {
        let push = |sum: i128, digit: u8| sum.checked_mul(10)?.checked_add((digit - b'0').into());
        let numer = digits().try_fold(0, push)?;
        let denom = 10_i128.checked_pow(decimals.len().try_into().ok()?)?;
        Frac::checked_new(if text.starts_with('-') { -numer } else { numer }, denom)
    };
    value().ok_or(ParseFracError::TooLarge)
}
