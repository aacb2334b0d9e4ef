//! One bar as a file can spell it.

use ictus_midi::PULSES_PER_WHOLE;
use ictus_time::Frac;
use ictus_time::rhythm::Meter;

/// The largest number above the line that a file can hold.
const MAX_COUNT: i64 = 255;
/// The shortest unit that is a whole number of ticks at the finest default resolution.
const FINEST_UNIT: i64 = 8_192;
/// The shortest unit in which a bar that has no usable signature is measured.
const ROUGH_UNIT: i64 = 64;

/// The time signature for a bar, and the scale between the file's time and the song's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Signature {
    count: i64,
    /// A power of two.
    unit: i64,
    /// The metronome's beat, in the song's time.
    click: Frac,
    /// The bar's length in the file over its true length.
    pub factor: Frac,
}

impl Signature {
    /// For a bar of `meter` that is played for `length`, which is less if the bar is cut.
    pub fn new(meter: &Meter, length: Frac) -> Self {
        let stand_in = meter.stand_in();
        let written = length * stand_in.factor;
        let click = meter.unit() * if meter.is_compound() { 3 } else { 1 };
        let unit = (stand_in.unit as i64).max(written.denom());
        let count = (written * unit).numer();
        let exact = Self { count, unit, click, factor: stand_in.factor }.reduced();
        let is_cut = length < meter.length();
        let is_usable = written.denom().count_ones() == 1 && exact.unit <= FINEST_UNIT;
        if is_usable && !(is_cut && exact.count > MAX_COUNT) {
            return exact;
        }
        let unit = 1 << Frac::int(MAX_COUNT).div_floor(written).clamp(1, ROUGH_UNIT).ilog2();
        let rough = Frac::new((written * unit).round().max(1), unit);
        Self { count: rough.numer(), unit: rough.denom(), click, factor: rough / length }
    }

    /// The same bar written twice as long, for a tempo that is too slow for a file.
    pub fn doubled(self) -> Self {
        let (count, unit) =
            if self.unit > 1 { (self.count, self.unit / 2) } else { (self.count * 2, 1) };
        Self { count, unit, factor: self.factor * 2, ..self }
    }

    /// The number below the line.
    pub fn unit(self) -> i64 {
        self.unit
    }

    /// The file's bars for this one, each as its length and its meta event's bytes. There are
    /// several, as even as can be, if the count is too large for one.
    pub fn parts(self) -> impl Iterator<Item = (Frac, [u8; 4])> {
        let parts = Frac::new(self.count, MAX_COUNT).ceil();
        let clocks =
            (self.click * self.factor * PULSES_PER_WHOLE).round().clamp(1, MAX_COUNT) as u8;
        (0..parts).map(move |part| {
            let count = self.count / parts + i64::from(part < self.count % parts);
            (Frac::new(count, self.unit), [count as u8, self.unit.ilog2() as u8, clocks, 8])
        })
    }

    /// Whether all its [`parts`](Self::parts) are alike.
    pub fn is_even(self) -> bool {
        self.count % Frac::new(self.count, MAX_COUNT).ceil() == 0
    }

    /// In lowest terms, if it cannot be written as it stands.
    fn reduced(self) -> Self {
        if self.count <= MAX_COUNT && self.unit <= FINEST_UNIT {
            return self;
        }
        let length = Frac::new(self.count, self.unit);
        Self { count: length.numer(), unit: length.denom(), ..self }
    }
}
