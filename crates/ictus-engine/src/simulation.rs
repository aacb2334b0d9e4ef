//! The engine on a virtual clock.

use std::collections::VecDeque;
use std::ops::ControlFlow;
use std::sync::Arc;

use ictus_song::Song;
use ictus_time::Nanos;

use crate::command::{Command, Effect, Verb};
use crate::controller::{ClockInput, Controller, Host, Job, Snapshot, engine_with};
use crate::error::CommandError;
use crate::memory::Room;
use crate::messages::When;
use crate::notice::Notice;
use crate::output::{Output, Signal};
use crate::scheduler::Scheduler;
use crate::settings::{OutputSettings, Settings, Wake};

/// One line of a performance.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Step {
    /// A command, which acts from the step's instant.
    Command(Command),
    /// A line that is no command. It changes nothing, and its error is recorded in its place.
    Refused(CommandError),
    /// A message of the followed clock.
    Heard {
        /// One whole message.
        bytes: Vec<u8>,
        /// When it arrived, if the step's instant is the one at which it acted. Otherwise it
        /// arrives at the step's instant, and acts as soon as the outputs' latency allows.
        arrived: Option<Nanos>,
    },
    /// From here on, tracks that play early know of a command only from its step's instant, as on
    /// stage. Before, they know in good time. See [`Notice::AsGiven`].
    AsGiven,
    /// A push on a pad that toggles.
    #[doc(hidden)]
    Toggle(Box<Toggle>),
}

/// A choice of two commands, which is made when its instant has come.
#[derive(Clone, Debug)]
pub struct Toggle {
    /// The command that turns it on.
    pub on: Command,
    /// The command that is given instead if it is on already.
    pub off: Command,
    /// Whether the effect of a verb holds, or is on its way.
    pub holds: fn(&Verb, &Snapshot) -> bool,
}

impl PartialEq for Toggle {
    fn eq(&self, other: &Self) -> bool {
        (&self.on, &self.off) == (&other.on, &other.off)
    }
}

impl Eq for Toggle {}

/// One thing that a simulation brings about.
#[derive(Debug)]
#[non_exhaustive]
pub enum Record<'a> {
    /// An output sends this.
    Signal {
        /// Which output.
        out: &'a OutputSettings,
        /// What it sends.
        signal: Signal<'a>,
    },
    /// The answer to `status` or `watch`.
    Status(Snapshot),
    /// A command failed, and changed nothing.
    Error(CommandError),
    /// What a live controller would have been told.
    Notice(Notice),
}

/// Loads `song`, takes the `steps` in time order, and stops at the time of the last.
///
/// Outputs are set up as in `rig`, or plainly if they are not in it. `record` is given all that
/// happens in time order, until it breaks. Fails only if the song cannot be played at all.
///
/// ```
/// use std::ops::ControlFlow;
/// use std::sync::Arc;
///
/// use ictus_engine::{Record, Settings, Signal, Step, Verb, simulate};
/// use ictus_song::Song;
/// use ictus_time::Nanos;
///
/// let song = Arc::new(Song::parse("[[track]]\nnotes = 'c4 e4'").unwrap());
/// let steps = [(0, Verb::Start), (2, Verb::Stop)]
///     .map(|(second, verb)| (Nanos::from_secs(second), Step::Command(verb.into())));
/// let mut notes = Vec::new();
/// simulate(Settings::default(), &[], song, steps, |at, record| {
///     if let Record::Signal { signal: Signal::Midi { bytes: &[0x90, key, _], .. }, .. } = record {
///         notes.push((at.as_secs_f64(), key));
///     }
///     ControlFlow::Continue(())
/// })
/// .unwrap();
/// assert_eq!(notes, [(0.0, 60), (1.0, 64)]);
/// ```
pub fn simulate(
    settings: Settings,
    rig: &[OutputSettings],
    song: Arc<Song>,
    steps: impl IntoIterator<Item = (Nanos, Step)>,
    record: impl FnMut(Nanos, Record<'_>) -> ControlFlow<()>,
) -> Result<(), CommandError> {
    let (mut controller, scheduler) = engine_with(settings, Room::Simulated, Box::new(|| {}));
    let mut simulation = Simulation {
        clock: controller.clock_input(),
        controller,
        world: World { scheduler, rig, outputs: Vec::new(), now: BEFORE_ALL, next_run: None },
        agenda: VecDeque::new(),
        record,
    };
    simulation.begin(song)?;
    let _ = simulation.perform(steps.into_iter());
    Ok(())
}

/// Early enough for any latency and negative delay.
const BEFORE_ALL: Nanos = Nanos::from_secs(-3_600);

struct World<'a> {
    scheduler: Scheduler,
    rig: &'a [OutputSettings],
    outputs: Vec<(OutputSettings, Output)>,
    now: Nanos,
    next_run: Option<Nanos>,
}

