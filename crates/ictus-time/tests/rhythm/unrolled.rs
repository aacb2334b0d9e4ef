//! Compares the lookups with a song that is written out in full, unit by unit.

use ictus_time::rhythm::{
    Accent, Divisions, Form, Grid, Level, Meter, MeterCycle, MeterMap, Phrasing,
};
use ictus_time::{Frac, Span};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::{form, meter};

fn any_meter() -> impl Strategy<Value = Meter> {
    select(&["4/4", "3/4", "5/8", "7/11", "2½/4", "2/4+3/8", "2/3+1/5", "1/B", "9/8", "2+3/8"][..])
        .prop_map(meter)
}

fn any_cycle() -> impl Strategy<Value = MeterCycle> {
    let count = prop_oneof![Just(1_usize), 2..4_usize];
    count
        .prop_flat_map(|count| vec(any_meter(), count))
        .prop_map(|all| MeterCycle::new(all).unwrap())
}

fn any_form() -> impl Strategy<Value = (Form, bool)> {
    let change = (1..12_u64, any_cycle(), any::<bool>());
    (vec(change, 0..4), vec(1..8_u64, 1..4), proptest::option::of(1..4_u64)).prop_map(
        |(changes, sections, phrase)| {
            let phrasing = phrase.map_or(Phrasing::Default, Phrasing::Bars);
            let meters = MeterMap::from_cycles(meter("4/4").into(), changes).unwrap();
            (form(meters, &sections, phrasing), phrase.is_some())
        },
    )
}

/// The bars of one section: the song's, or those of `own` begun afresh in each stretch.
fn bars_of(
    form: &Form,
    section: usize,
    own: Option<&MeterCycle>,
    meet: bool,
) -> Vec<(Span, Meter)> {
    let section = &form.sections()[section];
    let indexes = section.first_bar()..section.first_bar() + section.bars().unwrap();
    let song_bars: Vec<_> = indexes.map(|index| form.meters().bar(index)).collect();
    let Some(own) = own else {
        return song_bars.iter().map(|bar| (bar.span(), bar.meter.clone())).collect();
    };
    let mut bars = Vec::new();
    for stretch in song_bars.chunks(if meet { section.phrase_bars() as usize } else { usize::MAX })
    {
        let mut left = Span::new(stretch[0].start, stretch[stretch.len() - 1].span().end);
        for own in std::iter::repeat_with(|| own.meters()).flatten() {
            if left.is_empty() {
                break;
            }
            let bar = left.intersect(Span::new(left.start, left.start + own.length()));
            bars.push((bar, own.clone()));
            left.start = bar.end;
        }
    }
    bars
}

/// Each beat as played, with its uncut length.
fn beats_of(bars: &[(Span, Meter)]) -> Vec<(Span, Frac)> {
    let in_bar = |(bar, meter): &(Span, Meter)| -> Vec<_> {
        let played = |start, length| bar.intersect(Span::new(start, start + length));
        meter
            .beats()
            .map(|beat| (played(bar.start + beat.start, beat.length), beat.length))
            .collect()
    };
    bars.iter().flat_map(in_bar).filter(|(span, _)| !span.is_empty()).collect()
}

/// Where each group begins: on the accented beats, or on all in a meter that has no groups.
fn groups_of(bars: &[(Span, Meter)]) -> Vec<Frac> {
    let in_bar = |(bar, meter): &(Span, Meter)| -> Vec<_> {
        let has_groups = meter.beats().any(|beat| beat.accent == Accent::Group);
        let firsts = meter.beats().filter(|beat| !has_groups || beat.accent > Accent::Beat);
        firsts.map(|beat| bar.start + beat.start).filter(|&start| start < bar.end).collect()
    };
    bars.iter().flat_map(in_bar).collect()
}

fn divisions_of(beats: &[(Span, Frac)], counts: &[u32]) -> Vec<Span> {
    let in_beat = |(&(beat, length), &count): (&(Span, Frac), &u32)| {
        let line = move |index: u32| beat.start + length * Frac::new(index.into(), count.into());
        (0..count).map(move |index| beat.intersect(Span::new(line(index), line(index + 1))))
    };
    beats.iter().zip(counts.iter().cycle()).flat_map(in_beat).filter(|s| !s.is_empty()).collect()
}

/// Units tile their parents, and each is found again from its ordinal and from inside it.
fn check_level(grid: Grid<'_>, level: Level, section: Span) {
    let parent_level = Level::ALL[level as usize - 1];
    let units: Vec<_> = grid.units(level, section).collect();
    assert!(units.windows(2).all(|pair| pair[0].span.end == pair[1].span.start));
    for unit in &units {
        let inside = unit.span.start + unit.span.length() / 3;
        assert_eq!(grid.unit(level, unit.ordinal), *unit);
        assert_eq!(grid.unit_at(level, inside), *unit);
        assert_eq!(grid.position_of(level, unit.count_at(inside)), inside);
        assert!(unit.whole.length() >= grid.shortest(level));
        let parent = grid.unit_at(parent_level, unit.span.start).span;
        let before = |end| units.partition_point(|other| other.span.start < end) as i64;
        assert_eq!(unit.index, before(unit.span.start) - before(parent.start));
        assert_eq!(unit.count, Some(before(parent.end) - before(parent.start)));
    }
    assert_eq!(Some(&grid.unit_at(level, section.end)), units.last());
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 48,
        rng_seed: RngSeed::Fixed(3),
        ..ProptestConfig::default()
    })]

    #[test]
    fn lookups_agree_with_the_song_written_out(
        (form, meet) in any_form(),
        own in vec(proptest::option::of(any_cycle()), 3),
        counts in vec(1..4_u32, 1..4),
    ) {
        let layer = form.layer_of_cycles(|section| own[section].clone()).unwrap();
        let divisions = Divisions::new([counts.clone(), vec![1, 2], vec![1]]).unwrap();
        for (index, section) in form.sections().iter().enumerate() {
            for (meters, own) in [(form.meters(), None), (&layer, own[index].as_ref())] {
                let grid = Grid::new(&form, index, meters, &divisions);
                let spans = |level| grid.units(level, section.span()).map(|unit| unit.span);
                let bars = bars_of(&form, index, own, meet);
                let beats = beats_of(&bars);
                prop_assert!(spans(Level::Bar).eq(bars.iter().map(|bar| bar.0)));
                prop_assert!(spans(Level::Beat).eq(beats.iter().map(|beat| beat.0)));
                prop_assert!(spans(Level::Division).eq(divisions_of(&beats, &counts)));
                Level::ALL[1..].iter().for_each(|&level| check_level(grid, level, section.span()));
                let groups = grid.by_groups().units(Level::Beat, section.span());
                prop_assert!(groups.map(|group| group.span.start).eq(groups_of(&bars)));
                check_level(grid.by_groups(), Level::Beat, section.span());
            }
        }
    }
}
