//! Where a song's files come from.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::smf::MAX_FILE_BYTES;
use crate::text::read_limited;

/// A way to read a song and the MIDI files and instruments that it names: the disk, or copies kept elsewhere.
pub trait Files: Send + Sync {
    /// The whole content of a file.
    fn read(&self, path: &Path) -> io::Result<Vec<u8>>;

    /// The instrument files that a song can name without a path. By default there are none.
    fn instruments(&self) -> Vec<PathBuf> {
        Vec::new()
    }
}

/// The file system. It refuses files of more than 16 MiB without reading them.
#[derive(Clone, Copy, Debug, Default)]
pub struct Disk;

impl Files for Disk {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        read_limited(path, MAX_FILE_BYTES)
    }
}

/// A file as it was when a song was loaded from it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SourceFile {
    path: PathBuf,
    bytes: Arc<[u8]>,
}

impl SourceFile {
    pub(crate) fn new(path: &Path, bytes: impl Into<Arc<[u8]>>) -> Self {
        Self { path: path.into(), bytes: bytes.into() }
    }

    /// The path that was given to [`Files::read`].
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The content.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }
}

/// Whether the text of a `sysex` key names a file, and is not bytes.
pub(crate) fn is_sysex_file(text: &str) -> bool {
    Path::new(text.trim()).extension().is_some_and(|ending| ending.eq_ignore_ascii_case("syx"))
}
