//! Keeping the sounds of the next and the previous song ready, so that changing song is quick.

use std::path::{Path, PathBuf};
use std::{io, mem, thread};

use crossbeam_channel::{Receiver, Sender, unbounded};

use super::library::Library;
use crate::config::Config;
use crate::fault;
use crate::paths::normal;
use crate::song_files::SongFiles;

/// What the samples and fonts of each neighbour may take. Backing tracks take none of it.
const BYTES_EACH: u64 = 96 << 20;
/// Reading ahead gives way to everything else.
const NICENESS: i32 = 10;

/// The thread that reads ahead. It ends when this is dropped.
pub struct Neighbours {
    setlist: Vec<PathBuf>,
    /// The song whose neighbours are kept ready, and the rate.
    centre: Option<(PathBuf, u32)>,
    /// The songs to keep ready, the likelier first, and the rate for their samples.
    requests: Sender<(Vec<PathBuf>, u32)>,
}

impl Neighbours {
    /// What is read is there for `library` to load.
    pub fn spawn(library: &Library, config: &Config) -> io::Result<Self> {
        let (library, (requests, inbox)) = (library.share(), unbounded());
        let files = config.files.clone();
        let thread = thread::Builder::new().name("neighbours".into());
        fault::spawn_dispensable(thread, move || read_ahead(library, &files, &inbox))?;
        Ok(Self { setlist: config.setlist.clone(), centre: None, requests })
    }

    /// Says which song has been loaded. Outside the set list, the next song is its first.
    pub fn keep_ready_around(&mut self, song: &Path, rate: u32) {
        let song = normal(song);
        let centre = Some((song.clone(), rate));
        if mem::replace(&mut self.centre, centre) == self.centre {
            return;
        }
        let indexes = match self.setlist.iter().position(|listed| normal(listed) == song) {
            Some(index) => [Some(index + 1), index.checked_sub(1)],
            None => [Some(0), None],
        };
        let songs = indexes.into_iter().filter_map(|index| self.setlist.get(index?).cloned());
        // Without the thread, songs are only slower to load.
        let _ = self.requests.send((songs.collect(), rate));
    }
}

fn read_ahead(mut library: Library, files: &SongFiles, inbox: &Receiver<(Vec<PathBuf>, u32)>) {
    // On Linux this is for the calling thread alone. If it is refused, reading ahead still works.
    if cfg!(target_os = "linux") {
        let _ = rustix::process::setpriority_process(None, NICENESS);
    }
    let mut ready = Vec::new();
    while let Ok(request) = inbox.recv() {
        let (songs, rate) = inbox.try_iter().last().unwrap_or(request);
        ready.retain(|(song, _)| songs.contains(song));
        for path in songs.into_iter().take_while(|_| inbox.is_empty()) {
            // A mistake is reported when the set list is checked, and when the song is chosen.
            let Ok(song) = files.load(&path) else { continue };
            let instruments = library.read_ahead(&song, rate, BYTES_EACH);
            ready.retain(|(other, _)| *other != path);
            ready.push((path, instruments));
        }
    }
}
