//! Exact fractions.

use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub, SubAssign};
use std::str::FromStr;

use num_integer::Integer;

/// A fraction in lowest terms. As a position or a length, 1 is a whole note.
///
/// The `checked_` methods give the exact result or `None`. Loading uses them to show that a song
/// fits. The operators are for the real-time path and never wrap or panic: a result that does not
/// fit in two 64-bit integers becomes the nearest that does, and division by zero saturates.
///
/// ```
/// use ictus_time::Frac;
///
/// let bar: Frac = "7/11".parse().unwrap();
/// assert_eq!((bar * 55).to_string(), "35");
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Frac {
    numer: i64,
    denom: i64,
}

impl Frac {
    /// The number 0.
    pub const ZERO: Self = Self::int(0);
    /// The number 1.
    pub const ONE: Self = Self::int(1);

    /// A whole number.
    pub const fn int(value: i64) -> Self {
        Self { numer: value, denom: 1 }
    }

    /// `numer / denom`, reduced. Saturates if `denom` is zero.
    #[inline]
    pub fn new(numer: i64, denom: i64) -> Self {
        Wide(numer.into(), denom.into()).nearest()
    }

    /// `numer / denom`, reduced, unless `denom` is zero or the result does not fit.
    pub fn checked_new(numer: i128, denom: i128) -> Option<Self> {
        (numer != i128::MIN && denom != i128::MIN).then(|| Wide(numer, denom).exact())?
    }

    /// The numerator, which carries the sign.
    pub const fn numer(self) -> i64 {
        self.numer
    }

    /// The denominator, which is positive.
    pub const fn denom(self) -> i64 {
        self.denom
    }

    /// Whether this is a whole number.
    pub const fn is_integer(self) -> bool {
        self.denom == 1
    }

    /// Whether this is above zero.
    pub const fn is_positive(self) -> bool {
        self.numer > 0
    }

    /// The greatest integer that is not above this.
    #[inline]
    pub const fn floor(self) -> i64 {
        self.numer.div_euclid(self.denom)
    }

    /// The least integer that is not below this.
    #[inline]
    pub const fn ceil(self) -> i64 {
        self.floor() + !self.is_integer() as i64
    }

    /// The nearest integer; halves go up.
    pub fn round(self) -> i64 {
        let remainder = self.numer.rem_euclid(self.denom);
        self.floor() + i64::from(remainder >= self.denom - remainder)
    }

    /// How many whole `divisor`s fit in this, rounded down.
    #[inline]
    pub fn div_floor(self, divisor: Self) -> i64 {
        self.quotient(divisor).floor()
    }

    /// How many whole `divisor`s it takes to reach this, rounded up.
    #[inline]
    pub fn div_ceil(self, divisor: Self) -> i64 {
        (-self).div_floor(divisor).saturating_neg()
    }

    /// What is left after [`div_floor`](Self::div_floor): from zero up to a positive `divisor`.
    #[inline]
    pub fn rem_floor(self, divisor: Self) -> Self {
        self - divisor * self.div_floor(divisor)
    }

    /// The distance from zero.
    pub fn abs(self) -> Self {
        self.max(-self)
    }

    /// One divided by this.
    pub fn recip(self) -> Self {
        Self::ONE / self
    }

    /// The nearest float, for displays and for conversion to clock time.
    #[inline]
    pub fn to_f64(self) -> f64 {
        self.numer as f64 / self.denom as f64
    }

    /// The exact sum, if it fits.
    pub fn checked_add(self, other: Self) -> Option<Self> {
        self.sum(other).exact()
    }

    /// The exact difference, if it fits.
    pub fn checked_sub(self, other: Self) -> Option<Self> {
        self.sum(-other).exact()
    }

    /// The exact product, if it fits.
    pub fn checked_mul(self, other: Self) -> Option<Self> {
        self.product(other).exact()
    }

    /// The exact quotient, if it fits and `other` is not zero.
    pub fn checked_div(self, other: Self) -> Option<Self> {
        self.quotient(other).exact()
    }

    /// The shortest length that is a whole number of both positive lengths, if it fits.
    pub fn checked_lcm(self, other: Self) -> Option<Self> {
        let numer = i128::from(self.numer).lcm(&other.numer.into());
        Wide(numer, self.denom.gcd(&other.denom).into()).exact()
    }

