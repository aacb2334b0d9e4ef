//! Any time signature that is accepted reads back the same, and its beats fill its bar.
#![no_main]

use ictus_time::Frac;
use ictus_time::rhythm::Meter;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let meter = match text.parse::<Meter>() {
        Ok(meter) => meter,
        Err(error) => return ictus_fuzz::assert_is_text(&error.to_string()),
    };
    assert_eq!(meter.to_string().parse().as_ref(), Ok(&meter));
    let last = meter.beat(meter.beat_count() - 1);
    assert_eq!(meter.beat(0).start, Frac::ZERO);
    assert_eq!(last.start + last.length, meter.length());
    assert_eq!(meter.beat_at(last.start), last);
    assert!(meter.stand_in().unit.is_power_of_two());
});
