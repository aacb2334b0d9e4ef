//! The control socket: where it is, and who holds it.

use std::fs::{self, DirBuilder, File, Permissions};
use std::io::{self, ErrorKind};
use std::os::unix::fs::{DirBuilderExt, FileTypeExt, MetadataExt, PermissionsExt};
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{env, thread};

use anyhow::{Context, bail, ensure};
use rustix::net::{self, AddressFamily, SocketAddrUnix, SocketFlags, SocketType};
use rustix::process::geteuid;

/// Where the system service listens.
const SERVICE_SOCKET: &str = "/run/ictus/ictus.sock";
const NAME: &str = "ictus.sock";
/// The owner and the group, and nobody else.
const MODE: u32 = 0o660;
const BACKLOG: i32 = 512;

/// A listening socket. Dropping it removes its file.
pub struct Socket {
    listener: UnixListener,
    path: PathBuf,
    inode: u64,
}

impl Socket {
    /// Listens at `asked`, or at this user's usual place. It replaces a socket that nobody answers
    /// on, and leaves anything else alone.
    pub fn bind(asked: Option<&Path>) -> anyhow::Result<Self> {
        let path = match asked {
            Some(path) => std::path::absolute(path)?,
            None => own_folder().join(NAME),
        };
        let bind = || {
            let folder = path.parent().unwrap_or(&path);
            let mode = if asked.is_some() { 0o750 } else { 0o700 };
            DirBuilder::new().recursive(true).mode(mode).create(folder)?;
            ensure!(asked.is_some() || is_ours(folder), "its folder belongs to another user");
            let _lock = lock_folder(folder);
            clear_stale(&path)?;
            let listener = listen(&path)?;
            Ok(Self { listener, inode: fs::metadata(&path)?.ino(), path: path.clone() })
        };
        bind().with_context(|| format!("cannot listen on {}", path.display()))
    }

    /// Another handle on the listening end, for the thread that accepts clients.
    pub fn listener(&self) -> io::Result<UnixListener> {
        self.listener.try_clone()
    }

    /// Where it listens.
    pub fn path(&self) -> &Path {
        &self.path
    }
}

impl Drop for Socket {
    fn drop(&mut self) {
        if fs::metadata(&self.path).is_ok_and(|file| file.ino() == self.inode) {
            let _ = fs::remove_file(&self.path);
        }
    }
}

/// Connects to `asked`, or else to this user's ictus, or else to the service.
pub fn connect(asked: Option<&Path>) -> anyhow::Result<(UnixStream, PathBuf)> {
    let places: Vec<PathBuf> = match asked {
        Some(path) => vec![path.into()],
        None => {
            let own = existing_own_folder();
            own.map(|folder| folder.join(NAME)).into_iter().chain([SERVICE_SOCKET.into()]).collect()
        }
    };
    for path in &places {
        match UnixStream::connect(path).map_err(|error| (error.kind(), error)) {
            Ok(stream) => return Ok((stream, path.clone())),
            Err((ErrorKind::NotFound | ErrorKind::ConnectionRefused, _)) => {}
            Err((ErrorKind::PermissionDenied, _)) => {
                bail!("{} is closed to you: join its group, and log in again", path.display())
            }
            Err((_, error)) => bail!("cannot connect to {}: {error}", path.display()),
        }
    }
    let places: Vec<String> = places.iter().map(|path| path.display().to_string()).collect();
    bail!("no ictus is listening on {}; start `ictus daemon` or `ictus play`", places.join(" or "))
}

/// This user's folder for the socket and other files of a running ictus, made if need be.
pub fn make_own_folder() -> io::Result<PathBuf> {
    DirBuilder::new().recursive(true).mode(0o700).create(own_folder())?;
    let foreign =
        || io::Error::other(format!("{} belongs to another user", own_folder().display()));
    existing_own_folder().ok_or_else(foreign)
}

/// The same, if it is there.
pub fn existing_own_folder() -> Option<PathBuf> {
    Some(own_folder()).filter(|folder| is_ours(folder))
}

fn own_folder() -> PathBuf {
    let folder = |name| env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    let service = folder("RUNTIME_DIRECTORY").filter(|path| path.ends_with("ictus"));
    service
        .or_else(|| Some(folder("XDG_RUNTIME_DIR")?.join("ictus")))
        .unwrap_or_else(|| env::temp_dir().join(format!("ictus-{}", geteuid().as_raw())))
}

/// Anyone could have made a folder of our name under /tmp.
fn is_ours(folder: &Path) -> bool {
    fs::symlink_metadata(folder).is_ok_and(|folder| folder.uid() == geteuid().as_raw())
}

/// Locks the folder, so that of two daemons started together neither takes the other's new socket
/// for a stale one. Whoever keeps it locked for long is not an ictus.
fn lock_folder(folder: &Path) -> Option<File> {
    let folder = File::open(folder).ok()?;
    for _ in 0..100 {
        if folder.try_lock().is_ok() {
            return Some(folder);
        }
        thread::sleep(Duration::from_millis(5));
    }
    None
}

fn clear_stale(path: &Path) -> anyhow::Result<()> {
    let Ok(file) = fs::symlink_metadata(path) else { return Ok(()) };
    ensure!(file.file_type().is_socket(), "a file that is not a socket is in the way");
    match UnixStream::connect(path) {
        Ok(_) => bail!("another ictus is already running there; stop it, or choose a --socket"),
        Err(error) if error.kind() == ErrorKind::ConnectionRefused => Ok(fs::remove_file(path)?),
        Err(error) => Err(error.into()),
    }
}

/// Sets the mode before listening, so that there is no moment at which others can connect.
fn listen(path: &Path) -> io::Result<UnixListener> {
    let socket =
        net::socket_with(AddressFamily::UNIX, SocketType::STREAM, SocketFlags::CLOEXEC, None)?;
    net::bind(&socket, &SocketAddrUnix::new(path)?)?;
    fs::set_permissions(path, Permissions::from_mode(MODE))?;
    net::listen(&socket, BACKLOG)?;
    Ok(socket.into())
}
