//! Meters that take turns.

use ictus_time::rhythm::{Form, MeterCycle, MeterMap, Phrasing, RhythmError, SectionPlan};

use crate::{frac, meter};

fn cycle(meters: &str) -> MeterCycle {
    MeterCycle::new(meters.split(' ').map(meter)).unwrap()
}

fn turns(first: &str, changes: &[(u64, &str, bool)]) -> MeterMap {
    let changes = changes.iter().map(|&(bar, meters, once)| (bar, cycle(meters), once));
    MeterMap::from_cycles(cycle(first), changes).unwrap()
}

fn first_bars(map: &MeterMap) -> String {
    (0..6).map(|index| map.bar(index).meter.as_str()).collect::<Vec<_>>().join(" ")
}

fn endless(map: MeterMap, phrase: Phrasing) -> Form {
    Form::new(map, [SectionPlan { phrase, ..SectionPlan::default() }]).unwrap()
}

#[test]
fn they_go_on_for_ever_without_being_unrolled() {
    let map = turns("7/8 9/8", &[]);
    let place = map.locate(frac("2000000001"));
    assert_eq!((place.bar, place.beat), (2_000_000_002, frac("2")));
    assert_eq!(map.position_of(2_000_000_002, frac("2")), Some(frac("2000000001")));
}

#[test]
fn a_passing_meter_uses_up_a_turn_unless_it_is_a_pickup() {
    assert_eq!(first_bars(&turns("7/8 9/8", &[(3, "2/4", true)])), "7/8 9/8 2/4 9/8 7/8 9/8");
    assert_eq!(first_bars(&turns("7/8 9/8", &[(1, "1/8", true)])), "1/8 7/8 9/8 7/8 9/8 7/8");
    assert_eq!(first_bars(&turns("4/4", &[(2, "3/4 5/4", false)])), "4/4 3/4 5/4 3/4 5/4 3/4");
}

#[test]
fn a_phrase_aligns_whole_rounds() {
    let form = endless(turns("7/8 9/8", &[]), Phrasing::Align(vec![frac("3/4")]));
    assert_eq!(form.sections()[0].phrase_bars(), 6);
    let layer = form.layer_of_cycles(|_| Some(cycle("3/4"))).unwrap();
    assert_eq!(layer.bar(800).start, frac("600"));
}

#[test]
fn a_layer_cannot_follow_unlike_phrases_for_ever() {
    let form = endless(turns("7/8 9/8", &[]), Phrasing::Bars(3));
    let layer = form.layer_of_cycles(|_| Some(cycle("3/4")));
    assert_eq!(layer.unwrap_err(), RhythmError::UnlikePhrases);
}

#[test]
fn there_is_at_least_one_and_not_too_many() {
    for count in [0, 65] {
        assert_eq!(MeterCycle::new(vec![meter("4/4"); count]), Err(RhythmError::TurnCount));
    }
}
