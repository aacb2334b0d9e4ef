//! Which MIDI ports a running ictus plays to, kept in a file for the day that it is killed.
//!
//! A killed process cannot release its notes, and a song may name a port that no configuration
//! knows. The file is locked while its process lives and removed when that ends in order, so one
//! that can be locked was left by a crash.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::PathBuf;

use ictus_io::midi::{self, Direction, Pacing, Silence};
use serde::{Deserialize, Serialize};

use crate::socket;

const EXTENSION: &str = "ports";

/// One line of the file.
#[derive(Serialize, Deserialize)]
pub struct UsedPort {
    /// The port's name, or the part of it that was asked for.
    pub port: String,
    /// The output's `pace`, if it has one.
    pace: Option<bool>,
}

/// This process's file, once it has an output. Drop it after the notes are released.
#[derive(Default)]
pub struct PortsInUse(Option<(PathBuf, File)>);

impl PortsInUse {
    pub fn add(&mut self, port: &str, pacing: Pacing) {
        let pace = (pacing != Pacing::Auto).then_some(pacing == Pacing::Din);
        if let Err(error) = self.write(&UsedPort { port: port.to_owned(), pace }) {
            tracing::warn!("if ictus is killed, its next start will not silence {port:?}: {error}");
        }
    }

    fn write(&mut self, used: &UsedPort) -> io::Result<()> {
        let (_, file) = match &mut self.0 {
            Some(open) => open,
            None => {
                let path =
                    socket::make_own_folder()?.join(format!("{}.{EXTENSION}", std::process::id()));
                let file = File::options().create(true).append(true).open(&path)?;
                file.try_lock()?;
                self.0.insert((path, file))
            }
        };
        file.write_all(format!("{}\n", serde_json::to_string(used)?).as_bytes())
    }
}

impl Drop for PortsInUse {
    fn drop(&mut self) {
        self.0.iter().for_each(|(path, _)| drop(fs::remove_file(path)));
    }
}

/// The ports of each of this user's ictus processes that was killed, by its file.
pub fn left_by_crashes() -> Vec<(PathBuf, Vec<UsedPort>)> {
    let entries =
        socket::existing_own_folder().into_iter().flat_map(fs::read_dir).flatten().flatten();
    let files = entries.map(|it| it.path()).filter(|it| it.extension() == Some(EXTENSION.as_ref()));
    let read = |path: PathBuf| {
        // An empty file is one that its process is about to lock.
        let file =
            File::open(&path).ok().filter(|it| it.metadata().is_ok_and(|it| it.len() > 0))?;
        file.try_lock_shared().ok()?;
        let text = io::read_to_string(file).ok()?;
        Some((path, text.lines().flat_map(serde_json::from_str).collect()))
    };
    files.filter_map(read).collect()
}

/// Silences those ports, and forgets them.
pub fn silence_after_crashes() {
    for (file, ports) in left_by_crashes() {
        for used in ports {
            let Ok(port) = midi::find(&used.port, Direction::Output) else { continue };
            let mut extent = Silence::default();
            extent.unpaced = !used.pace.unwrap_or(port.is_hardware());
            // On a cable that would hold up the start for two seconds.
            extent.every_note = extent.unpaced;
            match midi::silence(&port, extent) {
                Ok(()) => {
                    tracing::info!("silenced {:?}, where a killed ictus was playing", port.name())
                }
                Err(error) => tracing::warn!("notes may be left on after a crash: {error}"),
            }
        }
        let _ = fs::remove_file(file);
    }
}
