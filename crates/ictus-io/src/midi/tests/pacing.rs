use std::collections::{BTreeMap, BTreeSet};

use ictus_midi::{Note, Thinning};
use ictus_time::Nanos;
use proptest::prelude::*;

use super::{hex, messages, seeded, sysex};
use crate::midi::Parser;
use crate::midi::cable::{Cable, wire_time};
use crate::midi::pacer::{Pacer, Writer};

pub type Timed = (Nanos, Vec<u8>);
/// Values by status byte and number.
type Controllers = BTreeMap<(u8, u8), u8>;

pub const PULSE: i64 = 20_833_333;

/// A port that always has room, and keeps what it is sent with the time.
#[derive(Default)]
struct Recorder {
    now: Nanos,
    sent: Vec<Timed>,
}

impl Writer for Recorder {
    fn has_room(&mut self, now: Nanos) -> bool {
        self.now = now;
        true
    }

    fn write(&mut self, bytes: &[u8]) {
        self.sent.push((self.now, bytes.to_vec()));
    }
}

/// Runs a pacer on a virtual clock until nothing waits, and gives what it sent, and when.
pub fn run_marked(pacer: &mut Pacer, mut script: Vec<(Timed, Thinning)>) -> Vec<Timed> {
    script.sort_by_key(|((at, _), _)| *at);
    let (mut script, mut port, mut wake) =
        (script.into_iter().peekable(), Recorder::default(), None);
    while let Some(now) = script.peek().map(|((at, _), _)| *at).into_iter().chain(wake).min() {
        while let Some(((_, message), thinning)) = script.next_if(|((at, _), _)| *at == now) {
            pacer.push(now, &message, thinning, &mut port);
        }
        wake = pacer.flush(now, &mut port);
    }
    assert!(pacer.is_idle());
    port.sent
}

fn run(pacer: &mut Pacer, script: Vec<Timed>) -> Vec<Timed> {
    run_marked(pacer, script.into_iter().map(|it| (it, Thinning::Auto)).collect())
}

fn on_din(script: Vec<Timed>) -> Vec<Timed> {
    run(&mut Pacer::new(Cable::Din), script)
}

fn at_once(text: &str) -> Vec<Timed> {
    messages(text).into_iter().map(|message| (Nanos::ZERO, message)).collect()
}

pub fn pulses(count: i64) -> impl Iterator<Item = Timed> {
    (0..count).map(|index| (Nanos(index * PULSE), vec![0xF8]))
}

pub fn bytes(sent: &[Timed]) -> Vec<Vec<u8>> {
    sent.iter().map(|(_, bytes)| bytes.clone()).collect()
}

/// When each message begins on the cable, which may still be busy when it is sent.
pub fn on_the_wire(sent: &[Timed]) -> Vec<Timed> {
    let mut free_at = Nanos::MIN;
    let begin = |(at, bytes): &Timed| {
        let begins = free_at.max(*at);
        free_at = begins + wire_time(bytes.len());
        (begins, bytes.clone())
    };
    sent.iter().map(begin).collect()
}

pub fn times_of(status: u8, sent: &[Timed]) -> Vec<Nanos> {
    sent.iter().filter(|(_, bytes)| bytes[0] == status).map(|(at, _)| *at).collect()
}

/// The keys that are down, and the last value of each controller.
fn outcome(sent: &[Vec<u8>]) -> (BTreeSet<(u8, u8)>, Controllers) {
    let (mut keys, mut controllers) = (BTreeSet::new(), BTreeMap::new());
    for message in sent {
        match (Note::of(message), &message[..]) {
            (Some(note), _) if note.is_on => _ = keys.insert((note.channel, note.key)),
            (Some(note), _) => _ = keys.remove(&(note.channel, note.key)),
            (_, &[status @ 0xB0..0xC0, number, value]) => {
                controllers.insert((status, number), value);
            }
            _ => {}
        }
    }
    (keys, controllers)
}

#[test]
fn a_chord_leaves_at_the_cables_pace_after_the_clock() {
    let sent = on_din(at_once("90 3C 64, 90 40 64, FC, F8"));
    assert_eq!(bytes(&sent), messages("FC, F8, 90 3C 64, 90 40 64"));
    assert_eq!(times_of(0x90, &sent), [640, 1600].map(Nanos::from_micros));
}

#[test]
fn a_fast_port_gets_everything_at_once_and_in_order() {
    let mut script = at_once("B0 4A 01, B0 4A 01, 90 3C 64, F8");
    script.push((Nanos::ZERO, sysex(256)));
    assert_eq!(run(&mut Pacer::new(Cable::Fast), script.clone()), script);
}

