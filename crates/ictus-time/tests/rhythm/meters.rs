use ictus_time::rhythm::{Accent, Meter, MeterError, UnitForm, align};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{frac, meter};

#[test]
fn every_form_has_its_length_and_keeps_its_notation() {
    #[rustfmt::skip]
    let lengths = [
        ("4/4", "1"), ("3/4", "3/4"), ("6/8", "3/4"), ("2/2", "1"),
        ("C", "1"), ("c", "1"), ("cut", "1"), ("CUT", "1"), ("Cut", "1"),
        ("2+3/4", "5/4"), ("3+2+2/8", "7/8"), ("2+2+3/8", "7/8"),
        ("2/4+3/8", "7/8"), ("1/4+1/4+3/8+1/4", "9/8"), ("3+2/8+6/16", "1"),
        ("2/B", "4"), ("1/L", "4"), ("2/B+3/4", "19/4"), ("1/b.", "3"),
        ("2/4.", "3/4"), ("4/4.", "3/2"), ("3/8", "3/8"),
        ("2.5/4", "5/8"), ("2½/4", "5/8"), (".5/4", "1/8"), ("½/4", "1/8"), ("0.5/4", "1/8"),
        ("1.5+2½+3/4", "7/4"), ("2.5+3/8", "11/16"),
        ("4/3", "4/3"), ("5/7", "5/7"), ("3/5", "3/5"), ("2/3+1/5", "13/15"), ("420/69", "140/23"),
        ("2 + 2 + 3 / 8", "7/8"), ("2 . 5 / 4 .", "15/16"), ("2\u{a0}½/4", "5/8"),
    ];
    for (text, length) in lengths {
        assert_eq!(meter(text).length(), frac(length), "{text}");
        assert_eq!(meter(text).to_string(), text);
    }
}

#[test]
fn a_refusal_gives_its_reason() {
    use MeterError::*;
    let refusals: [(MeterError, &[&str]); 11] = [
        (NotAHalf, &["2.25/4", ".25/4", "¼/4", "2.75/4", "2¾/4", "2.3/4", ".7/4", "2⅓/4"]),
        (Malformed, &["", "x", "/4", "2++3/8", "4/4+", "-3/4", "2.5.5/4", "(3/4)", "6/8 ()"]),
        (MissingUnit, &["4", "4/", "2/4+3", "2+3"]),
        (DecimalComma, &["2,5/4"]),
        (Zero, &["0/4", "4/0", "04/4", "2+0/4"]),
        (Unit, &["4/4..", "4/2.5", "4/x", "4/4/4", "4/-4"]),
        (SplitNumber, &["2 3/8", "4/1 6"]),
        (SymbolNotAlone, &["C+3/8", "2/4+cut", "C/4"]),
        (Alternate, &["6/8 (3/4", "6/8 (3/4) (2/4.)", "(3/4) 6/8", "6/8 ((3/4))"]),
        (TooLarge, &["999999999/4", "1/99999999999999999999", "1000000+1000000/4"]),
        (Inexact, &["1/1000003+1/1000033+1/1000037+1/1000039"]),
    ];
    for (reason, texts) in refusals {
        for text in texts {
            assert_eq!(text.parse::<Meter>(), Err(reason), "{text}");
        }
    }
    assert_eq!(format!("{}1/4", "1+".repeat(100_000)).parse::<Meter>(), Err(TooLarge));
}

#[test]
fn an_alternate_is_shown_and_never_changes_time() {
    for (main, other) in [("6/8", "3/4"), ("3/4", "6/8"), ("3/8", "9/16"), ("2/4", "6/8")] {
        let both = meter(&format!("{main} ({other})"));
        assert_eq!((both.notation(), both.alternate()), (main, Some(&meter(other))));
        assert!(both.beats().eq(meter(main).beats()));
    }
    assert_eq!(meter("6/8\n(3/4)").as_str(), "6/8 (3/4)");
}

