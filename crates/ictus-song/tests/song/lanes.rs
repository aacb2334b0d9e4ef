//! Lanes with time of their own, a patterned `delay`, and `humanize`.

use ictus_song::{Edit, Event, Pass, Query, Song};
use ictus_time::Nanos;

use crate::support::*;

fn velocities(song: &Song, end: &str) -> String {
    listed(&events(song, end), velocity)
}

fn millis(event: &Event) -> f64 {
    event.delay.as_secs_f64() * 1e3
}

#[test]
fn a_lane_with_a_step_of_its_own_runs_against_the_bar() {
    let song = track("notes = 'c*4'\nvelocity = { pattern = '110 70 90', step = '1/4' }");
    assert_eq!(velocities(&song, "2"), "110 70 90 110 70 90 110 70");
    let song = track("notes = 'c4'\nspeed = 4\ncc.1 = { pattern = '1 2 3', step = '3/8' }");
    assert_eq!(played(&song, "1/2"), "0:cc1=1 0:60 1/4:60 3/8:cc1=2");
}

#[test]
fn a_table_lasts_a_bar_unless_it_says_otherwise_and_a_phase_starts_it_further_in() {
    let song = track("notes = 'c'\ncycle = '1/4'\nvelocity = { pattern = '1 2 3 4', phase = 0.5 }");
    assert_eq!(velocities(&song, "1"), "3 4 1 2");
    assert_eq!(
        played(&track("cc.1 = { pattern = '1 2', phase = 0.25 }"), "1"),
        "1/4:cc1=2 3/4:cc1=1"
    );
}

#[test]
fn a_cycle_or_step_may_be_a_number_of_units() {
    let keys = "meter = '7/8'\nchange = [{ bar = 2, meter = '2/4' }]\n[[track]]\nnotes = 'c d'";
    assert_eq!(onsets(&song(&format!("{keys}\ncycle = '2 bars'")), "2"), "0 7/8 11/8 15/8");
    assert_eq!(onsets(&song(&format!("{keys}\nstep = '3 Beats'")), "1"), "0 3/8 3/4");
    assert_eq!(onsets(&track("notes = 'c'\ncycle = '1/2 bar'"), "1"), "0 1/2");
    assert_eq!(refusal("[[track]]\ncycle = '8 bras'").hint(), Some("did you mean `bar`?"));
    assert!(refusal("[[track]]\ncycle = '0 bars'").message().contains("above 0"));
}

#[test]
fn the_lanes_of_notes_follow_shapes_and_glides() {
    let notes = "notes = 'c4*4'\n";
    let ramp = track(&format!(
        "{notes}velocity = {{ shape = 'ramp', from = 20, to = 100, cycle = '2 bars' }}"
    ));
    assert_eq!(velocities(&ramp, "2"), "20 30 40 50 60 70 80 90");
    let glide = track(&format!("{notes}transpose = {{ pattern = '0 12', glide = true }}"));
    assert_eq!(listed(&events(&glide, "1"), shown), "60 66 72 66");
    let gates = track(&format!("{notes}gate = {{ shape = 'triangle', from = 0.2, to = 1 }}"));
    assert_eq!(listed(&events(&gates, "1"), gate), "1/20 2/5 3/4 9/10");
}

#[test]
fn delay_is_a_lane_and_controllers_are_ready_for_the_earliest_note() {
    let song = track("notes = 'c*4'\ndelay = '0 10ms ~ -4ms'\ncc.1 = 5");
    assert_eq!(listed(&events(&song, "1"), millis), "-4 0 10 0 -4");
    let delays = Nanos::from_millis(-4)..=Nanos::from_millis(10);
    assert_eq!((song.lead(), song.tracks()[0].delays()), (Nanos::from_millis(4), delays));
    assert_eq!(
        listed(&events(&track("notes = 'c'\ndelay = '7 ms'\ncc.1 = 5"), "1"), millis),
        "7 7"
    );
}

#[test]
fn humanize_strays_as_far_as_it_may_and_no_further_and_the_seed_decides_how() {
    let keys = "[[track]]\nnotes = 'c*16'\nhumanize = { time = '8ms', velocity = 10 }";
    let humanized = song(keys);
    let notes = events(&humanized, "64");
    let delays = || notes.iter().map(millis);
    assert!((-8.0..-7.5).contains(&delays().fold(0.0, f64::min)));
    assert!((7.5..=8.0).contains(&delays().fold(0.0, f64::max)));
    assert_eq!(humanized.lead(), Nanos::from_millis(8));
    let touches = || notes.iter().map(velocity);
    assert_eq!((touches().min(), touches().max()), (Some(90), Some(110)));
    assert_eq!(notes, events(&song(keys), "64"));
    assert_ne!(notes, events(&song(&format!("seed = 1\n{keys}")), "64"));
}

#[test]
fn humanize_neither_drops_a_note_nor_wakes_a_silent_one() {
    let song = track("notes = 'c*3'\nvelocity = '1 0 127'\nhumanize.velocity = 60");
    let notes = events(&song, "50");
    assert_eq!(notes.len(), 100);
    assert!(notes.iter().all(|note| (1..=127).contains(&velocity(note))));
}

#[test]
fn dotted_keys_change_one_field_and_braces_the_whole_lane() {
    let song = song(
        "[[track]]\nname = 'a'\nnotes = 'c*2'
         velocity = { shape = 'ramp', from = 20, to = 100, cycle = '2 bars' }
         [[section]]\nbars = 1\ntrack.a.velocity.to = 60
         [[section]]\nbars = 1\ntrack.a.velocity = { shape = 'square' }",
    );
    assert_eq!(velocities(&song, "2"), "20 30 1 127");
}

#[test]
fn a_lane_is_set_whole_or_by_field_in_any_order() {
    let mut song = track("name = 'a'\nnotes = 'c*4'");
    for (key, value, heard) in [
        ("velocity.shape", "square", "1 1 127 127"),
        ("velocity.to", "81", "1 1 81 81"),
        ("velocity.shape", "ramp", "1 21 41 61"),
        ("velocity.pattern", "10 30", "10 10 30 30"),
        ("velocity.glide", "true", "10 20 30 20"),
        ("velocity.step", "1/4", "10 30 10 30"),
        ("velocity.shape", "triangle", "1 64 127 64"),
        ("velocity", "{ shape = saw , from = 10, to = '90', cycle = 2 bars }", "10 20 30 40"),
        ("velocity.from", "50", "50 55 60 65"),
        ("velocity", "{ pattern = \"9(2,4)\" }", "9 100 9 100"),
        ("velocity", "{1 2 3}%4", "1 2 3 1"),
    ] {
        song = song.edited(&Edit::new("a", key, value)).unwrap_or_else(|error| panic!("{error}"));
        assert_eq!(velocities(&song, "1"), heard, "{key} {value}");
    }
    assert_eq!(song.edits().len(), 1);
}

#[test]
fn from_an_origin_patterns_count_on_through_the_sections() {
    let sections = "[[section]]\nbars = 2\n".repeat(2);
    for cycle in ["'bar'", "1"] {
        let song = track(&format!("notes = '<60 61 62>'\ncycle = {cycle}\n{sections}"));
        let mut query = Query::from(Pass::default());
        query.origin = Some(frac("1"));
        let mut notes = Vec::new();
        song.query_with(0, span("0", "4"), query, |event| notes.push(event));
        assert_eq!(listed(&notes, |note| format!("{}:{}", note.at, shown(note))), "1:60 2:61 3:62");
    }
}
