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

use super::drill;
use super::handle::{Event, Handle};
use super::watcher::Watcher;
use crate::fault;
use crate::sounds::Library;

/// A song that is ready, and the sounds of each of its versions.
pub type Ready = (Loaded, Vec<(SongVersion, Arc<Band>)>);

/// What a job came to.
pub struct Outcome {
    pub result: Result<Ready, CommandError>,
    /// Every file that it read, or tried to.
    pub files: Vec<PathBuf>,
}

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

/// The control thread's end of the loader. Nothing here waits.
pub struct Loader {
    /// Each with the sample rate to load its sounds at.
    jobs: Sender<(Job, u32)>,
    watcher: Option<Arc<Watcher>>,
    /// The files of the last song that loaded.
    in_use: Vec<PathBuf>,
    /// Those that a broken version of it asks for.
    wanted: Vec<PathBuf>,
}

impl Loader {
    /// Starts the thread, which answers each job with [`Event::Loaded`] and each save with
    /// [`Event::Saved`]. Nobody waits for it to end.
    pub fn spawn(files: Arc<NotedFiles>, library: Library, session: Handle) -> io::Result<Self> {
        let on_save = session.clone();
        let watcher = Watcher::spawn(move || on_save.post(Event::Saved))
            .inspect_err(|error| tracing::warn!("saves will not be noticed; use `reload`: {error}"))
            .ok()
            .map(Arc::new);
        let mut worker = Worker { files, library, watcher: watcher.clone() };
        let (jobs, waiting) = unbounded();
        fault::spawn_dispensable(thread::Builder::new().name("loader".into()), move || {
            for (job, rate) in waiting {
                session.post(Event::Loaded(Box::new(worker.run(job, rate))));
            }
        })?;
        Ok(Self { jobs, watcher, in_use: Vec::new(), wanted: Vec::new() })
    }

    /// Begins a job, whose outcome must then be given to [`Self::settle`].
    pub fn begin(&self, job: Job, rate: u32) {
        // The thread catches its panics, so it is there for as long as the sender.
        let _ = self.jobs.send((job, rate));
    }

    /// Decides what is watched from now on, by what became of the files of a job.
    pub fn settle(&mut self, files: Vec<PathBuf>, fate: Fate) {
        match fate {
            Fate::Playing => (self.in_use, self.wanted) = (files, Vec::new()),
            Fate::AwaitsMending => self.wanted = files,
            Fate::Refused => {}
        }
        if let Some(watcher) = &self.watcher {
            watcher.keep_only([&self.in_use[..], &self.wanted].concat());
        }
    }
}

/// What became of a job's song.
pub enum Fate {
    Playing,
    /// It failed, and should be tried again when one of its files is saved.
    AwaitsMending,
    Refused,
}

struct Worker {
    files: Arc<NotedFiles>,
    library: Library,
    watcher: Option<Arc<Watcher>>,
}

impl Worker {
    fn run(&mut self, job: Job, rate: u32) -> Outcome {
        let result = catch_unwind(AssertUnwindSafe(|| self.load(job, rate))).unwrap_or_else(|_| {
            Err(CommandError::new("internal", "a fault in ictus kept this song from loading"))
        });
        let files = mem::take(&mut *self.files.0.lock());
        if let Some(watcher) = &self.watcher {
            watcher.add(files.clone());
        }
        Outcome { result, files }
    }

    fn load(&mut self, job: Job, rate: u32) -> Result<Ready, CommandError> {
        drill::check();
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
