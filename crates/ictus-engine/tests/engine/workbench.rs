//! A workbench: the live engine, with a clock that the test moves by hand.

use std::collections::HashMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ictus_engine::{
    ClockInput, Command, CommandError, Controller, Host, Notice, Output, OutputSettings, Scheduler,
    Settings, Signal, Snapshot, Wake, engine,
};
use ictus_song::Files;
use ictus_time::Nanos;

/// The clock begins this long before a test's time zero, so that a start can pre-roll.
pub const ORIGIN: Nanos = Nanos::from_secs(10);

pub fn instant(seconds: f64) -> Nanos {
    ORIGIN + Nanos::from_secs_f64(seconds)
}

pub fn seconds(instant: Nanos) -> f64 {
    (instant - ORIGIN).as_secs_f64()
}

/// Songs by file name. The first is `song.toml`, and the others `2.toml`, `3.toml` and so on.
pub struct SongFiles(HashMap<PathBuf, String>);

impl Files for SongFiles {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.0.get(path).map(|text| text.clone().into_bytes()).ok_or(io::ErrorKind::NotFound.into())
    }
}

pub fn settings(songs: &[&str]) -> Settings {
    let names = (1..).map(|n| if n == 1 { "song.toml".into() } else { format!("{n}.toml").into() });
    let mut settings = Settings::default();
    settings.files =
        Arc::new(SongFiles(names.zip(songs.iter().map(|it| it.to_string())).collect()));
    settings.default_out = "synth".into();
    settings
}

pub fn following(songs: &[&str]) -> Settings {
    let mut settings = settings(songs);
    settings.follow = Some("leader".into());
    settings
}

