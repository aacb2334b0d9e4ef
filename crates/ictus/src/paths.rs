//! Comparing paths.

use std::os::unix::fs::MetadataExt;
use std::path::{Component, Path, PathBuf};

/// The absolute path with no `..` in it. It leads to the same file unless a `..` follows a link.
pub fn normal(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for part in std::path::absolute(path).unwrap_or_default().components() {
        match part {
            Component::ParentDir => drop(normal.pop()),
            part => normal.push(part),
        }
    }
    normal
}

/// The path as the set list spells it, since that is how the engine finds a song's place there.
pub fn as_listed<'a>(song: &'a Path, setlist: &'a [PathBuf]) -> &'a Path {
    setlist.iter().find(|listed| normal(listed) == normal(song)).map_or(song, PathBuf::as_path)
}

/// Whether both lead to one file that exists, by whatever symbolic or hard links.
pub fn is_same_file(one: &Path, other: &Path) -> bool {
    let identity = |path: &Path| path.metadata().ok().map(|file| (file.dev(), file.ino()));
    identity(one).is_some_and(|one| identity(other) == Some(one))
}
