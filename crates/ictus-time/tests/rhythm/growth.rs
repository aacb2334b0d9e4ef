use std::hint::black_box;

use ictus_time::rhythm::{
    Divisions, Form, Grid, Level, MeterMap, Phrasing, RhythmError, SectionPlan,
};
use ictus_time::{Frac, Span};

use crate::{change, form, frac, map, meter, plan};

fn restless_form() -> Form {
    let units = [4, 8, 3, 16, 5, 7, 11];
    let meter_of = |bar: u64| format!("{}/{}", bar % 13 + 1, units[bar as usize % units.len()]);
    let changes = (1..=10_000).map(|bar| change(bar, &meter_of(bar)));
    form(map("4/4", changes), &[10_000], Phrasing::Bars(4))
}

#[test]
fn ten_thousand_meters_add_up_exactly() {
    let form = restless_form();
    let mut start = Frac::ZERO;
    for index in 0..10_000 {
        let bar = form.meters().bar_at(start);
        assert_eq!((bar.index, bar.start), (index, start));
        start = start.checked_add(bar.meter.length()).unwrap();
    }
    assert_eq!(form.end(), Some(start));
}

#[test]
fn lookups_never_allocate_or_panic() {
    let (form, own) = (restless_form(), meter("2+2½/8"));
    let layer = form.layer(|_| Some(&own)).unwrap();
    let divisions = Divisions::new([vec![4, 3], vec![2], vec![5]]).unwrap();
    let grid = Grid::new(&form, 0, &layer, &divisions);
    let extremes = [i64::MIN, -1, 0, 5_000, i64::MAX];
    let allocations = allocation_counter::measure(|| {
        for (level, number) in Level::ALL.into_iter().flat_map(|level| extremes.map(|n| (level, n)))
        {
            let position = Frac::new(number, 7);
            black_box((form.unit_at(level, position), form.locate(position)));
            black_box((grid.unit(level, number), grid.position_of(level, position)));
            black_box(grid.units(level, Span::new(position, position + 1)).count());
        }
    });
    assert_eq!(allocations.count_total, 0);
}

#[test]
fn an_endless_layer_is_not_unrolled() {
    let endless = SectionPlan { phrase: Phrasing::Bars(4), ..SectionPlan::default() };
    let (form, own) = (Form::new(map("4/4", []), [endless]).unwrap(), meter("5/8"));
    let place = form.layer(|_| Some(&own)).unwrap().locate(frac("4000000000") + frac("3/4"));
    assert_eq!((place.bar, place.beat), (7_000_000_002, frac("2")));
    assert_eq!(form.unit_at(Level::Phrase, frac("4000000000")).count, None);
}

#[test]
fn meters_that_align_beyond_any_song_make_one_phrase() {
    let lengths = (100..164).map(|count| Frac::new(count, 16)).collect();
    assert_eq!(form(map("4/4", []), &[9], Phrasing::Align(lengths)).sections()[0].phrase_bars(), 9);
}

#[test]
fn a_billion_bars_are_refused() {
    let too_long = Form::new(map("4/4", []), [plan(1_000_000_000, &Phrasing::Default)]);
    assert_eq!(too_long.unwrap_err(), RhythmError::TooLong);
    for bar in [0, 1_000_000_000, u64::MAX] {
        let refusal = MeterMap::new(meter("4/4"), [change(bar, "3/4")]).unwrap_err();
        assert_eq!(refusal, RhythmError::NoSuchBar { bar });
    }
}

#[test]
fn what_cannot_be_held_exactly_is_refused_by_its_bar() {
    let primes = [10_007, 10_009, 10_037, 10_039, 10_061, 10_067];
    let changes = (1..).zip(primes).map(|(bar, unit)| change(bar, &format!("1/{unit}")));
    let refusal = MeterMap::new(meter("4/4"), changes).unwrap_err();
    assert_eq!(refusal.bar(), Some(5));
    assert!(refusal.to_string().contains("bar 5"));
}

#[test]
fn a_grid_shows_how_far_its_parts_are_exact() {
    let (form, divisions) = (Form::default(), Divisions::default());
    let grid = Grid::new(&form, 0, form.meters(), &divisions);
    let year = frac("16000000");
    assert_eq!(grid.check(Level::Division, 1_000_000, year), Ok(()));
    assert_eq!(grid.check(Level::Bar, 1 << 50, year), Err(RhythmError::Inexact { bar: 2_047 }));
    assert_eq!(grid.check(Level::Section, 1, year), Err(RhythmError::EndlessSection));
}
