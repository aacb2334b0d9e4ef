//! Files that appear whole or not at all.

use std::fs::{self, File};
use std::io::{self, Seek};
use std::path::{Path, PathBuf};

use anyhow::{Context, bail};
use ictus_song::text::printable;

/// A file that is written with no name, and gets one on [`commit`](Self::commit). Until then,
/// whatever has that name is untouched, and even a killed process leaves nothing behind.
pub struct WholeFile {
    draft: File,
    folder: PathBuf,
    target: PathBuf,
}

impl WholeFile {
    /// Begins the file at `path`, or the one that a link there leads to.
    pub fn create(path: &Path) -> anyhow::Result<Self> {
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        if target.exists() && !target.is_file() {
            bail!("{}: it is not an ordinary file", cannot_write(path));
        }
        let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty());
        let folder = folder.unwrap_or(Path::new(".")).to_owned();
        if !folder.is_dir() {
            bail!("{}: there is no such folder", cannot_write(path));
        }
        let draft = tempfile::tempfile_in(&folder).with_context(|| cannot_write(path))?;
        Ok(Self { draft, folder, target })
    }

    /// Where to write.
    pub fn file(&self) -> &File {
        &self.draft
    }

    /// Puts the file in its place, once all of it is on the disk.
    pub fn commit(mut self) -> anyhow::Result<()> {
        self.publish().with_context(|| cannot_write(&self.target))
    }

    /// Only a file with a name can be renamed, so the draft is first copied to one.
    fn publish(&mut self) -> io::Result<()> {
        let mut builder = tempfile::Builder::new();
        let create = |path: &Path| File::create_new(path);
        let mut named = builder.prefix(".ictus-").make_in(&self.folder, create)?;
        self.draft.rewind()?;
        io::copy(&mut self.draft, named.as_file_mut())?;
        if let Ok(old) = fs::metadata(&self.target) {
            // Some file systems keep no permissions, and the music matters more.
            let _ = named.as_file().set_permissions(old.permissions());
        }
        named.as_file().sync_all()?;
        named.persist(&self.target).map(drop).map_err(|error| error.error)
    }
}

/// The start of a message about a file that could not be written.
pub fn cannot_write(path: &Path) -> String {
    format!("cannot write {}", printable(&path.to_string_lossy()))
}
