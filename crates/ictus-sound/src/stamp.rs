//! Telling whether a file has changed, without reading it.

use std::fs::Metadata;
use std::time::SystemTime;

/// Differs from an earlier one once the file has been written to, or another has taken its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FileStamp {
    length: u64,
    modified: Option<SystemTime>,
    /// Stems of one song are equally long, and are often exported within the same second.
    inode: u64,
}

impl FileStamp {
    /// The stamp of a file as it was when `metadata` was read.
    pub fn of(metadata: &Metadata) -> Self {
        #[cfg(unix)]
        let inode = std::os::unix::fs::MetadataExt::ino(metadata);
        #[cfg(not(unix))]
        let inode = 0;
        Self { length: metadata.len(), modified: metadata.modified().ok(), inode }
    }
}
