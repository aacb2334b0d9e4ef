//! Levels, pickups, and tracks in meters of their own.

use ictus_time::rhythm::UnitForm;

use crate::support::*;

#[test]
fn a_bar_long_pattern_follows_every_change_of_meter() {
    let song =
        song("meter = '7/11'\n[[change]]\nbar = 2\nmeter = '2/4+3/8'\n[[track]]\nnotes = 'c d'");
    assert_eq!(onsets(&song, "133/88"), "0 7/22 7/11 189/176");
}

#[test]
fn every_level_serves_as_a_cycle_and_as_a_step() {
    let top =
        "meter = '2/4'\nbars = 6\nphrase = 2\ndivisions = [2, 3, 5]\n[[track]]\nnotes = 'c d'";
    let lengths = [
        ("section", "3"),
        ("phrase", "1"),
        ("measure", "1/2"),
        ("beat", "1/4"),
        ("division", "1/8"),
        ("subdivision", "1/24"),
        ("subsubdivision", "1/120"),
    ];
    for (level, length) in lengths {
        let first = |key| events(&song(&format!("{top}\n{key} = '{level}'")), "3")[0].length;
        assert_eq!((first("step"), first("cycle")), (frac(length), frac(length) / 2), "{level}");
    }
}

#[test]
fn steps_of_a_beat_are_as_uneven_as_the_beats() {
    let song = song("meter = '2/4+3/8'\n[[track]]\nnotes = 'c4@2 d4@2'\nstep = 'beat'");
    assert_eq!(played(&song, "1"), "0:60 1/2:62 3/4:60");
    assert_eq!(listed(&events(&song, "1"), |event| event.length), "1/2 1/4 3/8");
}

#[test]
fn divisions_differ_by_beat_by_section_and_by_track() {
    let with = |top: &str, own: &str| {
        let sections = "[[section]]\nbars = 1\n[[section]]\nbars = 1\ndivisions = [1]";
        let track = format!("[[track]]\nnotes = 'c'\nstep = 'division'\n{own}");
        onsets(&song(&format!("meter = '2/4'\n{top}\n{track}\n{sections}")), "1")
    };
    assert_eq!(with("divisions = ['<2 3>']", ""), "0 1/8 1/4 1/3 5/12 1/2 3/4");
    assert_eq!(with("divisions = '2 3'", ""), "0 1/8 1/4 1/3 5/12 1/2 3/4");
    assert_eq!(with("", "divisions = [2, 1, 1]"), "0 1/8 1/4 3/8 1/2 5/8 3/4 7/8");
}

#[test]
fn a_pickup_plays_the_tail_of_a_pattern_that_fits_the_bar() {
    let after_pickup = |keys: &str| {
        let pickup = "[[change]]\nbar = 1\nmeter = '1/4'\nonce = true";
        played(&song(&format!("{pickup}\n[[track]]\n{keys}")), "3/4")
    };
    for timing in ["", "cycle = 1", "step = '1/4'", "step = 'beat'"] {
        assert_eq!(after_pickup(&format!("notes = '1 2 3 4'\n{timing}")), "0:4 1/4:1 1/2:2");
    }
    assert_eq!(after_pickup("notes = '1 2 3'\nstep = '1/4'"), "0:1 1/4:2 1/2:3");
    assert_eq!(after_pickup("polymetric = 'C4 D4 E4 F4'"), "0:60 1/4:62 1/2:64");
    assert_eq!(after_pickup("click = true"), "0:77 1/4:76 1/2:77");
}

#[test]
fn a_track_keeps_bars_of_its_own() {
    let song =
        song("meter = '7/11'\nunit = 'none'\n[[track]]\nnotes = 'c'\nmeter = '5/8'\nunit = 'note'");
    let track = &song.tracks()[0];
    let place = track.locate(frac("35"));
    assert_eq!(onsets(&song, "2"), "0 5/8 5/4 15/8");
    assert_eq!((place.bar, place.beat, song.form().locate(frac("35")).bar), (57, frac("1"), 56));
    assert_eq!(track.meter_at(frac("0")).unit_form(), UnitForm::Note);
    assert_eq!(song.form().meter_at(frac("0")).unit_form(), UnitForm::None);
}

