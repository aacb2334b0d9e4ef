//! Songs on their whole way from the engine to a cable, on a virtual clock.

use ictus_engine::Controller;
use ictus_time::Nanos;
use ringbuf::traits::Producer;

use super::mock::Device;
use super::pacing::{PULSE, Timed, bytes, on_the_wire, times_of};
use super::virtual_host::VirtualHost;
use super::{messages, settings_for};
use crate::midi::cable::{Cable, wire_time};
use crate::midi::output::worker::{Change, Worker};
use crate::midi::poll_waker::PollWaker;
use crate::midi::queue::{Sender, message_queue};

const MILLISECOND: Nanos = Nanos::from_millis(1);
const DRUMS: &str = "[[track]]\nout = 'synth'\nnotes = 'bd*16'\n";

/// A song that is loaded, with one clocked output.
struct Performance {
    controller: Controller,
    host: VirtualHost,
    worker: Worker,
    keyboard: Sender,
    synth: Device,
}

impl Performance {
    fn new(song: &str, cable: Cable) -> Self {
        let (mut controller, scheduler) = ictus_engine::engine(settings_for(song), Box::new(|| ()));
        let mut host = VirtualHost { now: Nanos::ZERO, scheduler, output: None };
        controller.execute(&"load song.toml".parse().unwrap(), &mut host).unwrap();
        let (mut worker, mut handle) =
            Worker::new(host.output.take().unwrap(), PollWaker::new().unwrap());
        let (synth, (keyboard, thru)) = (Device::new(), message_queue());
        for change in [Change::Connect(Box::new(synth.clone()), cable), Change::PassThrough(thru)] {
            assert!(handle.changes.try_push(change).is_ok());
            worker.step(Nanos::ZERO);
        }
        let mut performance = Self { controller, host, worker, keyboard, synth };
        performance.wait(500);
        performance
    }

    /// What is sent in the next so many milliseconds.
    fn wait(&mut self, millis: i64) -> Vec<Timed> {
        let (end, mut sent) = (self.host.now + Nanos::from_millis(millis), Vec::new());
        while self.host.now < end {
            let now = self.host.now;
            let next = [self.host.scheduler.run(now), self.worker.step(now)];
            sent.extend(self.synth.take_received().into_iter().map(|message| (now, message)));
            self.host.now = next.into_iter().flatten().fold(end, Nanos::min);
            assert!(self.host.now > now, "a thread would spin");
        }
        sent
    }

    fn after(&mut self, command: &str, millis: i64) -> Vec<Timed> {
        self.controller.execute(&command.parse().unwrap(), &mut self.host).unwrap();
        self.wait(millis)
    }
}

#[test]
fn a_follower_gets_a_millisecond_after_start_and_the_downbeat_is_in_time() {
    // The start falls at every phase of the idle pulses.
    for (cable, phase) in (0..21).flat_map(|phase| [(Cable::Din, phase), (Cable::Fast, phase)]) {
        let mut performance = Performance::new(DRUMS, cable);
        performance.wait(phase);
        for (command, status) in [("start", 0xFA), ("seek 3 at beat", 0xFB), ("seek 1", 0xFA)] {
            let sent = performance.after(command, 700);
            let sent = if cable == Cable::Din { on_the_wire(&sent) } else { sent };
            let start = sent.iter().position(|(_, bytes)| bytes[0] == status).unwrap();
            let (pulses, notes) = (times_of(0xF8, &sent[start..]), times_of(0x99, &sent[start..]));
            assert!(pulses[0] - sent[start].0 >= MILLISECOND + wire_time(1), "{command}");
            assert!((pulses[1] - pulses[0] - Nanos(PULSE)).0.abs() <= 1, "{command}: {pulses:?}");
            assert!((pulses[0]..pulses[0] + MILLISECOND + MILLISECOND).contains(&notes[0]));
        }
    }
}

#[test]
fn a_stop_just_after_an_early_start_still_stops_the_follower() {
    let mut performance = Performance::new(DRUMS, Cable::Fast);
    let sent = [performance.after("start", 1), performance.after("stop", 100)].concat();
    let transport = bytes(&sent).into_iter().filter(|it| it[0] > 0xF8);
    assert_eq!(transport.collect::<Vec<_>>(), messages("FA, FC"));
}

#[test]
fn a_songs_curves_give_way_to_its_drums_and_end_on_their_last_values() {
    let play = |curves: u8, cable| {
        let lane = |number| format!("cc.{} = {{ shape = 'sine', cycle = '1/2' }}\n", 102 + number);
        let lanes: String = (0..curves).map(lane).collect();
        let song = format!("bars = 2\n{DRUMS}swing = '4/7'\nswing_step = '1/16'\n{lanes}");
        Performance::new(&song, cable).after("start", 4_200)
    };
    let (alone, beside) = (on_the_wire(&play(0, Cable::Din)), on_the_wire(&play(16, Cable::Din)));
    let (due, notes) = (times_of(0x99, &alone), times_of(0x99, &beside));
    assert_eq!((due.len(), notes.len()), (32, 32));
    assert!(due.iter().zip(notes).all(|(&due, at)| at - due <= wire_time(3)));

    let unpaced = play(16, Cable::Fast);
    assert!(times_of(0xB9, &beside).len() < times_of(0xB9, &unpaced).len(), "the cable is full");
    for number in 102..118 {
        let last = |sent| bytes(sent).into_iter().rfind(|it| it.starts_with(&[0xB9, number]));
        assert_eq!(last(&beside).unwrap(), last(&unpaced).unwrap());
    }
}

#[test]
fn curves_that_leap_at_a_loop_or_a_seek_do_not_hold_up_the_drums() {
    let play = |curves: u8| {
        let lane =
            |number| format!("cc.{} = {{ shape = 'ramp', cycle = '3 bars' }}\n", 102 + number);
        let lanes: String = (0..curves).map(lane).collect();
        let mut performance = Performance::new(&format!("{DRUMS}{lanes}"), Cable::Din);
        let commands = [("loop 2 3", 1), ("start", 4_700), ("seek 2:3 at beat", 700)];
        let sent = commands.map(|(command, millis)| performance.after(command, millis));
        times_of(0x99, &on_the_wire(&sent.concat()))
    };
    let (due, notes) = (play(0), play(16));
    assert_eq!(due.len(), notes.len());
    for (due, at) in due.into_iter().zip(notes) {
        assert!(at - due <= wire_time(3), "the note of {due} s is {} s late", at - due);
    }
}

#[test]
fn thru_keeps_a_release_velocity_and_a_stop_lifts_its_hold_pedal() {
    let mut performance = Performance::new(DRUMS, Cable::Fast);
    performance.after("start", 100);
    let played = messages("90 3C 64, B0 45 7F, 80 3C 11");
    played.iter().for_each(|message| assert!(performance.keyboard.push(Nanos::ZERO, message)));
    let on_channel_1 = |sent: Vec<Timed>| {
        Vec::from_iter(bytes(&sent).into_iter().filter(|it| it[0] < 0xF0 && it[0] & 0x0F == 0))
    };
    assert_eq!(on_channel_1(performance.wait(10)), played);
    assert_eq!(on_channel_1(performance.after("stop", 10)), messages("B0 45 00"));
}