/// Even from -1 ms to 1 ms, and the same in every run.
pub fn jitter(pulse: usize) -> f64 {
    let mixed = (pulse as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    let mixed = (mixed ^ mixed >> 31).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    ((mixed ^ mixed >> 29) % 2_001) as f64 / 1e6 - 0.001
}

pub fn output(name: &str, change: impl FnOnce(&mut OutputSettings)) -> OutputSettings {
    let mut settings = OutputSettings::new(name);
    change(&mut settings);
    settings
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sent {
    pub due: Nanos,
    pub out: String,
    pub bytes: Vec<u8>,
}

pub struct World {
    pub scheduler: Scheduler,
    pub rig: Vec<OutputSettings>,
    pub outputs: Vec<(String, Output)>,
    pub now: Nanos,
    pub next_run: Option<Nanos>,
    pub allocations: u64,
}

impl World {
    pub fn new(scheduler: Scheduler, rig: Vec<OutputSettings>) -> Self {
        Self { scheduler, rig, outputs: vec![], now: Nanos::ZERO, next_run: None, allocations: 0 }
    }
}

impl Host for World {
    fn describe(&mut self, out: &str) -> Result<OutputSettings, CommandError> {
        let known = self.rig.iter().find(|it| it.name == out).cloned();
        Ok(known.unwrap_or_else(|| OutputSettings::new(out)))
    }

    fn open(&mut self, settings: &OutputSettings, output: Output) -> Wake {
        self.outputs.push((settings.name.clone(), output));
        Box::new(|| {})
    }

    fn run_scheduler(&mut self) {
        self.allocations += heap_use(|| self.next_run = self.scheduler.run(self.now));
    }
}

/// Not zero if `work` allocates or frees.
pub fn heap_use(work: impl FnOnce()) -> u64 {
    let used = allocation_counter::measure(work);
    used.count_total + used.count_current.unsigned_abs()
}

pub struct Bench {
    pub controller: Controller,
    pub world: World,
    pub clock: Option<ClockInput>,
    pub sent: Vec<Sent>,
    pub cues: Vec<(f64, String)>,
    pub notices: Vec<Notice>,
    /// The longest that the clock moves between runs of the scheduler.
    pub slice: Nanos,
    /// How long before its instant a command is given.
    pub notice: Nanos,
}

impl Bench {
    pub fn new(song: &str) -> Self {
        Self::with(settings(&[song]), vec![])
    }

    pub fn with(settings: Settings, rig: Vec<OutputSettings>) -> Self {
        let (mut controller, scheduler) = engine(settings, Box::new(|| {}));
        let mut world = World::new(scheduler, rig);
        for output in world.rig.clone() {
            controller.add_output(&output.name, &mut world).unwrap();
        }
        controller.execute(&"load song.toml".parse().unwrap(), &mut world).unwrap();
        let (slice, notice) = (Nanos::MAX, Nanos::from_millis(60));
        let clock = controller.clock_input();
        Self {
            controller,
            world,
            clock,
            sent: vec![],
            cues: vec![],
            notices: vec![],
            slice,
            notice,
        }
    }

    /// Plays `SECONDS COMMAND` lines, parted by semicolons, and a little longer.
    pub fn play(mut self, take: &str) -> Self {
        for line in take.split(';') {
            let (time, command) = line.trim().split_once(' ').unwrap();
            self.command(time.parse().unwrap(), command).unwrap_or_else(|error| panic!("{error}"));
        }
        self.run_to(self.world.now + Nanos::from_millis(200));
        self
    }

    pub fn command(&mut self, at: f64, command: &str) -> Result<(), CommandError> {
        let command: Command = command.parse()?;
        self.run_to(instant(at) - self.notice);
        self.controller.execute_at(&command, instant(at), &mut self.world)
    }

    pub fn refusal(&mut self, at: f64, command: &str) -> &'static str {
        self.command(at, command).unwrap_err().code()
    }

    pub fn hear(&mut self, at: Nanos, message: &[u8]) {
        self.run_to(at - Nanos(1));
        self.world.now = self.world.now.max(at);
        assert!(self.clock.as_mut().unwrap().push(at, message));
        self.world.run_scheduler();
    }

    pub fn status(&mut self, at: f64) -> Snapshot {
        self.run_to(instant(at));
        self.controller.snapshot(&mut self.world)
    }

    pub fn run_to(&mut self, end: Nanos) {
        while self.world.now < end {
            let next = self.world.next_run.unwrap_or(Nanos::MAX).min(self.world.now + self.slice);
            self.world.now = next.min(end);
            self.drain(None);
            self.world.run_scheduler();
        }
        self.notices.extend(self.controller.notices());
    }

    /// Each message leaves on time, or else all at the late instant given.
    pub fn drain(&mut self, late: Option<Nanos>) {
        let now = self.world.now;
        for (name, output) in &mut self.world.outputs {
            let mut record = |due: Nanos, signal: Signal<'_>| {
                allocation_counter::opt_out(|| match signal {
                    Signal::Midi { bytes, .. } => {
                        self.sent.push(Sent { due, out: name.clone(), bytes: bytes.to_vec() });
                    }
                    cue => self.cues.push((seconds(due), format!("{cue:?}"))),
                });
            };
            self.world.allocations += heap_use(|| {
                while let Some(due) = output.next_due().filter(|&due| due <= now) {
                    output.drain(late.unwrap_or(due), due, &mut record);
                }
                output.drain(now, now, &mut record);
            });
        }
    }

    /// What was sent from time zero on, as `SECONDS HEX`, where the status byte passes `keep`.
    pub fn log_where(&self, keep: impl Fn(u8) -> bool) -> Vec<String> {
        let kept = self.sent.iter().filter(|sent| keep(sent.bytes[0]));
        kept.map(|sent| format!("{} {}", seconds(sent.due), hex(&sent.bytes))).collect()
    }

    pub fn log(&self) -> Vec<String> {
        self.log_where(|_| true)
    }

    /// The time and key of each note-on.
    pub fn notes(&self) -> Vec<(f64, u8)> {
        let ons = self.sent.iter().filter(|sent| sent.bytes[0] & 0xF0 == 0x90);
        ons.map(|sent| (seconds(sent.due), sent.bytes[1])).collect()
    }

    pub fn keys(&self) -> Vec<u8> {
        self.notes().into_iter().map(|note| note.1).collect()
    }

    /// Every key goes on and off in turn, no pedal or bend is left, and the heap was not touched.
    pub fn assert_at_rest(&self) {
        let mut engaged: HashMap<(&str, u8, u8), bool> = HashMap::new();
        for Sent { out, bytes, due } in &self.sent {
            let (kind, channel) = (bytes[0] & 0xF0, bytes[0] & 0x0F);
            match (kind, &bytes[1..]) {
                (0x80 | 0x90, &[key, _]) => {
                    let was_on = engaged.insert((out, channel, key), kind == 0x90) == Some(true);
                    assert_eq!(was_on, kind == 0x80, "{} at {}", hex(bytes), seconds(*due));
                }
                (0xB0, &[64, value]) => drop(engaged.insert((out, channel, 200), value > 0)),
                (0xE0, bend) => drop(engaged.insert((out, channel, 201), bend != [0, 0x40])),
                _ => {}
            }
        }
        engaged.retain(|_, is_on| *is_on);
        assert!(engaged.is_empty(), "left sounding: {engaged:?}");
        assert_eq!(self.world.allocations, 0, "a real-time thread used the heap");
    }
}

pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02X}")).collect::<Vec<_>>().join(" ")
}
