use ictus_time::Frac;
use ictus_time::rhythm::{Accent, Form, Level, MeterMap, Phrasing};

use crate::{change, form, frac, map, meter, once};

fn place(meters: &MeterMap, position: &str) -> String {
    let place = meters.locate(frac(position));
    assert_eq!(meters.position_of(place.bar, place.beat), Some(frac(position)));
    format!("{}:{}", place.bar, place.beat)
}

#[test]
fn every_branch_of_a_stack_is_in_its_bar() {
    // A whole note, then back to the top for two half notes beside it.
    let places = ["0", "1", "0", "1/2"].map(|position| place(&map("4/4", []), position));
    assert_eq!(places, ["1:1", "2:1", "1:1", "1:3"]);
}

#[test]
fn a_dotted_half_fills_a_bar_of_three() {
    assert_eq!(place(&map("3/4", []), "3/4"), "2:1");
}

#[test]
fn a_meter_holds_from_its_bar_on() {
    let meters = map("4/4", [change(33, "6/8"), change(17, "3/4")]);
    let places = ["28", "115/4", "63/4", "16", "223/8"].map(|position| place(&meters, position));
    assert_eq!(places, ["33:1", "34:1", "16:4", "17:1", "32:7/2"]);
}

#[test]
fn once_is_for_one_bar_even_beside_a_lasting_change() {
    let meters = map("4/4", [once(2, "1/4"), once(4, "5/8"), change(4, "3/4")]);
    let names: Vec<_> = (0..6).map(|index| meters.bar(index).meter.as_str()).collect();
    assert_eq!(names, ["4/4", "1/4", "4/4", "5/8", "3/4", "3/4"]);
    assert_eq!(meters.pickup(), None);
}

#[test]
fn a_shortened_first_bar_is_the_tail_of_a_full_one() {
    let form = form(map("4/4", [once(1, "1/4")]), &[3], Phrasing::Default);
    assert_eq!(place(form.meters(), "1/4"), "2:1");
    assert_eq!(form.end(), Some(frac("9/4")));
    assert_eq!(form.unit_at(Level::Bar, Frac::ZERO).count_at(Frac::ZERO), frac("3/4"));
    let accents = ["0", "1/4"].map(|position| form.meters().accent_at(frac(position)));
    assert_eq!(accents, [Accent::Beat, Accent::Bar]);
    assert_eq!(map("4/4", [once(1, "5/4")]).pickup(), None);
    assert_eq!(map("4/4", [change(1, "1/4")]).pickup(), None);
}

#[test]
fn beats_count_in_their_own_units() {
    let mixed = map("2/4+3/8", []);
    assert_eq!(["3/8", "1/2", "13/16"].map(|at| place(&mixed, at)), ["1:5/2", "1:3", "1:11/2"]);
    let half = map("2½/4", []);
    assert_eq!(place(&half, "9/16"), "1:13/4");
    assert_eq!(half.position_of(1, frac("7/2")), None);
}

#[test]
fn there_is_no_position_for_a_beat_that_is_not_there() {
    let form = form(map("3/4", []), &[2], Phrasing::Default);
    for (bar, beat) in [(0, 1), (1, 0), (1, 4), (3, 2), (i64::MAX, 1), (i64::MIN, 1), (1, i64::MAX)]
    {
        assert_eq!(form.position_of(bar, beat.into()), None, "{bar}:{beat}");
    }
    assert_eq!(form.position_of(3, Frac::ONE), form.end());
    assert_eq!(Form::default().position_of(i64::MAX, Frac::ONE), None);
}

#[test]
fn a_file_may_change_meter_and_end_in_mid_bar() {
    let meters = MeterMap::at_positions([(frac("3/2"), meter("3/4"))]).unwrap();
    assert_eq!((meters.bar(1).length, place(&meters, "3/2").as_str()), (frac("1/2"), "3:1"));
    let form = Form::until(meters, frac("2")).unwrap();
    assert_eq!(form.sections()[0].bars(), Some(3));
    let last = form.unit_at(Level::Beat, frac("5"));
    assert_eq!((last.index, last.count, last.span.end), (1, Some(2), frac("2")));
    assert_eq!(form.section_at(frac("2")), None);
}

#[test]
fn an_empty_file_has_a_form() {
    let form = Form::until(map("4/4", []), Frac::ZERO).unwrap();
    assert_eq!(form.end(), Some(Frac::ZERO));
    assert!(Level::ALL.iter().all(|&level| form.unit_at(level, Frac::ONE).span.is_empty()));
}