#[test]
fn layers_meet_at_each_phrase_only_if_the_song_sets_one() {
    let with = |top: &str| song(&format!("{top}\n[[track]]\nnotes = 'c d'\nmeter = '3/4'"));
    assert_eq!(onsets(&with(""), "2"), "0 3/8 3/4 9/8 3/2 15/8");
    assert_eq!(onsets(&with("phrase = 1"), "2"), "0 3/8 3/4 1 11/8 7/4");
    assert_eq!(with("phrase = 'align'").form().sections()[0].phrase_bars(), 3);
}

#[test]
fn a_click_marks_bars_groups_and_beats() {
    let clicks = |meter: &str, keys: &str| {
        let song = song(&format!("bars = 1\nmeter = '{meter}'\n[[track]]\nclick = true\n{keys}"));
        events(&song, "2")
    };
    let seven = clicks("2+2+3/8", "");
    assert_eq!(listed(&seven, velocity), "127 64 100 64 100 64 64");
    assert_eq!((listed(&seven[..2], shown), seven[0].channel), ("76 77".into(), 9));
    assert_eq!(listed(&clicks("2½/4", ""), |event| event.length), "1/4 1/4 1/8");
    assert_eq!(listed(&clicks("4/4", "meter = '3/4'\nvelocity = 64"), velocity), "64 33 33 64");
}

#[test]
fn pulses_stay_even_from_section_to_section() {
    let song =
        song("meter = '3/16'\n[[track]]\npulse = 2\n[[section]]\nbars = 1\n[[section]]\nbars = 2");
    assert_eq!(onsets(&song, "1"), "0 1/8 1/4 3/8 1/2");
    assert_eq!(
        (gate(&events(&song, "1")[0]), song.outputs()),
        ("0.005s".into(), &[Some("audio".into())][..])
    );
}

#[test]
fn a_count_in_clicks_in_the_meter_that_is_about_to_play() {
    let count = |tracks: &str, position| {
        let song = song(&format!("count_in = 2\n[[change]]\nbar = 2\nmeter = '2/8'\n{tracks}"));
        let mut clicks = Vec::new();
        let length = song
            .count_in(frac(position), |track, event| clicks.push(format!("{track}@{}", event.at)));
        assert_eq!(
            song.tracks().iter().any(|track| track.is_count_in()),
            !tracks.contains("click")
        );
        (length.to_string(), clicks.join(" "))
    };
    assert_eq!(
        count("[[track]]\nnotes = 'c'", "1"),
        ("1/2".into(), "1@0 1@1/8 1@1/4 1@3/8".into())
    );
    assert_eq!(count("[[track]]\nclick = true", "0").0, "2");
    assert_eq!(events(&song("count_in = 1"), "4"), []);
}

#[test]
fn a_step_that_outlasts_its_section_keeps_its_length() {
    let lengths = |keys: &str| {
        let sections = "[[section]]\nbars = 1\n[[section]]\nbars = 1\nmeter = '7/8'";
        let song = song(&format!("[[track]]\n{keys}\n{sections}"));
        listed(&events(&song, "1"), |event| event.length)
    };
    assert_eq!(lengths("meter = '3/4'\nnotes = 'c'"), "3/4 3/4");
    assert_eq!(lengths("meter = '3/4'\nnotes = 'c d'"), "3/8 3/8 3/8");
    assert_eq!(lengths("meter = '2/4.'\nnotes = 'c'\nstep = 'beat'"), "3/8 3/8 3/8");
    assert_eq!(lengths("notes = 'c/2'"), "2");
}
