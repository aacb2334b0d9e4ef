//! The engine on its real threads, playing to mock devices. Nothing here depends on how fast.

use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::{Duration, Instant};

use ictus_engine::{CommandError, Controller, Host, Output, OutputSettings, Settings, Wake};
use ictus_time::Nanos;

use super::mock::{Device, MockSystem, port, usb_port};
use super::{hex, messages, settings_for, sysex};
use crate::midi::message::Note;
use crate::midi::{Direction, Endpoint, Event, InputRoutes, Midi, Pacing, Port};
use crate::{SchedulerThread, now};

const PATIENCE: Duration = Duration::from_secs(60);
const DUET: &str = r#"
    [[track]]
    out = "synth"
    program = 38
    cc.7 = 90
    notes = "c3*32"
    [[track]]
    out = "drums"
    notes = "bd*32"
"#;
/// Some note is always down, and so is the pedal.
const PEDALLED: &str = r#"
    [[track]]
    out = "synth"
    cc.64 = 127
    notes = "[c4, e4, g4]*4"
    gate = 1
"#;

struct Threads {
    midi: Midi,
    scheduler: SchedulerThread,
}

impl Host for Threads {
    fn describe(&mut self, out: &str) -> Result<OutputSettings, CommandError> {
        Ok(OutputSettings::new(out))
    }

    fn open(&mut self, settings: &OutputSettings, output: Output) -> Wake {
        let endpoint = Endpoint::Named(settings.name.clone());
        self.midi.add_output(&settings.name, endpoint, Pacing::Auto, output).unwrap()
    }

    fn run_scheduler(&mut self) {
        assert!(self.scheduler.wake_and_wait(PATIENCE));
    }
}

struct Stage {
    threads: Threads,
    controller: Controller,
    events: Receiver<Event>,
}

impl Stage {
    fn new(system: &MockSystem, settings: Settings) -> Self {
        let (sender, events) = mpsc::channel();
        let midi = Midi::start_on(Box::new(system.clone()), move |it| _ = sender.send(it)).unwrap();
        let (controller, scheduler) = ictus_engine::engine(settings, Box::new(|| ()));
        let scheduler = SchedulerThread::spawn(scheduler).unwrap();
        Self { threads: Threads { midi, scheduler }, controller, events }
    }

    fn playing(system: &MockSystem, song: &str) -> Self {
        let mut stage = Self::new(system, settings_for(song));
        stage.command("load song.toml");
        stage.command("start");
        stage
    }

    /// With an output "synth" and no song.
    fn idle(system: &MockSystem) -> Self {
        let mut stage = Self::new(system, Settings::default());
        stage.controller.add_output("synth", &mut stage.threads).unwrap();
        stage
    }

    fn command(&mut self, line: &str) {
        self.controller.execute(&line.parse().unwrap(), &mut self.threads).unwrap();
    }

    fn listen(&self, routes: InputRoutes) {
        self.threads.midi.add_input("keys", Endpoint::Named("keys".into()), routes).unwrap();
    }

    fn problem(&self, name: &str) -> Option<String> {
        let health = self.threads.midi.health().into_iter().find(|it| it.name == name).unwrap();
        assert_eq!(health.connected, health.problem.is_none());
        health.problem
    }

    fn next_message(&self) -> Vec<u8> {
        loop {
            if let Event::Message { bytes, .. } = self.events.recv_timeout(PATIENCE).unwrap() {
                return bytes;
            }
        }
    }
}

fn keyboard(client: i32) -> Port {
    Port { direction: Direction::Input, ..port(client, "Keys") }
}

fn thru_to_synth() -> InputRoutes {
    InputRoutes { thru: Some("synth".into()), clock: None }
}

#[track_caller]
fn wait_until(condition: impl Fn() -> bool) {
    let began = Instant::now();
    while !condition() {
        assert!(began.elapsed() < PATIENCE, "waited in vain");
        thread::sleep(Duration::from_millis(1));
    }
}

