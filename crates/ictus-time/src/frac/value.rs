//! A fraction and its arithmetic.

use std::cmp::Ordering;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub, SubAssign};

use num_integer::Integer;

use super::wide::{Wide, widen};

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
        Self::nearest(Wide(numer.into(), denom.into()))
    }

    /// `numer / denom`, reduced, unless `denom` is zero or the result does not fit.
    pub fn checked_new(numer: i128, denom: i128) -> Option<Self> {
        (numer != i128::MIN && denom != i128::MIN).then(|| Self::exact(Wide(numer, denom)))?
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
        Self::exact(self.sum(other))
    }

    /// The exact difference, if it fits.
    pub fn checked_sub(self, other: Self) -> Option<Self> {
        Self::exact(self.sum(-other))
    }

    /// The exact product, if it fits.
    pub fn checked_mul(self, other: Self) -> Option<Self> {
        Self::exact(self.product(other))
    }

    /// The exact quotient, if it fits and `other` is not zero.
    pub fn checked_div(self, other: Self) -> Option<Self> {
        Self::exact(self.quotient(other))
    }

    /// The shortest length that is a whole number of both positive lengths, if it fits.
    pub fn checked_lcm(self, other: Self) -> Option<Self> {
        let numer = i128::from(self.numer).lcm(&other.numer.into());
        Self::exact(Wide(numer, self.denom.gcd(&other.denom).into()))
    }

    /// The fraction with the smallest denominator from `low` to `high`, both at least zero.
    ///
    /// This recovers a written position from a clock reading that was rounded to the nanosecond.
    pub(crate) fn simplest_between(low: f64, high: f64) -> Self {
        const SCALE: u64 = 1 << 52;
        let whole = low as i64;
        let fixed = |value: f64| ((value - whole as f64).min(1.0) * SCALE as f64) as u64;
        let (mut low, mut high) = ((fixed(low), SCALE), (fixed(high), SCALE));
        // Expand both ends as continued fractions for as long as their terms agree.
        let (mut before, mut last) = ((0, 1), (1, 0));
        let term = loop {
            let (term, rest) = (low.0 / low.1, low.0 % low.1);
            let high_rest = high.0 - term * high.1;
            if rest == 0 || high_rest >= high.1 {
                break term + u64::from(rest != 0);
            }
            (before, last) = (last, (term * last.0 + before.0, term * last.1 + before.1));
            (low, high) = ((high.1, high_rest), (low.1, rest));
        };
        // A convergent is in lowest terms, and adding a whole number keeps it so.
        let (numer, denom) = (term * last.0 + before.0, (term * last.1 + before.1) as i64);
        let sum = Wide(widen(whole, denom) + i128::from(numer), denom.into());
        sum.narrow().map_or_else(|| Self::nearest(sum), |(numer, denom)| Self { numer, denom })
    }

    /// `self + left * right`, reduced once and not twice.
    #[doc(hidden)]
    #[inline]
    pub fn add_product(self, left: Self, right: Self) -> Self {
        let unreduced = left.product(right).narrow().map(|(numer, denom)| Self { numer, denom });
        let sum = unreduced.and_then(|product| Self::exact(self.sum(product)));
        sum.unwrap_or_else(|| self + left * right)
    }

    #[inline]
    fn exact(wide: Wide) -> Option<Self> {
        wide.exact().map(|(numer, denom)| Self { numer, denom })
    }

    #[inline]
    fn nearest(wide: Wide) -> Self {
        let (numer, denom) = wide.nearest();
        Self { numer, denom }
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

macro_rules! operator {
    ($name:ident, $method:ident, |$left:ident, $right:ident| $wide:expr) => {
        impl<T: Into<Frac>> $name<T> for Frac {
            type Output = Frac;

            #[inline]
            fn $method(self, other: T) -> Frac {
                let ($left, $right): (Frac, Frac) = (self, other.into());
                Frac::nearest($wide)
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
