//! `ictus replay`.

use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::PathBuf;

use clap::Args;
use ictus_engine::{CommandError, Notice, OutputSettings, Record, Settings, Signal, Snapshot};
use ictus_song::text::printable;
use ictus_time::Nanos;
use serde::Serialize;

use super::performance::Performance;
use crate::names::same_name;
use crate::options::Common;
use crate::print::{Printer, Seconds};
use crate::status::{Detail, Failure, Frame, OutputStatus, Status};

/// Run a take on a virtual clock, and print every output's messages
#[derive(Args)]
pub struct Replay {
    /// A song file or a Standard MIDI File
    song: PathBuf,
    /// Lines of SECONDS COMMAND, written by hand or by --take
    take: PathBuf,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Line<'a> {
    Message { seconds: Seconds, out: &'a str, bytes: &'a [u8] },
    Status { seconds: Seconds, status: Box<Status> },
    Error { seconds: Seconds, error: Failure },
}

impl Replay {
    pub fn run(self) -> anyhow::Result<()> {
        let performance = Performance::read(&self.song, &self.take, &self.common)?;
        performance.song.warnings().iter().for_each(|warning| tracing::warn!("{warning}"));
        let Settings { default_out, follow, .. } = &performance.settings;
        let configured = performance.rig.iter().filter(|output| !output.audio);
        let mut transcript = Transcript {
            out: Printer::new(),
            json: self.common.json,
            default_out: default_out.clone(),
            follow: follow.clone(),
            configured: configured.cloned().collect(),
            load_error: None,
        };
        let mut result = Ok(());
        performance.run(|at, record| {
            result = transcript.add(at, record);
            if result.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })?;
        Ok(result.and_then(|()| transcript.out.flush())?)
    }
}

struct Transcript {
    out: Printer,
    json: bool,
    default_out: String,
    follow: Option<String>,
    configured: Vec<OutputSettings>,
    load_error: Option<CommandError>,
}

impl Transcript {
    fn add(&mut self, at: Nanos, record: Record<'_>) -> io::Result<()> {
        let seconds = Seconds(at);
        let line = match record {
            Record::Signal { out, signal: Signal::Midi { bytes, .. } } => {
                Line::Message { seconds, out: &out.name, bytes }
            }
            Record::Status(snapshot) => {
                Line::Status { seconds, status: self.status(snapshot).into() }
            }
            Record::Error(error) | Record::Notice(Notice::Failed { error, .. }) => {
                let failure = Failure::from(&error);
                if error.code() == "bad-song" {
                    self.load_error = Some(error);
                }
                Line::Error { seconds, error: failure }
            }
            Record::Notice(Notice::Acted { song: Some(_), .. }) => {
                self.load_error = None;
                return Ok(());
            }
            Record::Notice(Notice::Warning(warning)) => {
                tracing::warn!("at {at}s: {warning}");
                return Ok(());
            }
            _ => return Ok(()),
        };
        if self.json { self.out.json(&line) } else { self.print(at, &line) }
    }

    fn print(&mut self, at: Nanos, line: &Line<'_>) -> io::Result<()> {
        write!(self.out, "{:>14.9}  ", at.as_secs_f64())?;
        match line {
            Line::Message { out, bytes, .. } => {
                write!(self.out, "{:<10}", printable(out))?;
                bytes.iter().try_for_each(|byte| write!(self.out, " {byte:02X}"))?;
                writeln!(self.out)
            }
            Line::Status { status, .. } => writeln!(self.out, "status: {}", status.headline()),
            Line::Error { error, .. } => writeln!(self.out, "error: {}", printable(&error.message)),
        }
    }

    /// On the virtual clock every output is there, and on time.
    fn status(&self, snapshot: Snapshot) -> Status {
        let mut names: Vec<&String> = self.configured.iter().map(|output| &output.name).collect();
        let aliases = self.configured.iter().flat_map(|output| &output.aliases);
        for out in snapshot.song.outputs() {
            let out = out.as_ref().unwrap_or(&self.default_out);
            if !names.iter().copied().chain(aliases.clone()).any(|name| same_name(name, out)) {
                names.push(out);
            }
        }
        let output = |name: &String| OutputStatus {
            name: name.clone(),
            connected: true,
            ..Default::default()
        };
        let frame = Frame {
            outputs: names.into_iter().map(output).collect(),
            snapshot,
            inputs: Vec::new(),
            error: self.load_error.clone(),
            warning: None,
            default_out: self.default_out.clone(),
            follow: self.follow.clone(),
            link_peers: None,
        };
        frame.status(Detail::Plain)
    }
}
