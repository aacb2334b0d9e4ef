//! The thread that reads and compiles songs and their sounds, so that no command waits behind it.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{io, mem, thread};

use crossbeam_channel::{Sender, unbounded};
use ictus_engine::{CommandError, Job, Loaded, SongVersion};
use ictus_song::{Disk, Files, text};
use ictus_sound::Band;
use parking_lot::Mutex;

use super::handle::{Event, Handle};
use super::watcher::Watcher;
use crate::sounds::Library;

/// The thread's name.
pub const THREAD: &str = "loader";

/// A piece of work for the loader.
pub struct Order {
    pub job: Job,
    /// The sample rate to load sounds at.
    pub rate: u32,
    /// Whether saving the files of a failed load should lead to another try.
    pub retry_on_save: bool,
}

/// A song that is ready, and the sounds of each of its versions.
pub type Outcome = Result<(Loaded, Vec<(SongVersion, Arc<Band>)>), CommandError>;

/// The disk, as the loader reads it: noting each file that is asked for, even one that is missing.
#[derive(Default)]
pub struct NotedFiles(Mutex<Vec<PathBuf>>);

impl Files for NotedFiles {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.0.lock().push(path.to_owned());
        let bytes = Disk.read(path)?;
        // More likely a save that went wrong than a wish for silence.
        if text::decode(&bytes).is_ok_and(|text| text.trim().is_empty()) {
            return Err(io::Error::new(io::ErrorKind::InvalidData, "the file is empty"));
        }
        Ok(bytes)
    }
}

struct Loader {
    files: Arc<NotedFiles>,
    library: Library,
    watcher: Option<Watcher>,
    /// The files of the last song that loaded.
    in_use: Vec<PathBuf>,
}

/// Starts the thread, which answers each order with [`Event::Loaded`] and each save with
/// [`Event::Saved`]. It ends with the sender, and nobody waits for it.
pub fn spawn(
    files: Arc<NotedFiles>,
    library: Library,
    session: Handle,
) -> io::Result<Sender<Order>> {
    let on_save = session.clone();
    let watcher = Watcher::spawn(move || on_save.post(Event::Saved))
        .inspect_err(|error| tracing::warn!("saves will not be noticed, so use `reload`: {error}"))
        .ok();
    let mut loader = Loader { files, library, watcher, in_use: Vec::new() };
    let (sender, orders) = unbounded();
    thread::Builder::new().name(THREAD.into()).spawn(move || {
        for order in orders {
            session.post(Event::Loaded(Box::new(loader.fill(order))));
        }
    })?;
    Ok(sender)
}

impl Loader {
    fn fill(&mut self, Order { job, rate, retry_on_save }: Order) -> Outcome {
        let outcome =
            catch_unwind(AssertUnwindSafe(|| self.load(job, rate))).unwrap_or_else(|_| {
                Err(CommandError::new("internal", "a fault in ictus kept this song from loading"))
            });
        let mut files = mem::take(&mut *self.files.0.lock());
        match outcome {
            Ok(_) => self.in_use.clone_from(&files),
            Err(_) if retry_on_save => files.extend(self.in_use.iter().cloned()),
            Err(_) => return outcome,
        }
        if let Some(watcher) = &self.watcher {
            watcher.watch(files);
        }
        outcome
    }

    fn load(&mut self, job: Job, rate: u32) -> Outcome {
        let loaded = job.run()?;
        let mut bands = Vec::new();
        for (version, song) in loaded.versions() {
            let sources = song.sources().iter().map(|source| source.path());
            self.files.0.lock().extend(sources.chain(song.sound_files()).map(Path::to_owned));
            let band = self.library.load(song, rate);
            bands.push((version, band.map_err(|error| bad_sound(&error))?));
        }
        Ok((loaded, bands))
    }
}

fn bad_sound(error: &anyhow::Error) -> CommandError {
    CommandError::new("bad-sound", text::printable(&format!("{error:#}")))
}
