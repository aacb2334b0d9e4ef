//! The files that a render reads, and so must not write over.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ictus_engine::{Notice, Record};
use ictus_song::{Files, Song, SourceFile};
use parking_lot::Mutex;

use crate::paths::is_same_file;
use crate::take::{Mirror, Performance};

/// The paths noted so far. Clones share them.
#[derive(Clone, Default)]
pub struct Inputs(Arc<Mutex<Noted>>);

#[derive(Default)]
struct Noted {
    paths: Vec<PathBuf>,
    mirrors: Vec<Mirror>,
}

impl Inputs {
    /// Notes a file, and if it is a take's copy, the one that it was made from.
    pub fn add(&self, path: &Path) {
        let Noted { paths, mirrors } = &mut *self.0.lock();
        if !paths.iter().any(|known| known == path) {
            paths.push(path.to_owned());
            paths.extend(mirrors.iter().filter_map(|mirror| mirror.original_of(path)));
        }
    }

    pub fn add_song(&self, song: &Song) {
        let sources = song.sources().iter().map(SourceFile::path);
        sources.chain(song.sound_files()).for_each(|path| self.add(path));
    }

    /// Notes the first song, and from now on each file that the engine reads, even for a song that
    /// then fails to load. The engine reads no sounds: [`Self::add_record`] learns of those.
    pub fn watch(&self, performance: &mut Performance) {
        self.0.lock().mirrors.clone_from(&performance.mirrors);
        self.add_song(&performance.song);
        let files = Arc::clone(&performance.settings.files);
        performance.settings.files = Arc::new(NotingFiles { files, inputs: self.clone() });
    }

    /// Notes the song that a command has brought in, if this is about one.
    pub fn add_record(&self, record: &Record<'_>) {
        if let Record::Notice(Notice::Acted { song: Some((_, song)), .. }) = record {
            self.add_song(song);
        }
    }

    /// Whether `path` leads to one of them, by whatever links.
    pub fn include(&self, path: &Path) -> bool {
        self.0.lock().paths.iter().any(|input| is_same_file(path, input))
    }
}

struct NotingFiles {
    files: Arc<dyn Files>,
    inputs: Inputs,
}

impl Files for NotingFiles {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.inputs.add(path);
        self.files.read(path)
    }

    fn instruments(&self) -> Vec<PathBuf> {
        self.files.instruments()
    }
}
