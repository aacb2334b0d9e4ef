//! Comparing paths without touching the disk.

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
