//! Turning the engine's notices into the entries of a take.

use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use crossbeam_channel::{Receiver, Sender, unbounded};
use ictus_engine::{Change, Notice, OutputSettings, Settings};
use ictus_time::Nanos;
use serde_json::json;

use super::copies::Version;
use super::file::{AS_GIVEN, FORMAT, HEADING};
use super::writer::{Entry, Writer};
use crate::config::Config;
use crate::paths::is_same_file;

/// How a live rig came to be connected.
pub enum Wiring {
    Opened(OutputSettings),
    /// An `out`, and the name of the output that it shares.
    Alias((String, String)),
}

/// Refuses to record into a file that the performance reads. Only an empty one is at risk, as a
/// take goes beside any other.
pub fn check_path(take: Option<&Path>, config: &Config, song: Option<&Path>) -> anyhow::Result<()> {
    let is_empty = |take: &&Path| take.metadata().is_ok_and(|file| file.len() == 0);
    let Some(take) = take.filter(is_empty) else { return Ok(()) };
    ensure!(
        !config.files().chain(song).any(|file| is_same_file(file, take)),
        "cannot record a take in {}: ictus reads that file; choose another name",
        take.display()
    );
    Ok(())
}

/// Records a performance. No method but [`Self::begin`] and [`Self::finish`] touches the disk or
/// waits for it.
pub struct Recorder {
    path: PathBuf,
    entries: Sender<Entry>,
    /// Until the file is made, entries gather here.
    unstarted: Option<Receiver<Entry>>,
    writer: Option<Writer>,
    follow: Option<String>,
    /// Whether commands are written when they are given, and not when they act.
    as_given: bool,
}

impl Recorder {
    /// A recorder that makes no file yet, so that a song that will not load leaves none behind.
    pub fn new(path: &Path, settings: &Settings) -> Self {
        let (entries, unstarted) = unbounded();
        let (path, follow) = (path.to_owned(), settings.follow.clone());
        let recorder = Self {
            path,
            entries,
            unstarted: Some(unstarted),
            writer: None,
            follow,
            as_given: false,
        };
        let out = json!(settings.default_out);
        recorder.add(Entry::Text(format!("{HEADING}#: format {FORMAT}\n#: out {out}\n")));
        recorder.add_config(format!("lookahead = \"{}s\"", settings.lookahead));
        if let Some(input) = &settings.follow {
            recorder.add_config(format!("sync = {0}\n[input.{0}]", json!(input)));
        }
        recorder
    }

    /// Makes the file and starts writing to it.
    pub fn begin(&mut self) -> anyhow::Result<()> {
        let writer = self.unstarted.take().map(|entries| Writer::spawn(&self.path, entries));
        let context = || format!("cannot record a take in {}", self.path.display());
        self.writer = writer.transpose().with_context(context)?;
        Ok(())
    }

    /// Notes how an output is set up.
    pub fn add_wiring(&self, wiring: &Wiring) {
        let output = match wiring {
            Wiring::Opened(output) => output,
            Wiring::Alias(names) => {
                return self.add(Entry::Text(format!("#: alias {}\n", json!(names))));
            }
        };
        let latency = format!("latency = \"{}s\"", output.latency);
        if output.audio {
            return self.add_config(format!("[audio]\n{latency}"));
        }
        let mtc = output.mtc.map(|rate| format!("mtc = \"{rate}\"")).unwrap_or_default();
        let (name, clock) = (json!(output.name), output.clock);
        self.add_config(format!("[output.{name}]\n{latency}\nclock = {clock}\n{mtc}"));
    }

    /// Notes what has happened, if a replay needs it.
    pub fn note(&mut self, notice: &Notice) {
        match notice {
            Notice::AsGiven { at } => {
                self.as_given = true;
                self.add(Entry::Line(*at, AS_GIVEN.into()));
            }
            Notice::Acted { .. } if self.as_given => {}
            Notice::Acted { at, command, song } | Notice::Given { at, command, song, .. } => {
                let version = song.as_ref().map(|(_, song)| Version::of(song));
                self.add(Entry::Command(*at, command.clone(), version));
            }
            Notice::Heard { at, arrived, bytes } => {
                let input = crate::client::quoted(self.follow.as_deref().unwrap_or_default());
                let hex: String = bytes.iter().map(|byte| format!(" {byte:02X}")).collect();
                self.add(Entry::Line(*at, format!("in {input}{hex} @{arrived}")));
            }
            Notice::Transport { change: Change::Seek, .. } => {}
            Notice::Transport { change, .. } => self.add(Entry::Playing(*change == Change::Start)),
            _ => {}
        }
    }

    /// Ends the take, waiting a moment for the disk.
    pub fn finish(self, end: Nanos) {
        self.add(Entry::End(end));
        if let Some(writer) = self.writer {
            writer.wait();
        }
    }

    fn add_config(&self, toml: String) {
        self.add(Entry::Text(toml.lines().flat_map(|line| ["#: config ", line, "\n"]).collect()));
    }

    fn add(&self, entry: Entry) {
        // A writer that has given up has said so.
        let _ = self.entries.send(entry);
    }
}
