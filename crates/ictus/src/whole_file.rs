//! Files that appear whole or not at all.

use std::fs::{self, File};
use std::io;
use std::os::fd::AsRawFd;
use std::path::{Path, PathBuf};

use anyhow::{Context, bail};
use ictus_song::text::printable;
use rustix::fs::{AtFlags, CWD, Mode, OFlags};
use tempfile::TempPath;

/// A file that gets its name on [`commit`](Self::commit). Until then, whatever has that name is
/// untouched. Where the file system allows, it has no name meanwhile, so that even a killed process
/// leaves nothing behind.
pub struct WholeFile {
    draft: File,
    /// Its hidden name, on a file system such as FAT, where every file must have one.
    draft_name: Option<TempPath>,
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
        let (draft, draft_name) = match nameless(&folder) {
            Ok(draft) => (draft, None),
            Err(_) => hidden(&folder, |path| File::create_new(path))
                .map(|(draft, name)| (draft, Some(name)))
                .with_context(|| cannot_write(path))?,
        };
        Ok(Self { draft, draft_name, folder, target })
    }

    /// Where to write.
    pub fn file(&self) -> &File {
        &self.draft
    }

    /// Puts the file in its place, once all of it is on the disk.
    pub fn commit(mut self) -> anyhow::Result<()> {
        self.publish().with_context(|| cannot_write(&self.target))
    }

    fn publish(&mut self) -> io::Result<()> {
        if let Ok(old) = fs::metadata(&self.target) {
            // Some file systems keep no permissions, and the music matters more.
            let _ = self.draft.set_permissions(old.permissions());
        }
        self.draft.sync_all()?;
        // A link cannot replace a file, so a hidden one is made and then renamed.
        let link = |name: &Path| {
            let draft = path_of_open(&self.draft);
            Ok(rustix::fs::linkat(CWD, draft, CWD, name, AtFlags::SYMLINK_FOLLOW)?)
        };
        let name = match self.draft_name.take() {
            Some(name) => name,
            None => hidden(&self.folder, link)?.1,
        };
        name.persist(&self.target).map_err(|error| error.error)
    }
}

/// A file in `folder` that has no name yet, and can be given one.
fn nameless(folder: &Path) -> io::Result<File> {
    let flags = OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC;
    let file = File::from(rustix::fs::open(folder, flags, Mode::from_raw_mode(0o666))?);
    fs::metadata(path_of_open(&file)).map(|_| file)
}

fn path_of_open(file: &File) -> String {
    format!("/proc/self/fd/{}", file.as_raw_fd())
}

/// Has `make` make a file in `folder` under an unused name, and removes it unless that is persisted.
fn hidden<T>(folder: &Path, make: impl FnMut(&Path) -> io::Result<T>) -> io::Result<(T, TempPath)> {
    Ok(tempfile::Builder::new().prefix(".ictus-").make_in(folder, make)?.into_parts())
}

/// The start of a message about a file that could not be written.
pub fn cannot_write(path: &Path) -> String {
    format!("cannot write {}", printable(&path.to_string_lossy()))
}

#[cfg(test)]
mod tests {
    use std::io::Write;
    use std::os::unix::fs::MetadataExt;

    use super::*;

    #[test]
    fn the_draft_itself_becomes_the_file_so_no_room_is_needed_for_a_copy() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("song.wav");
        fs::write(&path, "old").unwrap();
        let whole = WholeFile::create(&path).unwrap();
        whole.file().write_all(b"new").unwrap();
        let draft = whole.file().try_clone().unwrap();
        assert_eq!(fs::read(&path).unwrap(), b"old");
        whole.commit().unwrap();
        assert_eq!(fs::read(&path).unwrap(), b"new");
        assert_eq!(fs::metadata(&path).unwrap().ino(), draft.metadata().unwrap().ino());
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    }
}
