use ictus_time::{Frac, Nanos, ParseFracError};
use num_rational::Ratio;
use proptest::prelude::*;

fn any_frac() -> impl Strategy<Value = Frac> {
    let numer = prop_oneof![-50..50_i64, -(1_i64 << 40)..1 << 40, -i64::MAX..i64::MAX];
    let denom = prop_oneof![1..50_i64, 1..1_i64 << 40, 1..i64::MAX];
    (numer, denom).prop_map(|(numer, denom)| Frac::new(numer, denom))
}

fn wide(value: Frac) -> Ratio<i128> {
    Ratio::new(value.numer().into(), value.denom().into())
}

fn narrow(value: Ratio<i128>) -> Option<(i64, i64)> {
    Some(((*value.numer()).try_into().ok()?, (*value.denom()).try_into().ok()?))
}

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn arithmetic_agrees_with_a_wider_library(left in any_frac(), right in any_frac()) {
        let parts = |value: Option<Frac>| value.map(|value| (value.numer(), value.denom()));
        let (a, b) = (wide(left), wide(right));
        prop_assert_eq!(parts(left.checked_add(right)), narrow(a + b));
        prop_assert_eq!(parts(left.checked_sub(right)), narrow(a - b));
        prop_assert_eq!(parts(left.checked_mul(right)), narrow(a * b));
        prop_assert_eq!(left.cmp(&right), a.cmp(&b));
        prop_assert_eq!(i128::from(left.floor()), a.floor().to_integer());
        prop_assert_eq!(i128::from(left.ceil()), a.ceil().to_integer());
        if right != Frac::ZERO {
            prop_assert_eq!(parts(left.checked_div(right)), narrow(a / b));
            let quotient = (a / b).floor().to_integer().clamp(i64::MIN.into(), i64::MAX.into());
            prop_assert_eq!(i128::from(left.div_floor(right)), quotient);
        }
    }

    #[test]
    fn operators_come_near_where_they_cannot_be_exact(left in any_frac(), right in any_frac()) {
        let limit = i64::MAX as f64;
        let expected = (left.to_f64() * right.to_f64()).clamp(-limit, limit);
        let error = ((left * right).to_f64() - expected).abs();
        prop_assert!(error <= 1e-12 * expected.abs().max(1.0), "off by {error}");
    }

    #[test]
    fn text_round_trips(value in any_frac(), nanos in -(1_i64 << 52)..1 << 52) {
        prop_assert_eq!(value.to_string().parse(), Ok(value));
        prop_assert_eq!(format!("{}s", Nanos(nanos)).parse(), Ok(Nanos(nanos)));
    }
}

#[test]
fn division_by_zero_saturates() {
    assert_eq!(Frac::ONE / 0, Frac::int(i64::MAX));
    assert_eq!(Frac::ZERO / 0, Frac::ZERO);
    assert_eq!(Frac::ONE.checked_div(Frac::ZERO), None);
}

#[test]
fn decimals_are_exact_and_mistakes_are_named() {
    assert_eq!(" -0.75".parse(), Ok(Frac::new(-3, 4)));
    assert_eq!("1.5 / 2".parse(), Ok(Frac::new(3, 4)));
    assert_eq!("0,5".parse::<Frac>(), Err(ParseFracError::DecimalComma));
    assert_eq!("1/0".parse::<Frac>(), Err(ParseFracError::ZeroDenominator));
    assert_eq!("9".repeat(50).parse::<Frac>(), Err(ParseFracError::TooLarge));
    for text in ["", ".", "nan", "1e9", "--1", "1/2/3"] {
        assert_eq!(text.parse::<Frac>(), Err(ParseFracError::Malformed), "{text}");
    }
}

#[test]
fn lengths_have_a_least_common_multiple() {
    assert_eq!(Frac::new(7, 11).checked_lcm(Frac::new(5, 8)), Some(Frac::int(35)));
    assert_eq!(Frac::new(3, 4).checked_lcm(Frac::new(5, 8)), Some(Frac::new(15, 4)));
}

#[test]
fn durations_need_their_unit() {
    assert_eq!("-5ms".parse(), Ok(Nanos::from_millis(-5)));
    assert_eq!("10\u{a0}MS".parse(), Ok(Nanos::from_millis(10)));
    assert!("10".parse::<Nanos>().is_err());
    assert_eq!(Nanos::from_millis(-225).to_string(), "-0.225");
    assert_eq!(Nanos::from_secs(2).to_string(), "2.0");
}

#[test]
fn adding_a_product_in_one_go_gives_the_same_as_in_two() {
    let parts = [-7, 1, 6, 10, 1 << 31, (1 << 40) + 1, i64::MAX];
    let all = || parts.iter().flat_map(|&numer| parts.map(|denom| Frac::new(numer, denom)));
    for (sum, left) in all().flat_map(|sum| all().map(move |left| (sum, left))) {
        all().for_each(|right| assert_eq!(sum.add_product(left, right), sum + left * right));
    }
}
