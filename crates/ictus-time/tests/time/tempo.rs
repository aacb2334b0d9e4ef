use ictus_time::{Curve, Frac, Nanos, Tempo, TempoError, TempoMap, TempoMark};
use proptest::prelude::*;

fn mark(bar: i64, tempo: &str, ramp: Option<Curve>) -> TempoMark {
    TempoMark { position: Frac::int(bar - 1), tempo: tempo.parse().unwrap(), ramp }
}

#[test]
fn a_ramp_is_smooth_and_gives_way_to_the_mark_at_its_end() {
    let marks = [mark(3, "60", Some(Curve::Linear)), mark(3, "140", None)];
    let map = TempoMap::new(Tempo::default(), marks);
    let at = |bar: i64| (map.time_at(Frac::int(bar - 1)).0 / 1_000, map.bpm_at(Frac::int(bar - 1)));
    assert_eq!(at(2), (2_301_456, 90.0));
    assert_eq!(at(3), (5_545_177, 140.0));
}

#[test]
fn an_exponential_ramp_takes_equal_ratios() {
    let map = TempoMap::new("60".parse().unwrap(), [mark(3, "240", Some(Curve::Exponential))]);
    assert!((map.bpm_at(Frac::ONE) - 120.0).abs() < 1e-9);
    // The integral of 4 × 2^-x seconds a whole note, from 0 to 2.
    assert_eq!(map.time_at(Frac::int(2)), Nanos::from_secs_f64(3.0 / 2_f64.ln()));
}

#[test]
fn a_day_of_odd_bars_is_right_to_the_nanosecond() {
    let map = TempoMap::steady("133".parse().unwrap());
    for bars in [1, 1_000, 75_241] {
        let position = Frac::new(7, 11) * bars;
        assert_eq!(Some(map.time_at(position)), Nanos::from_exact_secs(position * 240 / 133));
    }
}

#[test]
fn tempos_are_kept_exact_and_in_range() {
    assert_eq!("97.5".parse::<Tempo>().unwrap().bpm(), Frac::new(195, 2));
    assert_eq!("73 IN 21 s".parse::<Tempo>().unwrap().bpm(), Frac::new(1460, 7));
    for text in ["0", "-3", "1000000000", "4 in 0s"] {
        assert_eq!(text.parse::<Tempo>(), Err(TempoError::OutOfRange), "{text}");
    }
    assert_eq!("nan".parse::<Tempo>(), Err(TempoError::Malformed));
}

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn a_position_is_recovered_from_its_time(numer in 0..20_000_i64, denom in 1..2_000_i64) {
        let marks = [mark(5, "171", Some(Curve::Linear)), mark(9, "58", Some(Curve::Exponential))];
        let map = TempoMap::new("133".parse().unwrap(), marks);
        let position = Frac::new(numer, denom);
        prop_assert_eq!(map.position_at(map.time_at(position)), position);
    }
}
