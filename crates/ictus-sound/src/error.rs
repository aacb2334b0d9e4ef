//! Why a sound file cannot be used.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

/// A missing, damaged or unsupported sound file. Its text names the file and the cause.
#[derive(Debug, thiserror::Error)]
#[error("{}: {cause}", printable(path))]
pub struct SoundError {
    path: PathBuf,
    cause: Cause,
}

impl SoundError {
    pub(crate) fn new(path: &Path, cause: Cause) -> Self {
        Self { path: path.to_owned(), cause }
    }

    /// The file at fault.
    pub fn path(&self) -> &Path {
        &self.path
    }
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum Cause {
    #[error("cannot read it: {0}")]
    Unreadable(io::Error),
    #[error("it is damaged: {0}")]
    Damaged(String),
    #[error("{0}")]
    Unsupported(String),
    #[error("it has been written over since the song was loaded")]
    Changed,
    #[error("a fault in ictus kept some of it from being read")]
    Panic,
}

impl Cause {
    pub fn damaged(how: impl Into<String>) -> Self {
        Self::Damaged(how.into())
    }

    pub fn unsupported(why: impl Into<String>) -> Self {
        Self::Unsupported(why.into())
    }

    pub fn no_sound() -> Self {
        Self::unsupported("it holds no sound")
    }

    /// Its text, without the words that say that the file is damaged.
    pub fn detail(&self) -> String {
        match self {
            Self::Damaged(how) => how.clone(),
            other => other.to_string(),
        }
    }

    pub fn cut_short() -> Self {
        Self::damaged("it ends too early")
    }
}

impl From<io::Error> for Cause {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::UnexpectedEof => Self::cut_short(),
            _ => Self::Unreadable(error),
        }
    }
}

/// Opens a regular file only, since a pipe or a device could block for ever.
pub(crate) fn open_regular(path: &Path) -> Result<File, Cause> {
    if !fs::metadata(path)?.is_file() {
        return Err(Cause::unsupported("it is not a regular file"));
    }
    Ok(File::open(path)?)
}

fn printable(path: &Path) -> String {
    let show = |c: char| if c.is_control() { c.escape_default().collect() } else { c.to_string() };
    path.to_string_lossy().chars().map(show).collect()
}
