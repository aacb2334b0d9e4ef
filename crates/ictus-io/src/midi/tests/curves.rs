//! Curves on a DIN cable, on a virtual clock.

use std::collections::BTreeMap;

use ictus_midi::Thinning::{self, Auto, Curve, Never};
use ictus_time::Nanos;
use proptest::prelude::*;

use super::pacing::{PULSE, Timed, bytes, on_the_wire, pulses, run_marked, times_of};
use super::{hex, messages, seeded};
use crate::midi::cable::{Cable, wire_time};
use crate::midi::pacer::Pacer;

type Script = Vec<(Timed, Thinning)>;
type Messages = Vec<Vec<u8>>;

fn on_din(script: Script) -> Vec<Timed> {
    on_the_wire(&run_marked(&mut Pacer::new(Cable::Din), script))
}

fn marked(at: Nanos, messages: Messages, thinning: Thinning) -> Script {
    messages.into_iter().map(|message| ((at, message), thinning)).collect()
}

/// What leaves for some lines of microseconds, messages and their thinning.
fn sent(lines: &[(i64, &str, Thinning)]) -> Messages {
    let line = |&(at, text, thinning)| marked(Nanos::from_micros(at), messages(text), thinning);
    bytes(&on_din(lines.iter().flat_map(line).collect()))
}

/// One value for one of eight controllers, pairs, NRPNs or bends. Its halves are equal.
fn value_of(channel: u8, which: u8, value: u8) -> Messages {
    let control = |number, value| vec![0xB0 | channel, number, value];
    let halves = |number| vec![control(number, value), control(number + 32, value)];
    match which % 8 {
        0 | 1 => vec![control(74 + which, value)],
        2 | 3 => halves(16 + which),
        4..7 => [vec![control(99, which / 2), control(98, which)], halves(6)].concat(),
        _ => vec![vec![0xE0 | channel, value, value]],
    }
}

/// Every value that each target is given, by its status and the numbers that name it. It fails
/// if a fine half does not follow its own coarse half.
fn values(stream: &[Vec<u8>]) -> BTreeMap<Vec<u8>, Vec<u8>> {
    let mut values = BTreeMap::<_, Vec<_>>::new();
    let (mut selected, mut awaited) = ([[0; 2]; 16], BTreeMap::new());
    for message in stream {
        let &[status @ 0xB0..0xF0, number, value] = &message[..] else { continue };
        let nrpn = &mut selected[usize::from(status & 0x0F)];
        let target = match (status >> 4, number) {
            (0xE, _) => vec![status],
            (_, 98 | 99) => {
                assert!(!awaited.contains_key(&(status, 38)), "an NRPN is split");
                nrpn[usize::from(99 - number)] = value;
                continue;
            }
            (_, 32..64) => {
                assert_eq!(awaited.remove(&(status, number)), Some(value), "a stray fine half");
                continue;
            }
            (_, 6) => vec![status, 6, nrpn[0], nrpn[1]],
            _ => vec![status, number],
        };
        if status < 0xC0 && number < 32 {
            assert_eq!(awaited.insert((status, number + 32), value), None, "a fine half is lost");
        }
        values.entry(target).or_default().push(value);
    }
    assert!(awaited.is_empty());
    values
}

fn last_values(stream: &[Vec<u8>]) -> Vec<(Vec<u8>, Option<u8>)> {
    values(stream).into_iter().map(|(target, all)| (target, all.last().copied())).collect()
}

fn unpaced(mut script: Script) -> Messages {
    script.sort_by_key(|((at, _), _)| *at);
    script.into_iter().map(|((_, message), _)| message).collect()
}

/// Sixteen curves of every kind, at 100 steps a second for two seconds.
fn sixteen_curves() -> Script {
    let step = |step: i64| {
        let all = (0..16).flat_map(|which| value_of(9, which, (step % 128) as u8)).collect();
        marked(Nanos::from_millis(step * 10), all, Curve)
    };
    (0..200).flat_map(step).collect()
}

fn drums(swing: i64) -> Script {
    let hit = |step: i64| {
        let at = Nanos(step * 6 * PULSE + step % 2 * swing);
        let on = marked(at, messages("99 24 64, 99 2A 50"), Auto);
        [on, marked(at + Nanos::from_millis(50), messages("89 24 40, 89 2A 40"), Auto)].concat()
    };
    (1..16).flat_map(hit).collect()
}

