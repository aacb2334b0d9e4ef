//! Arithmetic in 128 bits, and the way back to 64.

use num_integer::Integer;

/// A numerator and a positive denominator with no common factor.
type Reduced = (i64, i64);

#[inline]
pub fn widen(left: i64, right: i64) -> i128 {
    i128::from(left) * i128::from(right)
}

#[inline(never)]
fn reduce(numer: i64, denom: i64) -> Reduced {
    match (numer % denom).gcd(&denom) {
        1 => (numer, denom),
        common => (numer / common, denom / common),
    }
}

/// The unreduced result of one operation, which always fits in 128 bits.
#[derive(Clone, Copy)]
pub struct Wide(pub i128, pub i128);

impl Wide {
    #[inline]
    pub fn narrow(self) -> Option<(i64, i64)> {
        let narrow = (i64::try_from(self.0).ok()?, i64::try_from(self.1).ok()?);
        (narrow.1 > 0).then_some(narrow)
    }

    // Every event takes a dozen of these, and a call costs more than the usual case.
    #[inline(always)]
    pub fn exact(self) -> Option<Reduced> {
        let Some((numer, denom)) = self.narrow() else { return self.exact_slowly() };
        // Most denominators in music are powers of two, and those reduce with a shift.
        if denom & (denom - 1) == 0 {
            let shift = (numer | denom).trailing_zeros();
            return Some((numer >> shift, denom >> shift));
        }
        Some(reduce(numer, denom))
    }

    #[cold]
    fn exact_slowly(self) -> Option<Reduced> {
        if self.1 == 0 {
            return None;
        }
        let common = self.0.gcd(&self.1) * self.1.signum();
        Self(self.0 / common, self.1 / common).narrow()
    }

    #[inline(always)]
    pub fn nearest(self) -> Reduced {
        self.exact().unwrap_or_else(|| self.approximate())
    }

    #[cold]
    fn approximate(self) -> Reduced {
        let value = self.0 as f64 / self.1 as f64;
        let denom: i64 = 1 << (62 - value.abs().log2().ceil().clamp(0.0, 62.0) as u32);
        Self(((value * denom as f64) as i64).into(), denom.into()).nearest()
    }

    #[inline]
    pub fn floor(self) -> i64 {
        match self.narrow() {
            Some((numer, denom)) => numer.div_euclid(denom),
            None if self.1 == 0 => self.approximate().0,
            None => {
                Integer::div_floor(&self.0, &self.1).clamp(i64::MIN.into(), i64::MAX.into()) as i64
            }
        }
    }
}
