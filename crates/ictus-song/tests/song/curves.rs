//! Controllers that follow shapes and glides.

use ictus_midi::Thinning;
use ictus_song::export::Excerpt;
use ictus_song::{Event, Message, Query, Song};
use ictus_time::Nanos;

use crate::support::*;

fn value(event: &Event) -> i16 {
    match event.message {
        Message::Control { value, .. } => value.into(),
        Message::Bend(value) => value,
        other => panic!("not a controller: {other:?}"),
    }
}

/// What the synth has been sent by each of these positions, inclusive.
fn values_at(song: &Song, positions: &str) -> String {
    let sent = events(song, "9");
    let by = |at| sent.iter().rfind(|event| event.at <= frac(at)).map(value);
    let shown = |at| by(at).map_or("none".into(), |value| value.to_string());
    positions.split(' ').map(shown).collect::<Vec<_>>().join(" ")
}

fn values(song: &Song, end: &str) -> Vec<i16> {
    events(song, end).iter().map(value).collect()
}

fn shortest_gap(song: &Song) -> Nanos {
    let times: Vec<Nanos> = Excerpt::new(song, None).unwrap().events().map(|it| it.time).collect();
    times.windows(2).map(|pair| pair[1] - pair[0]).min().unwrap()
}

#[test]
fn each_shape_has_its_values_at_the_quarters_of_its_cycle() {
    for (shape, expected) in [
        ("sine", "50 100 50 0 50"),
        ("triangle", "0 50 100 50 0"),
        ("ramp", "0 25 50 75 0"),
        ("saw", "0 25 50 75 0"),
        ("square", "0 0 100 100 0"),
    ] {
        let song = track(&format!("cc.1 = {{ shape = '{shape}', from = 0, to = 100 }}"));
        assert_eq!(values_at(&song, "0 1/4 1/2 3/4 1"), expected, "{shape}");
    }
    let song = track("cc.1 = { shape = 'sine', from = 100, to = 0, phase = 0.25 }");
    assert_eq!(values_at(&song, "0 1/4 1/2"), "0 50 100");
}

#[test]
fn a_slow_sweep_sends_each_value_once_and_arrives() {
    let song = track("cc.74 = { shape = 'ramp', from = 0, to = 127, cycle = '8 bars' }");
    assert_eq!(values(&song, "8"), Vec::from_iter(0..=127));
    assert!(events(&song, "8").iter().all(|event| event.thinning == Thinning::Curve));
    assert_eq!(events(&track("cc.74 = '1 2'"), "1")[0].thinning, Thinning::Auto);
}

#[test]
fn the_last_value_arrives_however_steep_the_curve_and_odd_the_bar() {
    let last = |lane: &str, end: &str| {
        let text = format!("meter = '7/11'\ntempo = 133\nbars = 3\n[[track]]\nbend = {lane}");
        *values(&song(&text), end).last().unwrap()
    };
    assert_eq!(last("{ shape = 'ramp' }", "7/11"), 8_191);
    assert_eq!(last("{ shape = 'ramp', cycle = 'section' }", "9"), 8_191);
    assert_eq!(last("{ shape = 'sine' }", "9"), 0);
    assert_eq!(last("{ shape = 'square' }", "9"), 8_191);
    assert_eq!(last("{ pattern = '0 8191', glide = true }", "9"), 0);
}

#[test]
fn a_glide_draws_lines_between_steps_across_rests_and_into_its_next_cycle() {
    let song = track("bend = { pattern = '0 8000 0 0', glide = true }");
    assert_eq!(values_at(&song, "0 1/8 1/4 3/8 1/2 7/8"), "0 4000 8000 4000 0 0");
    let song = track("cc.1 = { pattern = '<[~ 10] ~ 40 100>', glide = true }");
    assert_eq!(values_at(&song, "1/4 1/2 1 2 5/2 3 4 9/2"), "none 10 20 40 70 100 40 10");
}

#[test]
fn random_holds_a_new_value_each_cycle_and_drift_reaches_the_same_smoothly() {
    let lane = |shape| track(&format!("cc.1 = {{ shape = '{shape}', from = 20, to = 100 }}"));
    let (random, drift) = (lane("random"), lane("drift"));
    let held = events(&random, "64");
    assert!(held.len() > 56 && held.iter().all(|event| event.at.is_integer()));
    assert!(held.iter().all(|event| (20..=100).contains(&value(event))));
    assert_eq!(values_at(&drift, "0 1 2 3 4 5"), values_at(&random, "0 1 2 3 4 5"));
    assert!(values(&drift, "64").windows(2).all(|pair| pair[0].abs_diff(pair[1]) == 1));
}

#[test]
fn no_two_values_are_closer_than_ten_milliseconds_at_any_tempo() {
    let ramp = "change = [{ bar = 4, tempo = 400, ramp = 'linear' }, { bar = 5, tempo = 33 }]";
    for top in ["", "tempo = 125", "tempo = 2000", "meter = '7/11'", ramp] {
        for lane in [
            "shape = 'sine'",
            "shape = 'ramp', cycle = 'section'",
            "shape = 'triangle', cycle = '1/47', phase = 0.01",
            "shape = 'sine', cycle = '100 divisions'",
            "shape = 'random', cycle = '1/1000'",
            "pattern = '[0 999 -999]*7 [5 500]*50', glide = true",
        ] {
            let song = song(&format!("bars = 6\n{top}\n[[track]]\nbend = {{ {lane} }}"));
            assert!(shortest_gap(&song) >= Nanos::from_millis(10), "{top} {lane}");
        }
    }
    let fine = song("bars = 2\n[[track]]\nbend = { shape = 'ramp' }");
    assert_eq!((events(&fine, "1").len(), fine.peak_rate()), (192, 100.0));
}

#[test]
fn a_curve_is_sent_more_sparsely_when_the_song_is_played_faster() {
    let song = track("bend = { shape = 'ramp' }");
    let mut sent = Vec::new();
    song.query_with(0, span("0", "1"), Query::default().at_rate(2.0), |it| sent.push(value(&it)));
    assert_eq!((sent.len(), sent.last()), (96, Some(&8_191)));
}

#[test]
fn a_seek_restores_the_value_on_the_curve() {
    let song = track(
        "name = 'a'\ncc.74 = { shape = 'ramp', from = 0, to = 80, cycle = 'section' }
         [[section]]\nbars = 8\n[[section]]\nbars = 1\ntrack.a.cc.74 = '~'",
    );
    assert_eq!([restored(&song, "4"), restored(&song, "17/2")], ["cc74=40", "cc74=80"]);
}

#[test]
fn a_display_is_given_the_present_cycle() {
    let song =
        track("cc.1 = '1 2'\ncc.74 = { shape = 'ramp', to = 80, cycle = '8 bars', phase = 0.25 }");
    let curves: Vec<_> = song.tracks()[0].curves_at(frac("2"), Query::default(), 4).collect();
    let [curve] = &curves[..] else { panic!("{curves:?}") };
    assert_eq!((&*curve.key, curve.span, curve.phase), ("cc.74", span("-2", "6"), 0.5));
    assert_eq!(curve.values, [10, 30, 50, 70].map(Some));
}
