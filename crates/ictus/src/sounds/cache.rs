//! What has been read from sound files, found again by path for as long as the file is unchanged.

use std::collections::HashMap;
use std::fs;
use std::hash::Hash;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Weak};

use ictus_sound::{FileStamp, Sample, SoundError, SoundFile, SoundFont};
use parking_lot::Mutex;

/// Any thread may ask, and none waits while another reads a file.
#[derive(Default)]
pub struct Cache {
    /// These take next to no memory, so all are kept.
    files: Table<PathBuf, Arc<SoundFile>>,
    /// Samples and fonts are found for as long as some song's band holds them.
    samples: Table<(PathBuf, u32), Weak<Sample>>,
    fonts: Table<PathBuf, Weak<SoundFont>>,
}

type Table<K, V> = Mutex<HashMap<K, (FileStamp, V)>>;

impl Cache {
    pub fn file(&self, path: &Path) -> Result<Arc<SoundFile>, SoundError> {
        let stamp = stamp(path);
        if let Some(file) = find(&self.files, &path.to_owned(), stamp) {
            return Ok(file);
        }
        let file = Arc::new(SoundFile::open(path)?);
        // Another thread may have been quicker, and a song may be playing what it read.
        let file = find(&self.files, &path.to_owned(), stamp).unwrap_or(file);
        self.files.lock().extend(stamp.map(|stamp| (path.to_owned(), (stamp, Arc::clone(&file)))));
        Ok(file)
    }

    pub fn sample(&self, path: &Path, rate: u32) -> Result<Arc<Sample>, SoundError> {
        let read = || Sample::load(&*self.file(path)?, rate);
        find_or_read(&self.samples, (path.to_owned(), rate), stamp(path), read)
    }

    pub fn font(&self, path: &Path) -> Result<Arc<SoundFont>, SoundError> {
        find_or_read(&self.fonts, path.to_owned(), stamp(path), || SoundFont::load(path))
    }
}

fn stamp(path: &Path) -> Option<FileStamp> {
    fs::metadata(path).ok().map(|metadata| FileStamp::of(&metadata))
}

fn find<K: Eq + Hash, V: Clone>(
    table: &Table<K, V>,
    key: &K,
    stamp: Option<FileStamp>,
) -> Option<V> {
    table.lock().get(key).filter(|(known, _)| Some(*known) == stamp).map(|(_, kept)| kept.clone())
}

fn find_or_read<K: Eq + Hash, T>(
    table: &Table<K, Weak<T>>,
    key: K,
    stamp: Option<FileStamp>,
    read: impl FnOnce() -> Result<T, SoundError>,
) -> Result<Arc<T>, SoundError> {
    let kept = || find(table, &key, stamp).and_then(|kept| kept.upgrade());
    if let Some(kept) = kept() {
        return Ok(kept);
    }
    let fresh = Arc::new(read()?);
    let fresh = kept().unwrap_or(fresh);
    let mut table = table.lock();
    table.retain(|_, (_, kept)| kept.strong_count() > 0);
    table.extend(stamp.map(|stamp| (key, (stamp, Arc::downgrade(&fresh)))));
    Ok(fresh)
}