fn note_ons(device: &Device) -> usize {
    device.received().iter().filter(|it| Note::of(it).is_some_and(|note| note.is_on)).count()
}

/// Whether each note has had its own note-off, and the pedal is up.
fn is_silent(device: &Device) -> bool {
    let received = device.received();
    let pedal = received.iter().rfind(|it| it.starts_with(&[0xB0, 64]));
    let notes = received.iter().filter(|it| Note::of(it).is_some()).count();
    notes == 2 * note_ons(device) && pedal.is_none_or(|pedal| pedal[2] == 0)
}

#[test]
fn a_replugged_synth_is_silenced_restored_and_played_while_the_rest_go_on() {
    let system = MockSystem::new();
    let (before, drums) =
        (system.plug(usb_port(24, "Synth", "1-1", "A")), system.plug(port(128, "Drums")));
    let stage = Stage::playing(&system, DUET);
    wait_until(|| note_ons(&before) > 0);

    system.unplug(24);
    let newcomer = system.plug(usb_port(24, "Sampler", "1-1", "B"));
    wait_until(|| stage.problem("synth").is_some());
    let hits = note_ons(&drums);
    wait_until(|| note_ons(&drums) > hits + 16);

    let plugged = now();
    let after = system.plug(usb_port(28, "Synth", "1-2", "A"));
    wait_until(|| note_ons(&after) > 0);
    let (notes, steps_since) =
        (note_ons(&after), (now() - plugged).0 / Nanos::from_micros(62_500).0);
    assert!(notes as i64 <= steps_since + 5, "{notes} notes are a backlog");
    let landmarks = messages("B0 7B 00, C0 26, B0 07 5A, 90 30 64");
    let order: Vec<_> = after.received().into_iter().filter(|it| landmarks.contains(it)).collect();
    assert_eq!(order[..4], landmarks);
    assert!(newcomer.received().is_empty());
}

#[test]
fn a_device_that_is_back_at_its_old_address_is_connected_afresh() {
    let system = MockSystem::new();
    system.plug(port(24, "Synth"));
    let _stage = Stage::idle(&system);
    system.unplug(24);
    let returned = system.plug(port(24, "Synth"));
    wait_until(|| returned.received().contains(&hex("BF 7B 00")));
}

