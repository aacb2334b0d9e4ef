//! Where meters meet.

use std::fmt;

use num_bigint::BigUint;
use num_integer::Integer;

use crate::Frac;

/// A number of bars, of any size.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct BarCount(BigUint);

impl BarCount {
    /// The number, if it fits.
    pub fn to_u64(&self) -> Option<u64> {
        (&self.0).try_into().ok()
    }
}

impl fmt::Display for BarCount {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// The fewest whole bars of each length that last equally long. Lengths of zero give zero.
///
/// ```
/// use ictus_time::{Frac, rhythm::align};
///
/// let bars = align(&[Frac::new(7, 11), Frac::new(5, 8)]);
/// assert_eq!((bars[0].to_u64(), bars[1].to_u64()), (Some(55), Some(56)));
/// ```
pub fn align(lengths: &[Frac]) -> Vec<BarCount> {
    // The least common multiple of fractions in lowest terms is lcm(numers) / gcd(denoms).
    let parts = |length: &Frac| (length.numer().unsigned_abs(), length.denom().unsigned_abs());
    let (mut numer, mut denom) = (BigUint::from(1_u8), 0);
    for (above, below) in lengths.iter().map(parts).filter(|&(above, _)| above != 0) {
        let remainder = u64::try_from(&numer % above).unwrap_or_default();
        numer *= above / above.gcd(&remainder);
        denom = below.gcd(&denom);
    }
    let bars = |(above, below): (u64, u64)| match above {
        0 => BigUint::ZERO,
        _ => &numer / above * (below / denom),
    };
    lengths.iter().map(parts).map(bars).map(BarCount).collect()
}