#[test]
fn what_prepares_a_note_stays_before_it() {
    let script = at_once(
        "B0 00 01, B0 20 02, C0 05, B0 07 64, B0 65 00, B0 64 00, B0 06 0C, E0 00 50, B0 40 7F, \
         B0 4A 10, 90 3C 64",
    );
    assert_eq!(bytes(&on_din(script.clone())), bytes(&script));
}

#[test]
fn a_relocation_keeps_its_order() {
    let script = at_once("FC, F2 00 01, FB, F8");
    assert_eq!(bytes(&on_din(script.clone())), bytes(&script));
}

#[test]
fn after_a_start_that_came_late_the_pulse_waits_and_the_notes_do_not() {
    for (cable, start_leaves) in [(Cable::Din, wire_time(1)), (Cable::Fast, Nanos::ZERO)] {
        let sent = run(&mut Pacer::new(cable), at_once("FA, F8, 90 3C 64"));
        assert_eq!(times_of(0x90, &sent), [start_leaves]);
        assert_eq!(times_of(0xF8, &sent), [start_leaves + Nanos::from_micros(1_100)]);
    }
}

#[test]
fn a_note_overtakes_another_channels_controllers() {
    assert_eq!(bytes(&on_din(at_once("B1 07 10, 90 3C 64"))), messages("90 3C 64, B1 07 10"));
}

#[test]
fn a_value_is_sent_again_after_a_reset() {
    let script = at_once("B0 01 10, B0 79 00, B0 01 10, F0 7E 7F 09 01 F7, B0 01 10");
    assert_eq!(bytes(&on_din(script.clone())), bytes(&script));
}

#[test]
fn a_module_gets_50_ms_after_a_reset_while_the_clock_goes_on() {
    for (cable, reset_leaves) in [(Cable::Din, wire_time(7)), (Cable::Fast, Nanos::ZERO)] {
        let script = [pulses(4).collect(), at_once("F0 7E 7F 09 01 F7, C0 05")].concat();
        let sent = run(&mut Pacer::new(cable), script.clone());
        assert_eq!(times_of(0xC0, &sent), [reset_leaves + Nanos::from_millis(50)]);
        assert_eq!(times_of(0xF8, &sent), times_of(0xF8, &script));
    }
}

#[test]
fn the_fine_half_of_a_controller_follows_its_coarse_half() {
    let mut script = at_once("B0 01 10, B0 21 05");
    script.extend(messages("B0 01 11, B0 21 05").into_iter().map(|it| (Nanos(1), it)));
    assert_eq!(bytes(&on_din(script)), messages("B0 01 10, B0 01 11, B0 21 05"));
}

#[test]
fn sweeps_are_thinned_and_never_delay_drums_or_clock() {
    let mut script: Vec<Timed> = pulses(96).collect();
    let hits: Vec<Nanos> = (1..16).map(|step| Nanos(step * 6 * PULSE)).collect();
    for step in 0..500 {
        let sweep = |number| (Nanos::from_millis(step * 4), vec![0xB9, number, (step / 4) as u8]);
        script.extend((102..118).map(sweep));
    }
    for &at in &hits {
        script.extend([(at, hex("99 24 64")), (at + Nanos::from_millis(50), hex("89 24 00"))]);
    }
    let sent = on_the_wire(&on_din(script.clone()));

    let due = times_of(0xF8, &script);
    assert_eq!(times_of(0xF8, &sent)[2..], due[2..], "once its pace is known, the clock is exact");
    let after_pulse: Vec<Nanos> = hits.iter().map(|&at| at + wire_time(1)).collect();
    assert_eq!(times_of(0x99, &sent), after_pulse);
    assert!((1500..2100).contains(&times_of(0xB9, &sent).len()));
    assert_eq!(outcome(&bytes(&sent)), outcome(&bytes(&script)));
    let one: Vec<_> = bytes(&sent).into_iter().filter(|it| it.starts_with(&[0xB9, 102])).collect();
    assert!(one.windows(2).all(|pair| pair[0] != pair[1]), "repeats are dropped");
}

#[test]
fn long_sysex_arrives_whole_with_only_clock_inside() {
    for cable in [Cable::Din, Cable::Fast] {
        let start = Nanos(2 * PULSE);
        let mut script: Vec<Timed> = pulses(200).collect();
        script.extend([(Nanos::ZERO, hex("90 3C 64")), (start, sysex(6000))]);
        script.extend(
            messages("80 3C 00, F1 00, B0 07 01").into_iter().map(|it| (Nanos(9 * PULSE), it)),
        );
        let sent = run(&mut Pacer::new(cable), script.clone());

        let stream: Vec<u8> = bytes(&sent).concat().into_iter().filter(|&it| it != 0xF8).collect();
        assert_eq!(stream, [hex("90 3C 64"), sysex(6000), hex("80 3C 00 B0 07 01")].concat());
        let last_piece = sent.iter().find(|(_, bytes)| bytes.ends_with(&[0xF7])).unwrap();
        assert!(last_piece.0 + wire_time(last_piece.1.len()) >= start + Nanos::from_millis(1920));
        let clocked = if cable == Cable::Din { on_the_wire(&sent) } else { sent };
        assert_eq!(times_of(0xF8, &clocked), times_of(0xF8, &script));
    }
}

