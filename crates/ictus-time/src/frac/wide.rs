//! Arithmetic in 128 bits, and the way back to a [`Frac`].

use num_integer::Integer;

use super::Frac;

#[inline]
pub fn widen(left: i64, right: i64) -> i128 {
    i128::from(left) * i128::from(right)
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

    #[inline]
    pub fn exact(self) -> Option<Frac> {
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
    pub fn nearest(self) -> Frac {
        self.exact().unwrap_or_else(|| self.approximate())
    }

    #[cold]
    fn approximate(self) -> Frac {
        let value = self.0 as f64 / self.1 as f64;
        let denom = 1 << (62 - value.abs().log2().ceil().clamp(0.0, 62.0) as u32);
        Frac::new((value * denom as f64) as i64, denom)
    }

    #[inline]
    pub fn floor(self) -> i64 {
        match self.narrow() {
            Some((numer, denom)) => numer.div_euclid(denom),
            None if self.1 == 0 => self.approximate().numer,
            None => {
                Integer::div_floor(&self.0, &self.1).clamp(i64::MIN.into(), i64::MAX.into()) as i64
            }
        }
    }
}