#[test]
fn missing_midi_and_missing_devices_are_named_and_later_attached() {
    let system = MockSystem::new();
    system.set_loaded(false);
    let drums = system.plug(port(128, "Drums"));
    let stage = Stage::playing(&system, DUET);
    assert_eq!(stage.problem("synth").unwrap(), "MIDI is not available: not loaded");

    system.set_loaded(true);
    wait_until(|| note_ons(&drums) > 0);
    assert!(stage.problem("synth").unwrap().ends_with(r#"try "Drums:Drums MIDI""#));
    let synth = system.plug(port(24, "Synth"));
    wait_until(|| note_ons(&synth) > 0);
}

#[test]
fn a_busy_port_is_tried_at_intervals_until_it_is_free() {
    let system = MockSystem::new();
    let synth = system.plug(port(24, "Synth"));
    synth.0.lock().is_busy = true;
    let began = now();
    let stage = Stage::idle(&system);
    wait_until(|| synth.0.lock().attempts >= 2);
    assert!(now() - began > Nanos::from_millis(500), "it must not spin");
    assert!(stage.problem("synth").unwrap().ends_with("busy"));
    synth.0.lock().is_busy = false;
    wait_until(|| stage.problem("synth").is_none());
}

#[test]
fn replugs_leave_no_connection_open() {
    let system = MockSystem::new();
    let stage = Stage::idle(&system);
    stage.listen(thru_to_synth());
    for round in 0..200 {
        let client = 20 + round % 3 * 8;
        let devices = [system.plug(port(client, "Synth")), system.plug(keyboard(client + 4))];
        wait_until(|| stage.problem("synth").or(stage.problem("keys")).is_none());
        system.unplug(client);
        system.unplug(client + 4);
        wait_until(|| stage.problem("synth").and(stage.problem("keys")).is_some());
        assert_eq!(devices.map(|device| device.users()), [0, 0]);
    }
}

#[test]
fn ending_releases_what_sounds_before_the_port_closes() {
    let system = MockSystem::new();
    let synth = system.plug(usb_port(24, "Synth", "1-1", "A"));
    let stage = Stage::playing(&system, PEDALLED);
    wait_until(|| note_ons(&synth) >= 3);
    drop(stage);
    assert!(is_silent(&synth));
    assert_eq!(synth.users(), 1, "only the system still has it");
}

#[test]
fn an_output_thread_that_panics_releases_its_notes() {
    let system = MockSystem::new();
    let synth = system.plug(port(24, "Synth"));
    synth.0.lock().poison = hex("F6");
    let stage = Stage::playing(&system, PEDALLED);
    wait_until(|| note_ons(&synth) >= 3);
    assert!(stage.threads.midi.send("synth", &hex("F6")));
    wait_until(|| synth.users() == 1);
    assert!(is_silent(&synth));
}

#[test]
fn long_sysex_on_one_port_does_not_hold_up_another() {
    let system = MockSystem::new();
    let (synth, drums) =
        (system.plug(usb_port(24, "Synth", "1-1", "A")), system.plug(port(128, "Drums")));
    let stage = Stage::playing(&system, DUET);
    assert!(stage.threads.midi.send("synth", &sysex(6000)));
    let hits = note_ons(&drums);
    wait_until(|| synth.received().contains(&sysex(6000)));
    assert!(note_ons(&drums) > hits + 2);
}

#[test]
fn only_whole_messages_go_to_known_outputs() {
    let stage = Stage::idle(&MockSystem::new());
    for broken in ["", "90 3C", "90 3C 64 90 3E 64", "90 80 64", "F0 01", "3C"] {
        assert!(!stage.threads.midi.send("synth", &hex(broken)), "{broken}");
    }
    assert!(!stage.threads.midi.send("pads", &hex("90 3C 64")));
    assert!(stage.threads.midi.send("synth", &hex("90 3C 64")));
}

#[test]
fn an_input_is_reported_and_passed_through_until_an_unplug_releases_it() {
    let system = MockSystem::new();
    let (synth, keys) = (system.plug(port(24, "Synth")), system.plug(keyboard(28)));
    let stage = Stage::idle(&system);
    stage.listen(thru_to_synth());
    let silencing = synth.received().len();

    keys.play(&hex("90 3C F8 64 FE 3E 64 F0 7D F8 01 F7 B0 40 7F E0 00 7F"));
    let played = messages("90 3C 64, 90 3E 64, F0 7D 01 F7, B0 40 7F, E0 00 7F");
    assert_eq!([(); 5].map(|()| stage.next_message()), played[..]);
    wait_until(|| synth.received()[silencing..] == played);

    system.unplug(28);
    wait_until(|| synth.received().last() == Some(&hex("E0 00 40")));
    assert!(is_silent(&synth));
}

#[test]
fn a_followed_inputs_clock_reaches_the_engine() {
    let system = MockSystem::new();
    let (drums, keys) = (system.plug(port(24, "Drums")), system.plug(keyboard(28)));
    let mut settings = settings_for(DUET);
    settings.follow = Some("keys".into());
    let mut stage = Stage::new(&system, settings);
    stage.command("load song.toml");
    let clock = stage.controller.clock_input().map(|it| (it, stage.threads.scheduler.waker()));
    stage.listen(InputRoutes { thru: None, clock });
    assert_eq!(note_ons(&drums), 0);

    keys.play(&hex("FA F0 7D"));
    wait_until(|| {
        keys.play(&hex("F8 01"));
        thread::sleep(Duration::from_millis(20));
        note_ons(&drums) > 0
    });
}