#[test]
fn the_unit_form_follows_the_notation_unless_told() {
    let forms =
        ["4/4", "C", "cut", "2/B", "1/L", "2/4."].map(|text| meter(text).unit_form().name());
    assert_eq!(forms, ["default", "none", "none", "note", "note", "note"]);
    let told = meter("3/4").with_unit_form(UnitForm::named("Note").unwrap());
    assert_eq!((told.unit_form(), told.length()), (UnitForm::Note, frac("3/4")));
}

#[test]
fn a_beat_is_the_unit() {
    let beats = |text| meter(text).beats().map(|beat| beat.length.to_string()).collect::<Vec<_>>();
    assert_eq!(beats("2+2+3/8"), ["1/8"; 7]);
    assert_eq!(beats("2½/4"), ["1/4", "1/4", "1/8"]);
    assert_eq!(beats("2/4."), ["3/8", "3/8"]);
    assert_eq!(beats("cut"), ["1/2", "1/2"]);
    assert_eq!(beats("1.5+1/4"), ["1/4", "1/8", "1/4"]);
}

#[test]
fn the_bar_is_strongest_and_each_group_next() {
    let sign = |accent| match accent {
        Accent::Bar => 'X',
        Accent::Group => 'x',
        Accent::Beat => '.',
    };
    let accents = |text| meter(text).beats().map(|beat| sign(beat.accent)).collect::<String>();
    assert_eq!(accents("2+2+3/8"), "X.x.x..");
    assert_eq!(accents("2/4+3/8"), "X.x..");
    assert_eq!(accents("9/8"), "X..x..x..");
    assert_eq!(accents("6/4"), "X.....");
    assert_eq!(accents("7/11"), "X......");
}

#[test]
fn a_stand_in_has_the_nearest_length() {
    #[rustfmt::skip]
    let stand_ins = [
        ("7/11", "7/16", "11/16"), ("420/69", "420/64", "69/64"), ("4/3", "4/4", "3/4"),
        ("3/5", "3/4", "5/4"), ("7/10", "7/8", "5/4"), ("6/12", "6/16", "3/4"),
        ("2/3+1/5", "13/16", "15/16"), ("1/3+1/6", "1/2", "1"), ("2+3/7", "5/8", "7/8"),
        ("6/8", "6/8", "1"), ("C", "4/4", "1"), ("cut", "2/2", "1"), ("2+2+3/8", "7/8", "1"),
        ("2/4+3/8", "7/8", "1"), ("2/4.", "6/8", "1"), ("2½/4", "5/8", "1"), ("2/B", "4/1", "1"),
    ];
    for (text, plain, factor) in stand_ins {
        let stand_in = meter(text).stand_in();
        assert_eq!((stand_in.to_string().as_str(), stand_in.factor), (plain, frac(factor)));
    }
}

#[test]
fn alignment_is_exact_and_has_no_limit() {
    let bars = |texts: &[&str]| {
        let lengths: Vec<_> = texts.iter().map(|text| meter(text).length()).collect();
        align(&lengths).iter().map(ToString::to_string).collect::<Vec<_>>()
    };
    assert_eq!(bars(&["4/4", "3/4"]), ["3", "4"]);
    assert_eq!(bars(&["4/4", "7/8"]), ["7", "8"]);
    assert_eq!(bars(&["6/8", "3/4"]), ["1", "1"]);
    assert_eq!(bars(&["7/11", "5/8", "4/4"]), ["55", "56", "35"]);
    let primes = ["1000003/4", "1000033/4", "1000037/4", "1000039/4", "1/4"];
    assert_eq!(bars(&primes)[4], "1000112004278059472142857");
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(3), ..ProptestConfig::default() })]

    #[test]
    fn beats_fill_the_bar_of_whatever_is_accepted(
        text in "([1-9]?(\\.5|½)?[+ ]?){1,3}/([1-9][0-9]?|B|L)\\.?(\\+[1-9]/[1-9])?",
    ) {
        let Ok(meter) = text.parse::<Meter>() else { return Ok(()) };
        let mut reached = frac("0");
        for beat in meter.beats() {
            prop_assert_eq!(beat.start, reached);
            prop_assert_eq!(meter.beat_at(beat.start + beat.length / 3), beat);
            reached += beat.length;
        }
        prop_assert_eq!(reached, meter.length());
    }
}
