//! The thread that reads and compiles songs and their sounds, so that the control thread stays free.

use std::collections::HashSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{io, mem, thread};

use crossbeam_channel::{Sender, unbounded};
use ictus_engine::{CommandError, Job, Loaded, SongVersion};
use ictus_song::{Files, text};
use ictus_sound::Band;
use parking_lot::Mutex;

use super::watcher::Watcher;
use crate::config::Config;
use crate::fault;
use crate::fault_injection;
use crate::song_files::SongFiles;
use crate::sounds::{Library, Neighbours};

/// A song that is ready, and the sounds of each of its versions.
pub type Ready = (Loaded, Vec<(SongVersion, Arc<Band>)>);

/// What a job came to.
pub struct Outcome {
    pub result: Result<Ready, CommandError>,
    /// Every file that it read, or tried to, in that order.
    pub files: Vec<PathBuf>,
}

/// The disk, as the loader reads it. Each file that is asked for, even one that is missing, is
/// noted, and is watched before it is read so that no save slips between the two.
pub struct WatchedFiles {
    disk: SongFiles,
    noted: Mutex<Vec<PathBuf>>,
    watcher: Option<Watcher>,
}

impl WatchedFiles {
    /// `on_saved` is given the files of each save.
    pub fn new(disk: SongFiles, on_saved: impl Fn(HashSet<PathBuf>) + Send + 'static) -> Self {
        let watcher = Watcher::spawn(on_saved)
            .inspect_err(|error| tracing::warn!("saves will not be noticed; use `reload`: {error}"))
            .ok();
        Self { disk, noted: Mutex::default(), watcher }
    }

    /// Ceases to watch any file but these.
    pub fn keep_only(&self, files: Vec<PathBuf>) {
        if let Some(watcher) = &self.watcher {
            watcher.keep_only(files);
        }
    }

    fn note(&self, files: Vec<PathBuf>) {
        self.noted.lock().extend(files.iter().cloned());
        if let Some(watcher) = &self.watcher {
            watcher.add(files);
        }
    }
}

impl Files for WatchedFiles {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.note(vec![path.to_owned()]);
        let bytes = self.disk.read(path)?;
        // More likely a save that went wrong than a wish for silence.
        if text::decode(&bytes).is_ok_and(|text| text.trim().is_empty()) {
            return Err(io::Error::new(io::ErrorKind::InvalidData, "the file is empty"));
        }
        Ok(bytes)
    }

    fn instruments(&self) -> Vec<PathBuf> {
        self.disk.instruments()
    }
}

/// The control thread's end of the loader. Nothing here waits.
pub struct Loader {
    /// Each with the sample rate to load its sounds at.
    jobs: Sender<(Job, u32)>,
}

impl Loader {
    /// Starts the thread, which answers each job through `on_loaded`.
    pub fn spawn(
        files: Arc<WatchedFiles>,
        config: &Config,
        on_loaded: impl Fn(Outcome) + Send + 'static,
    ) -> io::Result<Self> {
        let library = Library::new(config.audio.soundfont.clone()).opening_streams();
        let neighbours = Neighbours::spawn(&library, config)?;
        let mut worker = Worker { files, library, neighbours };
        let (jobs, waiting) = unbounded();
        fault::spawn_dispensable(thread::Builder::new().name("loader".into()), move || {
            for (job, rate) in waiting {
                on_loaded(worker.run(job, rate));
            }
        })?;
        Ok(Self { jobs })
    }

    pub fn begin(&self, job: Job, rate: u32) {
        // The thread catches its panics, so it is there for as long as the sender.
        let _ = self.jobs.send((job, rate));
    }
}

struct Worker {
    files: Arc<WatchedFiles>,
    library: Library,
    neighbours: Neighbours,
}

impl Worker {
    fn run(&mut self, job: Job, rate: u32) -> Outcome {
        let result = catch_unwind(AssertUnwindSafe(|| self.load(job, rate))).unwrap_or_else(|_| {
            Err(CommandError::new("internal", "a fault in ictus kept this song from loading"))
        });
        Outcome { result, files: mem::take(&mut *self.files.noted.lock()) }
    }

    fn load(&mut self, job: Job, rate: u32) -> Result<Ready, CommandError> {
        fault_injection::check();
        let loaded = job.run()?;
        let mut bands = Vec::new();
        for (version, song) in loaded.versions() {
            self.files.note(song.sound_files().into_iter().map(Path::to_owned).collect());
            let band = self.library.load(song, rate);
            bands.push((version, band.map_err(|error| bad_sound(&error))?));
        }
        self.library.take_warnings().iter().for_each(|warning| tracing::warn!("{warning}"));
        if let Some(latest) = loaded.versions().last().and_then(|(_, song)| song.path()) {
            self.neighbours.keep_ready_around(latest, rate);
        }
        Ok((loaded, bands))
    }
}

fn bad_sound(error: &anyhow::Error) -> CommandError {
    CommandError::new("bad-sound", text::printable(&format!("{error:#}")))
}
