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
