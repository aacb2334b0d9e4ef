//! What an input passes on, on a virtual clock.

use std::collections::VecDeque;
use std::sync::atomic::Ordering::Relaxed;

use ictus_time::Nanos;

use super::{hex, messages};
use crate::ThreadWaker;
use crate::midi::input::{Router, Thru};
use crate::midi::poll_waker::PollWaker;
use crate::midi::queue::{Receiver, message_queue};
use crate::midi::{Mapped, Parser};

struct Input {
    router: Router,
    parser: Parser,
    passed: Receiver,
    reported: Receiver,
    now: Nanos,
}

fn take_all(queue: &mut Receiver) -> Vec<Vec<u8>> {
    let mut all = Vec::new();
    queue.take_some(usize::MAX, |_, message| all.push(message.to_vec()));
    all
}

impl Input {
    fn new(mapped: Mapped) -> Self {
        let (output, passed) = message_queue();
        let thru = Some(Thru::new(output, ThreadWaker::new()));
        let (router, reported) = Router::new(None, thru, mapped, PollWaker::new().unwrap());
        Self { router, parser: Parser::new(), passed, reported, now: Nanos::ZERO }
    }

    /// What is passed on when `bytes` arrive after so many microseconds.
    fn play(&mut self, micros: i64, bytes: &[u8]) -> Vec<Vec<u8>> {
        self.now += Nanos::from_micros(micros);
        self.router.check_sensing(self.now);
        if !bytes.is_empty() {
            self.router.receive(self.now, bytes, &mut self.parser);
        }
        take_all(&mut self.passed)
    }

    /// Plays `first` into a loop, and returns how long it is until nothing goes round any more.
    fn circulate(&mut self, first: &str, micros: i64, echo: Echo) -> Nanos {
        let (began, mut on_the_way) = (self.now, VecDeque::from(messages(first)));
        while let Some(message) = on_the_way.pop_front() {
            on_the_way.extend(self.play(micros, &message).into_iter().filter_map(echo));
            take_all(&mut self.reported);
            assert!(self.now - began < Nanos::from_secs(5), "it goes round for ever");
        }
        self.now - began
    }

    fn is_looped(&self) -> bool {
        self.router.stats.is_looped.load(Relaxed)
    }
}

/// What a loop makes of a message.
type Echo = fn(Vec<u8>) -> Option<Vec<u8>>;

#[test]
fn mapped_messages_are_reported_and_not_passed_on() {
    let mut mapped = Mapped::default();
    mapped.add_key(None, 36);
    mapped.add_controller(Some(1), 20);
    mapped.add_program(Some(0), 5);
    mapped.add_machine_control();
    let mut input = Input::new(mapped);
    let kept = "99 24 7F, A9 24 10, 89 24 00, 90 24 00, B1 14 7F, C0 05, F0 7F 7F 06 02 F7";
    let others = "99 25 7F, B0 14 7F, B1 24 01, C0 06, D0 24, F0 7F 7F 04 01 00 40 F7";
    let all = [messages(kept), messages(others)].concat();
    assert_eq!(input.play(0, &all.concat()), messages(others));
    assert_eq!(take_all(&mut input.reported), all);
}

#[test]
fn silence_after_active_sensing_releases_what_is_held() {
    let mut input = Input::new(Mapped::default());
    input.play(0, &hex("FE 90 3C 64 B0 45 7F E0 00 50"));
    for sign_of_life in ["FE", "F8", "F0 01", "02"] {
        assert!(input.play(300_000, &hex(sign_of_life)).is_empty());
    }
    let releases = messages("80 3C 40, B0 45 00, E0 00 40");
    assert_eq!(input.play(330_000, &[]), releases);
    assert!(take_all(&mut input.reported).ends_with(&releases), "a held pad is let go too");

    input.play(0, &hex("90 3E 64"));
    assert!(input.play(5_000_000, &[]).is_empty(), "with no sensing, a note may be held for long");
}

#[test]
fn system_reset_releases_the_inputs_notes_and_goes_no_further() {
    let mut input = Input::new(Mapped::default());
    assert_eq!(input.play(0, &hex("90 3C 64 FF")), messages("90 3C 64, 80 3C 40"));
}

#[test]
fn any_loop_is_broken_off_within_a_second() {
    let to_channel_6: Echo = |it| Some([&[it[0] & 0xF0 | 5], &it[1..]].concat());
    let only_channel_3: Echo = |it| Some(it).filter(|it| it[0] & 0x0F == 2);
    let only_notes: Echo = |it| Some(it).filter(|it| it[0] < 0xA0);
    let loops: [(&str, i64, Echo); _] = [
        ("90 3C 64", 10, Some),
        ("90 3C 64, 90 40 64, 90 43 64, B0 40 7F, E0 00 50", 960, Some),
        ("B0 07 64", 80_000, Some),
        ("F0 7D 01 F7", 2_000, Some),
        ("90 3C 64", 960, to_channel_6),
        ("92 3C 64", 960, only_channel_3),
        ("90 3C 64", 20, only_notes),
    ];
    for (first, micros, echo) in loops {
        let mut input = Input::new(Mapped::default());
        let lasted = input.circulate(first, micros, echo);
        assert!(input.is_looped() && lasted < Nanos::from_secs(1), "{first}: {lasted}");
    }
}

#[test]
fn a_thru_stays_off_while_its_loop_lasts_and_comes_back_afterwards() {
    let mut input = Input::new(Mapped::default());
    for _ in 0..3 {
        input.circulate("90 3C 64", 960, Some);
        input.play(2_000_000, &[]);
        assert!(input.is_looped());
    }
    assert!(!input.play(0, &hex("90 3C 64")).contains(&hex("90 3C 64")));
    assert_eq!(input.play(1_100_000, &hex("90 3E 64")), messages("90 3E 64"));
    assert!(!input.is_looped());
}

#[test]
fn an_endless_knob_or_a_drum_roll_is_no_loop() {
    for (text, micros) in [("B0 10 41", 200), ("99 26 7F, 89 26 00", 15_000)] {
        let (mut input, played) = (Input::new(Mapped::default()), messages(text));
        let mut passed = Vec::new();
        for _ in 0..5_000 {
            passed.extend(input.play(micros, &played.concat()));
            take_all(&mut input.reported);
        }
        let (probes, rest): (Vec<_>, Vec<_>) = passed.into_iter().partition(|it| it[0] >> 4 == 0xA);
        assert_eq!(rest.concat(), played.concat().repeat(5_000));
        assert!(probes.len() as f64 <= 2.0 * input.now.as_secs_f64());
        assert!(probes.iter().all(|probe| probe[1] < 21 && probe[2] == 0));
    }
}