impl Host for World<'_> {
    fn describe(&mut self, out: &str) -> Result<OutputSettings, CommandError> {
        let known = || self.rig.iter().chain(self.outputs.iter().map(|output| &output.0));
        let is_meant = |it: &&OutputSettings| {
            let mut names = [&it.name].into_iter().chain(&it.aliases);
            names.any(|name| name.to_lowercase() == out.to_lowercase())
        };
        let found = known().find(|it| it.name == out).or_else(|| known().find(is_meant));
        Ok(found.cloned().unwrap_or_else(|| OutputSettings::new(out)))
    }

    fn open(&mut self, settings: &OutputSettings, output: Output) -> Wake {
        self.outputs.push((settings.clone(), output));
        Box::new(|| {})
    }

    fn run_scheduler(&mut self) {
        self.next_run = self.scheduler.run(self.now);
    }
}

struct Simulation<'a, F> {
    controller: Controller,
    clock: Option<ClockInput>,
    world: World<'a>,
    /// Records other than signals, which wait for the outputs to reach their time.
    agenda: VecDeque<(Nanos, Record<'static>)>,
    record: F,
}

impl<F: FnMut(Nanos, Record<'_>) -> ControlFlow<()>> Simulation<'_, F> {
    fn begin(&mut self, song: Arc<Song>) -> Result<(), CommandError> {
        for output in self.world.rig {
            self.controller.add_output(&output.name, &mut self.world)?;
        }
        let loaded = self.controller.job_for_song(song).run();
        self.controller.finish_at(loaded, When::Exactly(Nanos::ZERO), &mut self.world)?;
        self.note_notices(Nanos::ZERO);
        Ok(())
    }

    fn perform(&mut self, steps: impl Iterator<Item = (Nanos, Step)>) -> ControlFlow<()> {
        let mut last = Nanos::ZERO;
        for (at, step) in steps {
            last = last.max(at);
            match step {
                Step::Command(command) => self.command(last, &command)?,
                Step::Refused(error) => self.note(last, Record::Error(error)),
                Step::Heard { bytes, arrived } => self.hear(last, &bytes, arrived)?,
                Step::AsGiven => self.world.scheduler.take_orders_as_given(),
                Step::Toggle(toggle) => self.toggle(last, &toggle)?,
            }
        }
        self.command(last, &Verb::Stop.into())?;
        // The stop may have had to wait for a pulse that acted after its arrival.
        self.run_until(last + self.world.scheduler.lead() + Nanos(1))?;
        self.flush_agenda(Nanos::MAX)
    }

    fn command(&mut self, at: Nanos, command: &Command) -> ControlFlow<()> {
        // A change of song may need more lead, and builds on the song that is playing by then.
        self.approach(at, Nanos::ZERO, command.changes_song())?;
        if command.changes_song() {
            self.world.scheduler.commit_until(at);
        }
        let when = When::Exactly(at);
        let outcome = match self.controller.job_for(command).map(|job| job.map(Job::run)) {
            Ok(Some(loaded)) => {
                let songs = loaded.iter().flat_map(|loaded| loaded.versions());
                let lead = songs.map(|(_, song)| song.lead()).max().unwrap_or_default();
                self.approach(at, lead, false)?;
                self.controller.finish_at(loaded, when, &mut self.world)
            }
            Ok(None) => self.controller.submit_plain(command, when, None, &mut self.world),
            Err(error) => Err(error),
        };
        self.note_notices(at);
        if let Err(error) = outcome {
            self.note(at, Record::Error(error));
        } else if command.verb.effect() == Effect::Asks {
            let snapshot = self.controller.snapshot_at(Some(at), &mut self.world);
            self.note(at, Record::Status(snapshot));
        }
        ControlFlow::Continue(())
    }

    fn toggle(&mut self, at: Nanos, Toggle { on, off, holds }: &Toggle) -> ControlFlow<()> {
        self.approach(at, Nanos::ZERO, false)?;
        let snapshot = self.controller.snapshot_at(Some(at), &mut self.world);
        self.command(at, if holds(&on.verb, &snapshot) { off } else { on })
    }

    fn hear(&mut self, at: Nanos, bytes: &[u8], arrived: Option<Nanos>) -> ControlFlow<()> {
        let acts = if arrived.is_some() { at } else { at + self.world.scheduler.lead() };
        self.approach(at, Nanos::ZERO, false)?;
        if let Some(clock) = &mut self.clock {
            clock.push_when(arrived.unwrap_or(at), When::Exactly(acts), bytes);
            self.world.run_scheduler();
        }
        ControlFlow::Continue(())
    }

    /// Runs as near to `at` as leaves everything from `at` on unsent.
    fn approach(&mut self, at: Nanos, more_lead: Nanos, is_unknown: bool) -> ControlFlow<()> {
        const UNKNOWN_LEAD: Nanos = Nanos::from_secs(10);
        // The very next step may bring in a song that plays early.
        const SPARE_LEAD: Nanos = Nanos::from_secs(1);
        let spare = SPARE_LEAD.min(self.world.scheduler.room());
        let more_lead = if is_unknown { UNKNOWN_LEAD } else { more_lead.max(spare) };
        self.run_until(at - self.world.scheduler.lead() - more_lead)
    }

    /// Sends all that is due before `instant`.
    fn run_until(&mut self, instant: Nanos) -> ControlFlow<()> {
        while self.world.now < instant {
            let next_run =
                self.world.next_run.unwrap_or(Nanos::MAX).max(-self.world.scheduler.lead());
            self.world.now = instant.min(next_run);
            self.world.run_scheduler();
            self.note_notices(self.world.now);
            self.drain_before(self.world.now)?;
        }
        ControlFlow::Continue(())
    }

    fn drain_before(&mut self, instant: Nanos) -> ControlFlow<()> {
        loop {
            let dues = self.world.outputs.iter_mut().filter_map(|output| output.1.next_due());
            let due = dues.fold(instant, Nanos::min);
            self.flush_agenda(due)?;
            if due == instant {
                return ControlFlow::Continue(());
            }
            let mut flow = ControlFlow::Continue(());
            for (out, output) in &mut self.world.outputs {
                output.drain(due, due, |due, signal| {
                    if flow.is_continue() {
                        flow = (self.record)(due, Record::Signal { out, signal });
                    }
                });
            }
            flow?;
        }
    }

    fn flush_agenda(&mut self, before: Nanos) -> ControlFlow<()> {
        while let Some((at, record)) = self.agenda.pop_front_if(|entry| entry.0 < before) {
            (self.record)(at, record)?;
        }
        ControlFlow::Continue(())
    }

    fn note_notices(&mut self, now: Nanos) {
        for notice in self.controller.notices() {
            match notice {
                Notice::Failed { at, error, .. } => self.note(at, Record::Error(error)),
                notice => self.note(notice.at().unwrap_or(now), Record::Notice(notice)),
            }
        }
    }

    fn note(&mut self, at: Nanos, record: Record<'static>) {
        let place = self.agenda.partition_point(|entry| entry.0 <= at);
        self.agenda.insert(place, (at, record));
    }
}
