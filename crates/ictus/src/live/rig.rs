//! The threads and devices that the engine plays on.

use std::sync::Arc;
use std::time::Duration;

use ictus_engine::{
    CommandError, Controller, Host, Output, OutputSettings, OutputStats, Scheduler, Wake,
};
use ictus_io::SchedulerThread;
use ictus_io::audio::Audio;
use ictus_io::midi::{self, Direction, Endpoint, InputRoutes, Midi, PortError};
use ictus_time::Nanos;

use super::handle::{Event, Handle};
use crate::config::{AUDIO, Config, OutputConfig};
use crate::names::same_name;
use crate::ports_in_use::{self, PortsInUse};
use crate::status::{InputStatus, Lateness, OutputStatus};
use crate::take::Wiring;

/// How long the control thread waits for one turn of the scheduler before it asks again.
const SCHEDULER_PATIENCE: Duration = Duration::from_millis(20);

/// How to treat an `out` that the configuration does not know.
#[derive(Clone, Copy, Debug, Default)]
pub struct Unconfigured {
    /// Refuse it unless it picks out one port that is there, instead of waiting for one.
    pub must_exist: bool,
    /// Send it MIDI clock.
    pub clock: bool,
}

/// Dropping it releases whatever sounds.
pub struct Rig {
    // Fields drop in this order: nothing more is scheduled, and then the outputs fall silent.
    pub scheduler: SchedulerThread,
    pub midi: Midi,
    pub audio: Audio,
    audio_settings: OutputSettings,
    /// Set once a song has used the card.
    audio_stats: Option<Arc<OutputStats>>,
    /// The configured outputs, and those that songs have named since.
    outputs: Vec<OutputConfig>,
    /// Each `out` that turned out to mean another output's port, with that output's name.
    aliases: Vec<(String, String)>,
    /// What a take must know, since this was last emptied.
    pub news: Vec<Wiring>,
    unconfigured: Unconfigured,
    session: Handle,
    ports_in_use: PortsInUse,
}

impl Rig {
    /// Starts the threads. No device is opened yet.
    pub fn start(
        scheduler: Scheduler,
        config: &Config,
        unconfigured: Unconfigured,
        session: Handle,
    ) -> std::io::Result<Self> {
        let on_midi = session.clone();
        Ok(Self {
            scheduler: SchedulerThread::spawn(scheduler)?,
            midi: Midi::start(move |event| on_midi.post(Event::Midi(event)))?,
            audio: Audio::new(config.audio.card()),
            audio_settings: config.audio.settings(),
            audio_stats: None,
            outputs: config.outputs.clone(),
            aliases: Vec::new(),
            news: Vec::new(),
            unconfigured,
            session,
            ports_in_use: PortsInUse::default(),
        })
    }

    /// Opens every configured output, which silences it, and every input.
    pub fn connect(&mut self, config: &Config, controller: &mut Controller) -> anyhow::Result<()> {
        ports_in_use::silence_after_crashes();
        for output in &config.outputs {
            controller.add_output(&output.name, self)?;
        }
        let mapper = config.mapper();
        for input in &config.inputs {
            let mut routes = InputRoutes::default();
            routes.thru.clone_from(&input.thru);
            routes.mapped = mapper.mapped(&input.name);
            if config.followed() == Some(&input.name) {
                routes.clock =
                    controller.clock_input().map(|clock| (clock, self.scheduler.waker()));
            }
            self.midi.add_input(&input.name, input.endpoint.clone(), routes)?;
        }
        Ok(())
    }