#[test]
fn sixteen_curves_hold_drums_and_clock_up_by_one_message_at_most() {
    for (swing, clock) in [(0, 96), (7_777_777, 96), (7_777_777, 0)] {
        let mut music = drums(swing);
        music.extend(pulses(clock).map(|pulse| (pulse, Auto)));
        let script = [music.clone(), sixteen_curves()].concat();
        let (alone, beside) = (on_din(music), on_din(script.clone()));
        for status in [0x99, 0x89, 0xF8] {
            let (alone, beside) = (times_of(status, &alone), times_of(status, &beside));
            assert_eq!(alone.len(), beside.len());
            assert!(alone.iter().zip(beside).all(|(&due, at)| at - due <= wire_time(3)));
        }
        assert_eq!(last_values(&bytes(&beside)), last_values(&unpaced(script)));
        assert!(values(&bytes(&beside)).values().all(|all| all.len() >= 40), "all get their turn");
        assert!(beside.last().unwrap().0 < Nanos::from_millis(2_050), "no backlog is left");
    }
}

#[test]
fn a_curve_that_fits_the_cable_is_not_thinned() {
    let step = |step| marked(Nanos::from_millis(i64::from(step) * 10), value_of(0, 4, step), Curve);
    let script: Script = (0..100).flat_map(step).collect();
    assert_eq!(bytes(&on_din(script.clone())), unpaced(script));
}

#[test]
fn every_lock_arrives_just_before_its_note_however_full_the_cable() {
    let lock = |step: u8| {
        let both = [value_of(9, 0, step / 2), vec![hex("99 24 64")]].concat();
        marked(Nanos::from_millis(i64::from(step) * 7), both, Never)
    };
    let locks: Script = (0..250).flat_map(lock).collect();
    let sent = bytes(&on_din([sixteen_curves(), locks.clone()].concat()));
    let pairs = sent.windows(2).filter(|pair| pair[1][0] == 0x99);
    assert_eq!(pairs.flatten().cloned().collect::<Messages>(), unpaced(locks));
}

#[test]
fn a_waiting_step_never_undoes_a_later_value() {
    let lines =
        [(0, "B0 01 01, B0 4A 10, E0 00 50", Curve), (1, "B0 4A 6E", Never), (1, "E0 00 40", Auto)];
    assert_eq!(sent(&lines), messages("B0 01 01, B0 4A 6E, E0 00 40"));
    let lines = [(0, "91 3C 64, B0 4A 10", Auto), (1, "B0 4A 11", Curve)];
    assert_eq!(sent(&lines), messages("91 3C 64, B0 4A 10, B0 4A 11"));
}

#[test]
fn a_waiting_step_goes_before_a_new_patch_or_a_reset() {
    for reset in ["C0 05", "B0 79 00", "F0 7E 7F 09 01 F7"] {
        let lines = [(0, "B0 01 01, B0 4A 10", Curve), (1, reset, Auto)];
        assert_eq!(sent(&lines), messages(&format!("B0 01 01, B0 4A 10, {reset}")));
    }
}

#[test]
fn an_nrpn_that_is_interrupted_begins_again() {
    let lines =
        [(0, "B0 63 01, B0 62 02, B0 06 10", Curve), (1, "B0 65 00, B0 64 00, B0 06 0C", Auto)];
    let whole = "B0 63 01, B0 65 00, B0 64 00, B0 06 0C, B0 63 01, B0 62 02, B0 06 10";
    assert_eq!(sent(&lines), messages(&format!("{whole}, B0 65 00, B0 64 00")));
}

#[test]
fn data_entry_that_relies_on_an_earlier_selection_finds_it() {
    let lines = [
        (0, "B0 63 01, B0 62 02, B0 06 10", Curve),
        (0, "B0 63 05, B0 62 06", Auto),
        (4_000, "B0 06 7F", Auto),
    ];
    let curve = "B0 63 01, B0 62 02, B0 06 10";
    assert_eq!(
        sent(&lines),
        messages(&format!("B0 63 05, B0 62 06, {curve}, B0 63 05, B0 62 06, B0 06 7F"))
    );
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn curves_among_locks_stay_whole_and_end_on_their_last_values(
        steps in prop::collection::vec((0..200_i64, 0..2_u8, 0..8_u8, 0..5_u8), 0..120),
    ) {
        // Each has a value of its own, by which it is known at the other end.
        let script: Script = steps.into_iter().zip(0..).flat_map(|((at, channel, which, kind), value)| {
            let thinning = if kind == 0 { Never } else { Curve };
            marked(Nanos::from_micros(at * 400), value_of(channel, which, value), thinning)
        }).collect();
        let sent = bytes(&on_din(script.clone()));
        prop_assert_eq!(last_values(&sent), last_values(&unpaced(script.clone())));

        let (got, asked) = (values(&sent), values(&unpaced(script.clone())));
        let locks = values(&unpaced(script.into_iter().filter(|(_, it)| *it == Never).collect()));
        let is_in_order = |some: &[u8], all: &[u8]| {
            let mut all = all.iter();
            some.iter().all(|value| all.any(|it| it == value))
        };
        prop_assert!(got.iter().all(|(target, got)| is_in_order(got, &asked[target])));
        prop_assert!(locks.iter().all(|(target, locks)| is_in_order(locks, &got[target])));
    }
}
