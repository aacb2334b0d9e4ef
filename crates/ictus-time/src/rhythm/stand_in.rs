//! Meters as MIDI can name them.

use std::fmt;

use super::Meter;
use crate::Frac;

/// A plain meter with a power of two below the line, which takes another's place in a MIDI file.
///
/// ```
/// use ictus_time::rhythm::Meter;
///
/// let stand_in = "7/11".parse::<Meter>().unwrap().stand_in();
/// assert_eq!(stand_in.to_string(), "7/16");
/// assert_eq!((stand_in.factor * 120).to_f64(), 82.5);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct StandIn {
    /// The number above the line. It may be more than the 255 that a file can hold.
    pub count: u64,
    /// The number below the line.
    pub unit: u64,
    /// Its length over the true one. At the tempo times this, its bar lasts the true time.
    pub factor: Frac,
}

impl StandIn {
    /// Keeps the count, and takes the power of two that changes the bar's length least.
    fn nearest(count: i64, unit: i64) -> Self {
        let below = 1_i64 << unit.ilog2();
        // 1/unit is nearer to 1/below than to half of that while unit < 4/3 of below.
        let is_below_nearer = unit - below <= below / 3;
        let chosen = if is_below_nearer { below } else { below.checked_mul(2).unwrap_or(below) };
        Self {
            count: count.unsigned_abs(),
            unit: chosen.unsigned_abs(),
            factor: Frac::new(unit, chosen),
        }
    }
}

impl Meter {
    /// The meter to write in a MIDI file: an equal plain one if there is any, else the one with
    /// the same count and the nearest length.
    pub fn stand_in(&self) -> StandIn {
        let has_one_unit = self.groups().all(|(_, unit)| unit == self.unit());
        if has_one_unit || self.grain().count_ones() == 1 {
            StandIn::nearest((self.length() * self.grain()).numer(), self.grain())
        } else {
            StandIn::nearest(self.length().numer(), self.length().denom())
        }
    }
}

impl fmt::Display for StandIn {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.count, self.unit)
    }
}
