//! Files that appear whole or not at all.

use std::fs::{self, File, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use anyhow::{Context, bail};
use ictus_song::text::printable;
use tempfile::NamedTempFile;

/// A file that is written under another name beside its own, and takes its own on
/// [`commit`](Self::commit). If it is dropped before, whatever had that name is untouched.
pub struct WholeFile {
    draft: NamedTempFile,
    target: PathBuf,
}

impl WholeFile {
    /// Begins the file at `path`, or the one that a link there leads to.
    pub fn create(path: &Path) -> anyhow::Result<Self> {
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let permissions = match fs::metadata(&target) {
            Ok(old) if old.is_file() => old.permissions(),
            Ok(_) => bail!("{}: it is not an ordinary file", cannot_write(path)),
            // The mask of the process takes from these, as from any new file's.
            Err(_) => Permissions::from_mode(0o666),
        };
        let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty());
        let folder = folder.unwrap_or(Path::new("."));
        if !folder.is_dir() {
            bail!("{}: there is no such folder", cannot_write(path));
        }
        let mut builder = tempfile::Builder::new();
        let draft = builder.prefix(".ictus-").permissions(permissions).tempfile_in(folder);
        Ok(Self { draft: draft.with_context(|| cannot_write(path))?, target })
    }

    /// Where to write.
    pub fn file(&self) -> &File {
        self.draft.as_file()
    }

    /// Puts the file in its place, once all of it is on the disk.
    pub fn commit(self) -> anyhow::Result<()> {
        let failure = cannot_write(&self.target);
        self.file().sync_all().context(failure.clone())?;
        self.draft.persist(&self.target).map(drop).map_err(|error| error.error).context(failure)
    }
}

/// The start of a message about a file that could not be written.
pub fn cannot_write(path: &Path) -> String {
    format!("cannot write {}", printable(&path.to_string_lossy()))
}