    /// The health of every output and input.
    pub fn health(&self) -> (Vec<OutputStatus>, Vec<InputStatus>) {
        let (mut outputs, mut inputs) = (Vec::new(), Vec::new());
        for midi::Health { name, direction, connected, port, problem, dropped, stats, .. } in
            self.midi.health()
        {
            match (direction, stats) {
                (Direction::Output, Some(stats)) => {
                    let counted = counts(&stats);
                    let dropped = dropped + counted.dropped;
                    outputs.push(OutputStatus {
                        name,
                        connected,
                        port,
                        problem,
                        dropped,
                        ..counted
                    });
                }
                _ => inputs.push(InputStatus { name, connected }),
            }
        }
        outputs.extend(self.audio_stats.as_ref().map(|stats| {
            let card = self.audio.health();
            OutputStatus {
                name: AUDIO.into(),
                connected: card.connected,
                port: card.device,
                problem: card.problem,
                underruns: card.underruns,
                ..counts(stats)
            }
        }));
        (outputs, inputs)
    }

    /// The output for an `out` that is part of a port's name.
    fn adopt(&mut self, out: &str) -> Result<OutputSettings, CommandError> {
        match midi::find(out, Direction::Output) {
            // Two outputs to one port would each release the other's notes.
            Ok(port) => {
                let leads_there = |output: &&OutputConfig| match &output.endpoint {
                    Endpoint::Named(request) => {
                        midi::find(request, Direction::Output).is_ok_and(|other| other == port)
                    }
                    _ => false,
                };
                if let Some(shared) = self.outputs.iter().find(leads_there) {
                    let alias = (out.to_owned(), shared.name.clone());
                    self.aliases.push(alias.clone());
                    self.news.push(Wiring::Alias(alias));
                    return Ok(shared.settings());
                }
            }
            Err(error) if self.unconfigured.must_exist => {
                let message = match error {
                    PortError::NoSequencer(_) => format!("cannot play on {out:?}: {error}"),
                    _ => error.to_string(),
                };
                return Err(CommandError::new(error.code(), message));
            }
            Err(_) => {}
        }
        let mut output = OutputConfig::new(out, Endpoint::Named(out.to_owned()));
        output.clock = self.unconfigured.clock;
        let settings = output.settings();
        self.outputs.push(output);
        Ok(settings)
    }

    fn known(&self, out: &str) -> Option<&OutputConfig> {
        let alias = self.aliases.iter().find(|(alias, _)| same_name(alias, out));
        let name = alias.map_or(out, |(_, name)| name);
        self.outputs.iter().find(|output| same_name(&output.name, name))
    }
}

fn counts(stats: &OutputStats) -> OutputStatus {
    let micros = |time: Nanos| time.0 as f64 / 1e3;
    let lateness = stats.lateness().map(|lateness| Lateness {
        median_us: micros(lateness.median),
        p99_us: micros(lateness.p99),
        worst_us: micros(lateness.worst),
    });
    OutputStatus { late: stats.late(), dropped: stats.dropped(), lateness, ..Default::default() }
}

impl Host for Rig {
    fn describe(&mut self, out: &str) -> Result<OutputSettings, CommandError> {
        match self.known(out) {
            Some(output) => Ok(output.settings()),
            None if same_name(out, AUDIO) => Ok(self.audio_settings.clone()),
            None => self.adopt(out),
        }
    }

    fn open(&mut self, settings: &OutputSettings, output: Output) -> Wake {
        self.news.push(Wiring::Opened(settings.clone()));
        let Some(OutputConfig { name, endpoint, pacing, .. }) = self.known(&settings.name) else {
            self.audio_stats = Some(output.stats());
            return self.audio.attach_in_background(output, self.session.waker.boxed());
        };
        let (name, endpoint, pacing) = (name.clone(), endpoint.clone(), *pacing);
        if let Endpoint::Named(port) = &endpoint {
            self.ports_in_use.add(port, pacing);
        }
        self.midi.add_output(&name, endpoint, pacing, output).unwrap_or_else(|error| {
            tracing::warn!("output {name} stays silent: {error}");
            Box::new(|| {})
        })
    }

    fn run_scheduler(&mut self) {
        let answered = self.scheduler.wake_and_wait(SCHEDULER_PATIENCE);
        // The engine would ask a dead scheduler for ever. Unwinding releases the notes.
        assert!(answered || !self.session.has_crashed(), "the scheduler has stopped");
    }
}
