use std::sync::Arc;

use ictus_engine::{
    CommandError, Controller, Host, Output, OutputSettings, Scheduler, Settings, Wake, engine,
};
use ictus_song::Song;
use parking_lot::Mutex;

use super::session::Reading;
use super::*;

/// A session whose beat was `beat` at `since`.
struct MockSession {
    tempo: f64,
    beat: f64,
    since: Nanos,
    is_playing: bool,
    peers: u64,
}

impl MockSession {
    fn beat_at(&self, at: Nanos) -> f64 {
        self.beat + (at - self.since).as_secs_f64() * self.tempo / 60.0
    }
}

impl Session for Arc<Mutex<MockSession>> {
    fn read(&mut self, at: Nanos, _: f64) -> Reading {
        let it = self.lock();
        Reading {
            tempo: it.tempo,
            beat: it.beat_at(at),
            is_playing: it.is_playing,
            peers: it.peers,
        }
    }

    fn set_tempo(&mut self, bpm: f64, at: Nanos) {
        let mut it = self.lock();
        (it.beat, it.since, it.tempo) = (it.beat_at(at), at, bpm);
    }

    fn set_playing(&mut self, is_playing: bool, _: Nanos) {
        self.lock().is_playing = is_playing;
    }

    fn request_beat(&mut self, beat: f64, at: Nanos, _: f64) {
        let mut it = self.lock();
        if it.peers == 0 {
            (it.beat, it.since) = (beat, at);
        }
    }
}

struct Clock(Scheduler, Nanos);

impl Host for Clock {
    fn describe(&mut self, out: &str) -> Result<OutputSettings, CommandError> {
        Ok(OutputSettings::new(out))
    }

    fn open(&mut self, _: &OutputSettings, _: Output) -> Wake {
        Box::new(|| {})
    }

    fn run_scheduler(&mut self) {
        self.0.run(self.1);
    }
}

struct Linked {
    controller: Controller,
    clock: Clock,
    link: LinkSync,
    session: Arc<Mutex<MockSession>>,
}

impl Linked {
    fn new(song: &str) -> Self {
        let (controller, scheduler) = engine(Settings::default(), Box::new(|| {}));
        let clock = Clock(scheduler, Nanos::ZERO);
        let session = MockSession {
            tempo: 100.0,
            beat: 0.7,
            since: Nanos::ZERO,
            is_playing: false,
            peers: 1,
        };
        let session = Arc::new(Mutex::new(session));
        let link = LinkSync::with(Box::new(session.clone()), 120.0);
        let mut linked = Self { controller, clock, link, session };
        linked.load(song);
        linked
    }

    fn wait(&mut self, millis: i64) -> Snapshot {
        for _ in 0..millis {
            self.clock.1 += Nanos::from_millis(1);
            let engine = self.controller.snapshot(&mut self.clock);
            if self.link.due() <= engine.at
                && let Some((command, at)) = self.link.update(&engine)
            {
                self.controller.execute_at(&command, at, &mut self.clock).unwrap();
            }
        }
        self.controller.snapshot(&mut self.clock)
    }

    fn command(&mut self, line: &str) {
        let (command, engine) = (line.parse().unwrap(), self.wait(0));
        if !self.link.intercept(&command, &engine) {
            self.controller.execute(&command, &mut self.clock).unwrap();
        }
    }

    fn load(&mut self, song: &str) {
        let loaded = self.controller.job_for_song(Arc::new(Song::parse(song).unwrap())).run();
        self.controller.finish(loaded, &mut self.clock).unwrap();
    }

    fn assert_in_phase(&mut self, bar: f64, tempo: f64) {
        let engine = self.wait(0);
        let session = self.session.lock();
        let beats =
            (quarters(engine.position) - session.beat_at(engine.at) + bar / 2.0).rem_euclid(bar);
        let error = (beats - bar / 2.0) * 60.0 / tempo;
        assert!(error.abs() < 0.000_15, "{error} s apart");
        assert_eq!((engine.state, engine.tempo, session.tempo), (State::Started, tempo, tempo));
    }
}

