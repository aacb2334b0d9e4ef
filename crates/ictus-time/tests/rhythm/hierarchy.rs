use ictus_time::rhythm::{Divisions, Form, Grid, Level, MeterMap, Phrasing, RhythmError};
use ictus_time::{Frac, Nanos, Tempo, TempoMap};

use crate::{change, form, frac, map, meter};

fn layer(form: &Form, text: &str) -> MeterMap {
    let own = meter(text);
    form.layer(|_| Some(&own)).unwrap()
}

fn bar_lines(meters: &MeterMap, count: i64) -> Vec<String> {
    (0..count).map(|index| meters.bar(index).start.to_string()).collect()
}

#[test]
fn each_level_starts_at_its_parent_plus_its_index() {
    let form = form(map("7/11", []), &[8, 6], Phrasing::Default);
    let divisions = Divisions::new([vec![4], vec![3], vec![2]]).unwrap();
    let grid = Grid::new(&form, 1, form.meters(), &divisions);
    let lengths = ["56/11", "28/11", "7/11", "1/11", "1/44", "1/132", "1/264"].map(frac);
    let places = [(1, 2), (1, 2), (1, 2), (5, 7), (3, 4), (2, 3), (1, 2)];
    let mut start = Frac::ZERO;
    let starts: Vec<_> = (lengths.iter().zip(places))
        .map(|(&length, (index, _))| {
            start += length * index;
            start
        })
        .collect();
    for (depth, level) in Level::ALL.into_iter().enumerate() {
        let unit = grid.unit_at(level, start);
        assert_eq!((unit.index, unit.count.unwrap()), places[depth], "{level}");
        assert_eq!(unit.span.start, starts[depth], "{level}");
    }
}

#[test]
fn a_unit_knows_its_seconds() {
    let form = form(map("7/11", []), &[4], Phrasing::Default);
    let times = form.unit_at(Level::Bar, Frac::ONE).times(&TempoMap::steady(Tempo::default()));
    assert_eq!(times, Nanos(1_272_727_273)..Nanos(2_545_454_545));
}

#[test]
fn layers_run_on_through_default_phrases_and_begin_afresh_at_a_section() {
    let form = form(map("4/4", []), &[5, 2], Phrasing::Default);
    let lines = bar_lines(&layer(&form, "3/4"), 9);
    assert_eq!(lines, ["0", "3/4", "3/2", "9/4", "3", "15/4", "9/2", "5", "23/4"]);
}

#[test]
fn layers_meet_at_each_phrase_that_the_song_sets() {
    let form = form(map("4/4", [change(3, "2/4")]), &[6], Phrasing::Bars(2));
    let lines = bar_lines(&layer(&form, "7/8"), 7);
    assert_eq!(lines, ["0", "7/8", "7/4", "2", "23/8", "3", "31/8"]);
}

#[test]
fn an_aligned_phrase_cuts_no_bar() {
    let form = form(map("7/11", []), &[110], Phrasing::Align(vec![frac("5/8")]));
    assert_eq!(form.sections()[0].phrase_bars(), 55);
    let (layer, divisions) = (layer(&form, "5/8"), Divisions::default());
    let last = Grid::new(&form, 0, &layer, &divisions).unit(Level::Bar, 55);
    assert_eq!((last.count, last.span, last.span.end), (Some(56), last.whole, frac("35")));
}

#[test]
fn a_short_phrase_is_cut_and_not_squeezed() {
    let form = form(map("4/4", [change(7, "3/8")]), &[6, 4], Phrasing::Default);
    let phrase = form.unit_at(Level::Phrase, frac("5"));
    assert_eq!((phrase.span.end, phrase.whole.end), (frac("6"), frac("8")));
}

#[test]
fn a_count_that_was_cut_away_falls_on_the_cut() {
    let form = form(map("4/4", []), &[2], Phrasing::Bars(1));
    let (layer, divisions) = (layer(&form, "3/4"), Divisions::default());
    let grid = Grid::new(&form, 0, &layer, &divisions);
    let positions =
        ["7/6", "3/2", "2", "7/3"].map(|count| grid.position_of(Level::Bar, frac(count)));
    assert_eq!(positions, ["7/8", "1", "1", "5/4"].map(frac));
}

#[test]
fn levels_are_read_by_name() {
    assert_eq!(" Measure".parse(), Ok(Level::Bar));
    assert!(Level::ALL.iter().all(|level| level.name().parse() == Ok(*level)));
    assert!("tick".parse::<Level>().is_err());
}

#[test]
fn division_counts_have_limits() {
    let refusal = |counts| Divisions::new([vec![4], counts, vec![1]]).unwrap_err();
    assert_eq!(refusal(vec![3, 0]), RhythmError::DivisionCount);
    assert_eq!(refusal(vec![Divisions::MAX_COUNT + 1]), RhythmError::DivisionCount);
    assert_eq!(refusal(vec![]), RhythmError::DivisionPeriod);
}
