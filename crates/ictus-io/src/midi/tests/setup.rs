//! The engine on its real threads, with mock devices.

use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::{Duration, Instant};

use ictus_engine::{CommandError, Controller, Host, Output, OutputSettings, Settings, Wake};
use ictus_midi::Note;

use super::mock::{Device, MockSystem, port};
use super::settings_for;
use crate::SchedulerThread;
use crate::midi::{Direction, Endpoint, Event, InputRoutes, Midi, Pacing, Port};

const TIMEOUT: Duration = Duration::from_secs(60);

pub struct Threads {
    pub midi: Midi,
    pub scheduler: SchedulerThread,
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
        assert!(self.scheduler.wake_and_wait(TIMEOUT));
    }
}

pub struct Setup {
    pub threads: Threads,
    pub controller: Controller,
    events: Receiver<Event>,
}

impl Setup {
    pub fn new(system: &MockSystem, settings: Settings) -> Self {
        let (sender, events) = mpsc::channel();
        let midi = Midi::start_on(Box::new(system.clone()), move |it| _ = sender.send(it)).unwrap();
        let (controller, scheduler) = ictus_engine::engine(settings, Box::new(|| ()));
        let scheduler = SchedulerThread::spawn(scheduler).unwrap();
        Self { threads: Threads { midi, scheduler }, controller, events }
    }

    pub fn playing(system: &MockSystem, song: &str) -> Self {
        let mut setup = Self::new(system, settings_for(song));
        setup.command("load song.toml");
        setup.command("start");
        setup
    }

    /// With an output "synth" and no song.
    pub fn idle(system: &MockSystem) -> Self {
        let mut setup = Self::new(system, Settings::default());
        setup.controller.add_output("synth", &mut setup.threads).unwrap();
        setup
    }

    pub fn command(&mut self, line: &str) {
        self.controller.execute(&line.parse().unwrap(), &mut self.threads).unwrap();
    }

    pub fn listen(&self, routes: InputRoutes) {
        self.threads.midi.add_input("keys", Endpoint::Named("keys".into()), routes).unwrap();
    }

    pub fn problem(&self, name: &str) -> Option<String> {
        let health = self.threads.midi.health().into_iter().find(|it| it.name == name).unwrap();
        assert_eq!(health.connected, health.problem.is_none());
        health.problem
    }

    pub fn next_message(&self) -> Vec<u8> {
        loop {
            if let Event::Message { bytes, .. } = self.events.recv_timeout(TIMEOUT).unwrap() {
                return bytes;
            }
        }
    }
}

pub fn keyboard(client: i32) -> Port {
    Port { direction: Direction::Input, ..port(client, "Keys") }
}

pub fn thru_to_synth() -> InputRoutes {
    InputRoutes { thru: Some("synth".into()), ..InputRoutes::default() }
}

#[track_caller]
pub fn wait_until(condition: impl Fn() -> bool) {
    let began = Instant::now();
    while !condition() {
        assert!(began.elapsed() < TIMEOUT, "waited in vain");
        thread::sleep(Duration::from_millis(1));
    }
}

pub fn note_ons(device: &Device) -> usize {
    device.received().iter().filter(|it| Note::of(it).is_some_and(|note| note.is_on)).count()
}

/// Whether each note has had its own note-off, and the pedal is up.
pub fn is_silent(device: &Device) -> bool {
    let received = device.received();
    let pedal = received.iter().rfind(|it| it.starts_with(&[0xB0, 64]));
    let notes = received.iter().filter(|it| Note::of(it).is_some()).count();
    notes == 2 * note_ons(device) && pedal.is_none_or(|pedal| pedal[2] == 0)
}
