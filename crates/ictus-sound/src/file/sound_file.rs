//! A sound file that has been looked through.

use std::panic::catch_unwind;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ictus_time::Nanos;

use super::detect;
use super::layout::Layout;
use super::reader::Reader;
use super::scan::{Contents, scan};
use crate::error::{Cause, open_regular};
use crate::{FileStamp, SoundError};

/// A mono or stereo WAV, AIFF, FLAC, Ogg Vorbis or MP3 file that can be played. It holds none of
/// the sound, and keeps no file open.
#[derive(Debug)]
pub struct SoundFile {
    path: PathBuf,
    stamp: FileStamp,
    layout: Layout,
    contents: Contents,
}

impl SoundFile {
    /// Checks a file, whatever its name ends in. A compressed file is read once through to do so.
    /// Of a damaged one, what is whole can be played, and [`Self::warning`] says what is not.
    pub fn open(path: &Path) -> Result<Self, SoundError> {
        let checked = catch_unwind(|| Self::check(path)).unwrap_or(Err(Cause::Panic));
        checked.map_err(|cause| SoundError::new(path, cause))
    }

    fn check(path: &Path) -> Result<Self, Cause> {
        let file = Arc::new(open_regular(path)?);
        let metadata = file.metadata()?;
        let is_named_mp3 = path.extension().is_some_and(|it| it.eq_ignore_ascii_case("mp3"));
        let layout = detect::layout(&file, metadata.len(), is_named_mp3)?;
        let contents = scan(&file, &layout)?;
        Ok(Self { path: path.to_owned(), stamp: FileStamp::of(&metadata), layout, contents })
    }

    /// Where it is.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// How long it lasts.
    pub fn duration(&self) -> Nanos {
        Nanos::from_secs_f64(self.frames() as f64 / f64::from(self.rate()))
    }

    /// How it is damaged, if only some of it can be played.
    pub fn warning(&self) -> Option<SoundError> {
        let damage = self.contents.damage.as_ref()?;
        Some(SoundError::new(&self.path, Cause::damaged(format!("{damage}; what is whole plays"))))
    }

    pub(crate) fn rate(&self) -> u32 {
        self.contents.rate
    }

    pub(crate) fn frames(&self) -> u64 {
        self.contents.frames
    }

    pub(crate) fn reader(&self) -> Result<Reader, Cause> {
        let file = open_regular(&self.path)?;
        Ok(Reader::new(file, self.stamp, self.layout.clone(), self.contents.clone()))
    }
}