#[test]
fn a_start_waits_for_the_sessions_bar_line_at_its_tempo() {
    let mut linked = Linked::new("meter = '7/8'");
    linked.wait(100);
    linked.command("start");
    assert_eq!(linked.wait(1_575).state, State::Stopped, "beat 3.5 is at 1.68 s");
    assert_eq!(linked.wait(305).seconds, Nanos::from_millis(300));
    linked.assert_in_phase(3.5, 100.0);
}

#[test]
fn tempo_goes_both_ways_and_phase_is_kept_through_drift_loops_and_seeks() {
    let mut linked = Linked::new("bars = 2\nloop = true");
    linked.session.lock().is_playing = true;
    linked.wait(3_000);
    linked.session.set_tempo(150.0, linked.clock.1);
    linked.wait(200);
    linked.assert_in_phase(4.0, 150.0);

    linked.command("tempo 90");
    linked.session.lock().beat += 0.01;
    linked.wait(6_000);
    linked.assert_in_phase(4.0, 90.0);

    linked.command("seek 1:2");
    linked.wait(5);
    linked.link.realign();
    linked.wait(3_000);
    linked.assert_in_phase(4.0, 90.0);
}

#[test]
fn a_stop_on_either_side_stops_the_other() {
    let mut linked = Linked::new("bars = 2");
    linked.session.lock().is_playing = true;
    assert_eq!(linked.wait(2_500).state, State::Started);
    linked.session.lock().is_playing = false;
    assert_eq!(linked.wait(50).state, State::Stopped);

    linked.session.lock().is_playing = true;
    assert_eq!(linked.wait(3_000).state, State::Started);
    assert_eq!(linked.wait(6_000).state, State::Stopped, "the song has ended");
    assert!(!linked.session.lock().is_playing);
}

#[test]
fn start_at_bar_waits_for_the_bar_line_even_with_nobody_else_there() {
    for (command, peers, waits) in
        [("start at bar", 1, true), ("start at bar", 0, true), ("start", 0, false)]
    {
        let mut linked = Linked::new("");
        linked.session.lock().peers = peers;
        linked.wait(100);
        linked.command(command);
        assert_eq!(linked.wait(1_800).state == State::Stopped, waits, "beat 4 is at 1.98 s");
        linked.wait(300);
        linked.assert_in_phase(4.0, 100.0);
    }
}

#[test]
fn a_stop_calls_off_a_start_that_waits_for_its_bar_line() {
    let mut linked = Linked::new("");
    linked.wait(100);
    linked.command("start at bar");
    linked.wait(100);
    linked.command("stop");
    assert_eq!(linked.wait(3_000).state, State::Stopped);
    assert!(!linked.session.lock().is_playing);
}

/// TEMPO-3 of Link's test plan.
#[test]
fn a_new_song_takes_the_sessions_tempo_whether_stopped_or_playing() {
    let mut linked = Linked::new("");
    linked.wait(100);
    linked.load("tempo = 140");
    assert_eq!((linked.wait(100).tempo, linked.session.lock().tempo), (100.0, 100.0));

    linked.command("start");
    linked.wait(3_000);
    linked.load("tempo = 77");
    assert_eq!(linked.wait(3_000).song.tempo_map().bpm_at(Frac::ZERO), 77.0);
    linked.assert_in_phase(4.0, 100.0);
}

#[test]
fn with_nobody_else_there_a_new_song_sets_the_tempo() {
    let mut linked = Linked::new("");
    linked.session.lock().peers = 0;
    linked.wait(100);
    linked.load("tempo = 140");
    assert_eq!((linked.wait(100).tempo, linked.session.lock().tempo), (140.0, 140.0));
}

#[test]
fn an_edit_does_not_disturb_a_ramp() {
    let mut linked = Linked::new("[[track]]\nname = 'a'\nnotes = 'c4'");
    linked.command("start");
    linked.wait(3_000);
    linked.command("ramp 130 1s");
    linked.wait(500);
    linked.command("set a velocity 50 now");
    assert_eq!(linked.wait(1_000).tempo, 130.0);
}