#[test]
fn sysex_gets_through_a_clock_faster_than_its_pieces() {
    let mut script: Vec<Timed> =
        (0..900).map(|n| (Nanos::from_millis(5 * n), vec![0xF8])).collect();
    script.push((Nanos::from_millis(12), sysex(3000)));
    let last_piece = on_din(script).into_iter().find(|(_, bytes)| bytes.ends_with(&[0xF7]));
    assert!(last_piece.unwrap().0 < Nanos::from_secs(2));
}

#[test]
fn what_cannot_be_sent_is_counted() {
    let mut pacer = Pacer::new(Cable::Din);
    let mut script = vec![(Nanos::ZERO, sysex(2 << 20)), (Nanos::ZERO, sysex(6000))];
    script.extend(at_once("90 3C 64, 80 3C 00"));
    assert_eq!(bytes(&run(&mut pacer, script)).concat(), sysex(6000));
    assert_eq!(pacer.take_dropped(), 2, "the oversized SysEx and the stale note");
}

#[test]
fn a_flood_of_notes_loses_no_note_off_and_starves_no_controller() {
    let mut script = at_once("B5 07 01");
    for step in 0..40_000_i64 {
        let (at, key) = (Nanos::from_micros(step * 50), (step % 128) as u8);
        script
            .extend([(at, vec![0x90, key, 100]), (at + Nanos::from_millis(3), vec![0x80, key, 0])]);
    }
    let sent = on_din(script);
    assert!(outcome(&bytes(&sent)).0.is_empty());
    assert!(times_of(0xB5, &sent)[0] < Nanos::from_secs(1));
    assert!(sent.last().unwrap().0 < Nanos::from_secs(3), "the backlog is bounded");
}

#[test]
fn winding_down_keeps_only_releases() {
    let (mut pacer, send) = (Pacer::new(Cable::Din), &mut Recorder::default());
    let after = messages("90 40 64, 80 40 00, 80 3C 00, B0 40 00, C0 01, F0 01 F7");
    for message in [hex("90 3C 64"), sysex(6000)].iter().chain(&after) {
        pacer.push(Nanos::ZERO, message, Thinning::Auto, send);
    }
    pacer.flush(Nanos::ZERO, send);
    let mut wake = pacer.flush(Nanos::from_millis(1), send);
    pacer.wind_down();
    pacer.cut_sysex();
    while let Some(now) = wake {
        wake = pacer.flush(now, send);
    }
    let sent = bytes(&send.sent).concat();
    assert_eq!(sent, [&hex("90 3C 64"), &sysex(6000)[..32], &hex("F7 80 3C 00 B0 40 00")].concat());
}

fn any_message() -> impl Strategy<Value = Vec<u8>> {
    let controller = prop::sample::select(vec![1, 7, 33, 64, 74]);
    prop_oneof![
        8 => (0x80..0x82_u8, 60..64_u8, any::<bool>())
            .prop_map(|(status, key, is_on)| vec![status + 0x10 * u8::from(is_on), key, 64]),
        8 => (0xB0..0xB2_u8, controller, 0..3_u8).prop_map(|it| <[u8; 3]>::from(it).to_vec()),
        2 => Just(vec![0xF8]),
        1 => (0xC0..0xC2_u8).prop_map(|status| vec![status, 1]),
        1 => (2..2000_usize).prop_map(sysex),
    ]
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn any_traffic_ends_in_the_right_state(
        script in prop::collection::vec((0..400_i64, any_message()), 0..200),
        cable in prop::sample::select(vec![Cable::Din, Cable::Fast]),
    ) {
        let mut script: Vec<Timed> = script.into_iter().map(|(at, it)| (Nanos(at * 500_000), it)).collect();
        script.sort_by_key(|(at, _)| *at);
        let (asked, mut received) = (bytes(&script), Vec::new());
        let stream = bytes(&run(&mut Pacer::new(cable), script)).concat();
        Parser::new().push(&stream, |message| received.push(message.to_vec()));

        let (wanted, got) = (outcome(&asked), outcome(&received));
        prop_assert!(got.0.is_subset(&wanted.0), "a note is stuck");
        prop_assert_eq!(got.1, wanted.1);
        for status in [0xF0, 0xF8, 0xC0] {
            let only = |all: &[Vec<u8>]| Vec::from_iter(all.iter().filter(|it| it[0] == status).cloned());
            prop_assert_eq!(only(&received), only(&asked));
        }
    }
}
