//! `ictus silence`.

use std::io::Write;
use std::{env, thread};

use anyhow::{anyhow, bail};
use ictus_io::midi::{self, Direction, Endpoint, Port};
use serde_json::json;

use crate::config::Config;
use crate::exit::CannotStart;
use crate::options::Common;
use crate::ports_in_use;
use crate::print::Printer;

#[derive(clap::Args)]
pub struct Silence {
    /// Configured outputs or parts of port names [default: the configured outputs that are
    /// present, the ports of an ictus that was killed, and all MIDI hardware]
    #[arg(value_name = "OUTPUT")]
    outputs: Vec<String>,
    /// Also release each key of each channel, for synths that ignore All Notes Off (takes 2 s)
    #[arg(long)]
    every_note: bool,
    /// For ExecStopPost: do nothing after "success" or a failed start, else release every note
    #[arg(long, value_name = "SERVICE_RESULT")]
    after: Option<String>,
    #[command(flatten)]
    pub common: Common,
}

/// A port, and whether its device follows our clock.
type Target = (Port, bool);

impl Silence {
    pub fn run(self) -> anyhow::Result<()> {
        // systemd sets this for ExecStopPost. A service that could not start has played nothing.
        let never_started = env::var("EXIT_STATUS") == Ok(CannotStart::STATUS.to_string());
        if self.after.as_deref().is_some_and(|result| result == "success" || never_started) {
            return Ok(());
        }
        // A mistake in the configuration must not keep the hardware droning.
        let config = self.common.config().inspect_err(|error| tracing::warn!("{error:#}"));
        let targets = self.targets(&config.unwrap_or_default())?;
        let outcomes: Vec<_> = thread::scope(|scope| {
            let jobs = targets.iter().map(|target| scope.spawn(|| self.silence(target)));
            let jobs: Vec<_> = jobs.collect();
            jobs.into_iter()
                .map(|job| job.join().map_err(|_| anyhow!("a thread failed"))?)
                .collect()
        });
        self.report(&targets, outcomes)
    }

    fn targets(&self, config: &Config) -> anyhow::Result<Vec<Target>> {
        let configured = config.outputs.iter().filter_map(|output| match &output.endpoint {
            Endpoint::Named(request) => Some((&output.name, request, output.clock)),
            _ => None,
        });
        let find =
            |request, is_clocked| midi::find(request, Direction::Output).map(|it| (it, is_clocked));
        let mut targets = Vec::new();
        for name in &self.outputs {
            let output = configured.clone().find(|(known, ..)| known.eq_ignore_ascii_case(name));
            let (_, request, is_clocked) = output.unwrap_or((name, name, false));
            targets.push(find(request, is_clocked)?);
        }
        if self.outputs.is_empty() {
            targets.extend(configured.filter_map(|(_, request, clock)| find(request, clock).ok()));
            // A song may name a port that the configuration does not.
            let left = ports_in_use::left_by_crashes().into_iter().flat_map(|(_, ports)| ports);
            targets.extend(
                left.flat_map(|it| midi::find(&it.port, Direction::Output)).map(|it| (it, false)),
            );
            let is_synth =
                |port: &Port| port.is_hardware() && port.direction() == Direction::Output;
            targets.extend(midi::ports()?.into_iter().filter(is_synth).map(|port| (port, false)));
        }
        Ok(merge(targets))
    }

    fn silence(&self, (port, is_clocked): &Target) -> anyhow::Result<()> {
        let mut extent = midi::Silence::default();
        extent.stop = *is_clocked;
        extent.every_note = self.every_note || self.after.is_some();
        Ok(midi::silence(port, extent)?)
    }

    fn report(&self, targets: &[Target], outcomes: Vec<anyhow::Result<()>>) -> anyhow::Result<()> {
        let (mut out, mut failures) = (Printer::new(), Vec::new());
        for ((port, _), outcome) in targets.iter().zip(outcomes) {
            match outcome {
                Ok(()) if self.common.json => out.json(&json!({ "silenced": port.name() }))?,
                Ok(()) => writeln!(out, "silenced {port}")?,
                Err(error) => failures.push(error.to_string()),
            }
        }
        out.flush()?;
        if targets.is_empty() {
            tracing::warn!("there is no configured output or MIDI hardware to silence");
        } else if !failures.is_empty() {
            bail!("{}", failures.join("; "));
        }
        Ok(())
    }
}

/// Each port once, since two senders would overfill its cable.
fn merge(targets: Vec<Target>) -> Vec<Target> {
    let mut merged: Vec<Target> = Vec::new();
    for (port, is_clocked) in targets {
        match merged.iter_mut().find(|(known, _)| *known == port) {
            Some((_, known_clocked)) => *known_clocked |= is_clocked,
            None => merged.push((port, is_clocked)),
        }
    }
    merged
}
