use std::sync::Arc;

use ictus_time::{Curve, Frac, Nanos, Span, State, Tempo, TempoMap, Transport};
use serde_json::Value;

fn at_tempo(bpm: &str) -> Transport {
    Transport::new(Arc::new(TempoMap::steady(bpm.parse::<Tempo>().unwrap())))
}

fn ms(millis: i64) -> Nanos {
    Nanos::from_millis(millis)
}

fn apply(transport: &mut Transport, op: &Value) {
    let number = |key: &str| op[key].as_f64().unwrap();
    let at = Nanos::from_secs_f64(number("at"));
    match op["op"].as_str().unwrap() {
        "start" => transport.start(at),
        "pause" => transport.pause(at),
        "stop" => transport.stop(at),
        "seek" => transport.seek(at, op["beat"].to_string().parse::<Frac>().unwrap() / 4),
        "tempo" => transport.set_tempo(at, number("bpm")),
        "ramp" => {
            let curve = Curve::named(op["curve"].as_str().unwrap()).unwrap();
            transport.ramp(at, number("bpm"), Nanos::from_secs_f64(number("seconds")), curve);
        }
        other => panic!("unknown op {other}"),
    }
}

#[test]
fn every_reference_vector_holds_when_asked_in_shuffled_order() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../vectors/transport.jsonl");
    let vectors = std::fs::read_to_string(path).unwrap();
    assert_eq!(vectors.lines().count(), 60);
    for line in vectors.lines() {
        let case: Value = serde_json::from_str(line).unwrap();
        let mut transport = at_tempo(&case["bpm"].to_string());
        case["ops"].as_array().unwrap().iter().for_each(|op| apply(&mut transport, op));
        for query in case["queries"].as_array().unwrap() {
            let at = Nanos::from_secs_f64(query["at"].as_f64().unwrap());
            let reading = transport.at(at);
            let context = format!("{} {query}: {reading:?}", case["name"]);
            assert_eq!(reading.state.name(), query["state"], "{context}");
            let error = reading.position.to_f64() * 4.0 - query["beat"].as_f64().unwrap();
            assert!(error.abs() <= case["tolerance"].as_f64().unwrap(), "{context}");
            if let Some(seconds) = query["seconds"].as_f64() {
                assert_eq!(reading.seconds, Nanos::from_secs_f64(seconds), "{context}");
            }
            if reading.state == State::Started {
                let found = transport.instant_of(reading.position, at - Nanos(1)).unwrap();
                assert!((found - at).0.abs() <= 1, "{context}: inverts to {found}");
            }
        }
    }
}

#[test]
fn a_stop_and_start_within_one_lookahead_do_not_flicker() {
    let mut transport = at_tempo("120");
    transport.start(ms(0));
    transport.stop(ms(1_670));
    transport.start(ms(1_700));
    let shown: Vec<Frac> = (1_600..1_800).map(|now| transport.at(ms(now)).position).collect();
    let falls: Vec<usize> = (1..shown.len()).filter(|&i| shown[i] < shown[i - 1]).collect();
    assert_eq!(falls, [70], "the display goes back once, when the stop is heard");
    assert_eq!(shown[69], Frac::new(1_669, 2_000));
}

#[test]
fn a_pause_ahead_of_now_does_not_move_the_display() {
    let mut transport = at_tempo("120");
    transport.start(ms(0));
    let before = transport.at(ms(900));
    transport.pause(ms(1_000));
    assert_eq!(transport.at(ms(900)), before);
    assert_eq!(transport.at(ms(5_000)).position, Frac::new(1, 2));
}

#[test]
fn a_loop_takes_hold_only_from_before_its_end() {
    let mut transport = at_tempo("120");
    transport.start(ms(0));
    transport.set_loop(ms(5_000), Some(Span::new(Frac::ONE, Frac::int(2))));
    assert_eq!(transport.at(ms(9_000)).position, Frac::new(9, 2));
    transport.seek(ms(10_000), Frac::ZERO);
    assert_eq!(transport.at(ms(14_000)).position, Frac::ONE);
    assert_eq!(transport.at(ms(101_000)).position, Frac::new(3, 2));
    assert_eq!(transport.at(ms(101_000)).seconds, ms(91_000));
    assert_eq!(transport.instant_of(Frac::new(5, 4), ms(101_000)), Some(ms(102_500)));
    assert_eq!(transport.instant_of(Frac::new(1, 2), ms(12_000)), None);
}

