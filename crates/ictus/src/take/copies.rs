//! A take's copies of the songs that were loaded.
//!
//! Each version has a numbered folder that mirrors the smallest folder holding the song and its
//! files, so the names inside the song need no rewriting.

use std::path::{Path, PathBuf};
use std::{fs, io};

use ictus_song::{Disk, Files, Song, SourceFile};
use parking_lot::Mutex;

use crate::paths::normal;
use crate::song_files::{INSTRUMENTS, SongFiles, instruments_in};

/// The files of one version of a song.
pub struct Version {
    /// The song comes first.
    sources: Vec<SourceFile>,
    /// Those that are named relative to the song.
    sounds: Vec<PathBuf>,
}

/// A folder that stands for another.
#[derive(Clone)]
pub struct Mirror {
    pub copy: PathBuf,
    pub original: PathBuf,
}

impl Version {
    pub fn of(song: &Song) -> Self {
        let folder = song.path().and_then(Path::parent).unwrap_or(Path::new(""));
        let nearby = |sound: &&Path| {
            sound.starts_with(folder) && sound.is_absolute() == folder.is_absolute()
        };
        let sounds = song.sound_files().into_iter().filter(nearby).map(Path::to_owned).collect();
        Self { sources: song.sources().to_vec(), sounds }
    }

    /// The song's own file.
    pub fn song(&self) -> Option<&Path> {
        self.sources.first().map(SourceFile::path)
    }

    /// The smallest folder that holds every file.
    pub fn root(&self) -> PathBuf {
        let files =
            self.sources.iter().map(SourceFile::path).chain(self.sounds.iter().map(AsRef::as_ref));
        let files: Vec<PathBuf> = files.map(normal).collect();
        let mut folders = files.first().into_iter().flat_map(|song| song.ancestors().skip(1));
        let root = folders.find(|folder| files.iter().all(|file| file.starts_with(folder)));
        root.unwrap_or(Path::new("/")).to_owned()
    }

    /// Puts into the mirror whichever files it lacks. Sounds are large, so they are only linked.
    pub fn store(&self, mirror: &Mirror) -> io::Result<()> {
        let lacking = |path| mirror.of(path).filter(|copy| fs::symlink_metadata(copy).is_err());
        for source in &self.sources {
            let Some(copy) = lacking(source.path()) else { continue };
            let folder = make_folder_for(&copy)?;
            let mut file =
                tempfile::Builder::new().make_in(folder, |path| fs::File::create_new(path))?;
            io::Write::write_all(&mut file, source.bytes())?;
            file.as_file().sync_data()?;
            file.persist(copy)?;
        }
        for sound in &self.sounds {
            let (Some(link), Ok(sound)) = (lacking(sound), sound.canonicalize()) else { continue };
            make_folder_for(&link)?;
            // Some file systems have no links, and the take is worth having without its sounds.
            let _ =
                fs::hard_link(&sound, &link).or_else(|_| std::os::unix::fs::symlink(sound, link));
        }
        Ok(())
    }
}

fn make_folder_for(file: &Path) -> io::Result<&Path> {
    let folder = file.parent().unwrap_or(file);
    fs::create_dir_all(folder).map(|()| folder)
}

impl Mirror {
    /// Where the copy of a file belongs.
    pub fn of(&self, file: &Path) -> Option<PathBuf> {
        Some(self.copy.join(normal(file).strip_prefix(&self.original).ok()?))
    }

    /// The file that this is the copy of.
    pub fn original_of(&self, copy: &Path) -> Option<PathBuf> {
        Some(self.original.join(normal(copy).strip_prefix(&self.copy).ok()?))
    }
}

/// The disk, except that a copied song that names a file by its full path gets the copy of that.
#[derive(Default)]
pub struct Copies {
    pub mirrors: Vec<Mirror>,
    pub disk: SongFiles,
    /// The one that was read from last.
    current: Mutex<Option<Mirror>>,
}

impl Copies {
    pub fn add(&mut self, copy: &Path, original: PathBuf) {
        self.mirrors.push(Mirror { copy: normal(copy), original });
    }
}

impl Files for Copies {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let (normal, mut current) = (normal(path), self.current.lock());
        if let Some(mirror) = self.mirrors.iter().find(|mirror| normal.starts_with(&mirror.copy)) {
            *current = Some(mirror.clone());
            return Disk.read(&normal);
        }
        let copy = current.as_ref().and_then(|mirror| mirror.of(path)).filter(|copy| copy.exists());
        Disk.read(copy.as_deref().unwrap_or(path))
    }

    /// A copied song gets the instruments that were copied with it, wherever the take has gone. They
    /// lie as far down in its folder as they lay below what they had in common with the song.
    fn instruments(&self) -> Vec<PathBuf> {
        const DEEPEST: usize = 64;
        let Some(mirror) = self.current.lock().clone() else { return self.disk.instruments() };
        let was_in_the_folder = |copy: &PathBuf| {
            mirror.original_of(copy).is_some_and(|path| path.iter().any(|it| it == INSTRUMENTS))
        };
        let mut all = instruments_in(&mirror.copy, DEEPEST);
        all.retain(was_in_the_folder);
        // One that a `set` brought in may lie outside the folder that was copied.
        let mut others = self.disk.instruments();
        others.retain(|other| all.iter().all(|copy| copy.file_name() != other.file_name()));
        [all, others].concat()
    }
}