    /// The fraction with the smallest denominator from `low` to `high`, both at least zero.
    ///
    /// This recovers a written position from a clock reading that was rounded to the nanosecond.
    pub(crate) fn simplest_between(low: f64, high: f64) -> Self {
        const SCALE: u64 = 1 << 52;
        let whole = low.floor();
        let fixed = |value: f64| ((value - whole) * SCALE as f64) as u64;
        let (mut low, mut high) = ((fixed(low), SCALE), (fixed(high.min(whole + 1.0)), SCALE));
        // Expand both ends as continued fractions for as long as their terms agree.
        let (mut before, mut last) = ((0, 1), (1, 0));
        loop {
            let (term, rest) = low.0.div_rem(&low.1);
            let ends_part = high.0 / high.1 > term;
            let chosen = term + u64::from(rest != 0 && ends_part);
            (before, last) = (last, (chosen * last.0 + before.0, chosen * last.1 + before.1));
            if rest == 0 || ends_part {
                return Self::int(whole as i64)
                    + Self { numer: last.0 as i64, denom: last.1 as i64 };
            }
            (low, high) = ((high.1, high.0 - term * high.1), (low.1, rest));
        }
    }

    #[inline]
    fn sum(self, other: Self) -> Wide {
        let numer = widen(self.numer, other.denom) + widen(other.numer, self.denom);
        Wide(numer, widen(self.denom, other.denom))
    }

    #[inline]
    fn product(self, other: Self) -> Wide {
        Wide(widen(self.numer, other.numer), widen(self.denom, other.denom))
    }

    #[inline]
    fn quotient(self, other: Self) -> Wide {
        Wide(widen(self.numer, other.denom), widen(self.denom, other.numer))
    }
}

#[inline]
fn widen(left: i64, right: i64) -> i128 {
    i128::from(left) * i128::from(right)
}

/// The unreduced result of one operation, which always fits in 128 bits.
#[derive(Clone, Copy)]
struct Wide(i128, i128);

impl Wide {
    #[inline]
    fn narrow(self) -> Option<(i64, i64)> {
        let narrow = (i64::try_from(self.0).ok()?, i64::try_from(self.1).ok()?);
        (narrow.1 > 0).then_some(narrow)
    }

    #[inline]
    fn exact(self) -> Option<Frac> {
        let Some((numer, denom)) = self.narrow() else { return self.exact_slowly() };
        // Most denominators in music are powers of two, and those reduce with a shift.
        if denom & (denom - 1) == 0 {
            let shift = (numer | denom).trailing_zeros();
            return Some(Frac { numer: numer >> shift, denom: denom >> shift });
        }
        Some(match (numer % denom).gcd(&denom) {
            1 => Frac { numer, denom },
            common => Frac { numer: numer / common, denom: denom / common },
        })
    }

    #[cold]
    fn exact_slowly(self) -> Option<Frac> {
        if self.1 == 0 {
            return None;
        }
        let common = self.0.gcd(&self.1) * self.1.signum();
        let (numer, denom) = Self(self.0 / common, self.1 / common).narrow()?;
        Some(Frac { numer, denom })
    }

    #[inline]
    fn nearest(self) -> Frac {
        self.exact().unwrap_or_else(|| self.approximate())
    }

    #[cold]
    fn approximate(self) -> Frac {
        let value = self.0 as f64 / self.1 as f64;
        let denom = 1 << (62 - value.abs().log2().ceil().clamp(0.0, 62.0) as u32);
        Frac::new((value * denom as f64) as i64, denom)
    }

    #[inline]
    fn floor(self) -> i64 {
        match self.narrow() {
            Some((numer, denom)) => numer.div_euclid(denom),
            None if self.1 == 0 => self.approximate().numer,
            None => {
                Integer::div_floor(&self.0, &self.1).clamp(i64::MIN.into(), i64::MAX.into()) as i64
            }
        }
    }
}

macro_rules! operator {
    ($name:ident, $method:ident, |$left:ident, $right:ident| $wide:expr) => {
        impl<T: Into<Frac>> $name<T> for Frac {
            type Output = Frac;

            #[inline]
            fn $method(self, other: T) -> Frac {
                let ($left, $right): (Frac, Frac) = (self, other.into());
                $wide.nearest()
            }
        }
    };
}

operator!(Add, add, |left, right| left.sum(right));
operator!(Sub, sub, |left, right| left.sum(-right));
operator!(Mul, mul, |left, right| left.product(right));
operator!(Div, div, |left, right| left.quotient(right));

impl AddAssign for Frac {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl SubAssign for Frac {
    fn sub_assign(&mut self, other: Self) {
        *self = *self - other;
    }
}

impl Neg for Frac {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self { numer: self.numer.saturating_neg(), denom: self.denom }
    }
}

impl From<i64> for Frac {
    #[inline]
    fn from(value: i64) -> Self {
        Self::int(value)
    }
}

impl Default for Frac {
    fn default() -> Self {
        Self::ZERO
    }
}

impl Ord for Frac {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        widen(self.numer, other.denom).cmp(&widen(other.numer, self.denom))
    }
}

impl PartialOrd for Frac {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Frac {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.denom {
            1 => self.numer.fmt(f),
            denom => f.pad(&format!("{}/{denom}", self.numer)),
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