#[test]
fn a_loop_does_not_drift_in_a_day() {
    let mut transport = at_tempo("133");
    transport.set_loop(ms(0), Some(Span::new(Frac::ZERO, Frac::new(7, 11))));
    transport.start(ms(0));
    let exact = Nanos::from_exact_secs(Frac::new(7, 11) * 75_241 * 240 / 133).unwrap();
    assert_eq!(transport.instant_of(Frac::ZERO, exact - ms(500)), Some(exact));
    assert_eq!(transport.at(exact).position, Frac::ZERO);
    assert!(transport.at(exact - Nanos(2)).position > Frac::new(6, 11));
}

#[test]
fn each_lap_begins_on_the_nanosecond_at_which_the_last_one_ends() {
    let mut transport = at_tempo("133");
    transport.set_loop(ms(0), Some(Span::new(Frac::ZERO, Frac::new(7, 11))));
    transport.start(ms(0));
    let mut wrap = ms(0);
    for _ in 0..75_000 {
        let run = transport.run_at(wrap).unwrap();
        assert_eq!(run.start(), wrap);
        wrap = run.instant_of(Frac::new(7, 11));
    }
}

#[test]
fn a_change_of_speed_beside_a_wrap_neither_undoes_nor_hastens_it() {
    for (laps, factor) in (1..20).flat_map(|laps| [(laps, 0.01), (laps, 100.0)]) {
        let wrap = Nanos::from_exact_secs(Frac::new(14, 11) * laps).unwrap();
        for at in [wrap - Nanos(1), wrap] {
            let mut transport = at_tempo("120");
            transport.set_loop(ms(0), Some(Span::new(Frac::ZERO, Frac::new(7, 11))));
            transport.start(ms(0));
            transport.set_speed(at, factor);
            assert_eq!(transport.run_at(at).unwrap().start() == at, at == wrap);
        }
    }
}

#[test]
fn speed_multiplies_a_ramp_without_ending_it() {
    let mut transport = at_tempo("60");
    transport.start(ms(0));
    transport.ramp(ms(0), 120.0, ms(4_000), Curve::Linear);
    transport.set_speed(ms(2_000), 2.0);
    assert_eq!(transport.at(ms(3_000)).tempo, 210.0);
    // 2.5 quarters in the first half, and twice 3.5 in the second.
    assert_eq!(transport.at(ms(4_000)).position, Frac::new(19, 8));
    transport.set_speed(ms(4_000), 0.0);
    assert_eq!(transport.instant_of(Frac::int(3), ms(0)), None);
}

#[test]
fn days_of_changes_take_no_more_memory() {
    let mut transport = at_tempo("120");
    let mut copy = transport.clone();
    let allocations = allocation_counter::measure(|| {
        for minute in 0..20_000 {
            let at = Nanos::from_secs(minute * 60);
            transport.stop(at);
            transport.set_tempo(at + ms(1), 60.0 + (minute % 100) as f64);
            transport.start(at + ms(1_000));
        }
        copy.clone_from(&transport);
    });
    assert_eq!(allocations.count_total, 0);
    let last_start = Nanos::from_secs(19_999 * 60 + 1);
    assert_eq!(copy.at(last_start + ms(40_000)).position, Frac::new(159 * 40, 240));
}

#[test]
fn slowing_down_on_a_bar_line_leaves_the_position_on_it() {
    for bar in (1..50).map(Frac::int) {
        let mut transport = at_tempo("133");
        transport.start(Nanos::ZERO);
        let at = transport.instant_of(bar, Nanos::ZERO).unwrap();
        transport.set_speed(at, 0.25);
        assert_eq!(transport.position_at(at), bar);
    }
}
