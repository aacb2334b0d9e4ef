//! Noticing that a song, or a file that it uses, has been saved.
//!
//! Editors replace files as often as they write to them, so it is folders that are watched. One
//! save is many events, so nothing is reported until they have stopped.

use std::collections::{HashMap, HashSet};
use std::path::{Component, Path, PathBuf};
use std::time::{Duration, Instant};
use std::{fs, mem, thread};

use crossbeam_channel::{Receiver, RecvTimeoutError, Sender, unbounded};
use notify::event::{AccessKind, ModifyKind};
use notify::{
    Config, Event, EventKind, EventKindMask, RecommendedWatcher, RecursiveMode, Watcher as _,
};

use crate::fault;

/// How long the files must be left alone for a save to count as done.
const SETTLE: Duration = Duration::from_millis(200);
/// The same while a file is missing, empty, or still open for writing.
const SETTLE_UNFINISHED: Duration = Duration::from_secs(2);
/// As many links as the kernel follows.
const MAX_LINKS: usize = 40;

enum Message {
    Add(Vec<PathBuf>, Sender<()>),
    KeepOnly(Vec<PathBuf>),
    Changed(Event),
    Quit,
}

/// Watches a set of files until it is dropped.
pub struct Watcher(Sender<Message>);

impl Watcher {
    /// Calls `on_save`, on a thread of its own, with the files of each save.
    pub fn spawn(on_save: impl Fn(HashSet<PathBuf>) + Send + 'static) -> notify::Result<Self> {
        let (sender, messages) = unbounded();
        let changes = sender.clone();
        let forward = move |event: notify::Result<Event>| {
            let _ = event.map(|event| changes.send(Message::Changed(event)));
        };
        let kinds =
            (EventKindMask::CORE | EventKindMask::ACCESS_CLOSE) - EventKindMask::MODIFY_META;
        let notify = RecommendedWatcher::new(forward, Config::default().with_event_kinds(kinds))?;
        let watch = Watch {
            notify,
            files: HashMap::new(),
            folders: HashSet::new(),
            open: HashSet::new(),
            saved: HashSet::new(),
        };
        let thread = thread::Builder::new().name("watcher".into());
        fault::spawn_dispensable(thread, move || watch.run(&messages, on_save))?;
        Ok(Self(sender))
    }

    /// Also watches these files, which need not exist yet. No save after it returns is missed.
    pub fn add(&self, files: Vec<PathBuf>) {
        let (done, watching) = unbounded();
        let _ = self.0.send(Message::Add(files, done));
        let _ = watching.recv();
    }

    /// Soon ceases to watch any file but these.
    pub fn keep_only(&self, files: Vec<PathBuf>) {
        let _ = self.0.send(Message::KeepOnly(files));
    }
}

impl Drop for Watcher {
    fn drop(&mut self) {
        let _ = self.0.send(Message::Quit);
    }
}

struct Watch {
    notify: RecommendedWatcher,
    /// Each with the folder entries that decide what it holds: itself, and links on the way.
    files: HashMap<PathBuf, Vec<PathBuf>>,
    folders: HashSet<PathBuf>,
    /// Entries that have been written to and not yet closed.
    open: HashSet<PathBuf>,
    /// The files that have changed since the last report.
    saved: HashSet<PathBuf>,
}

impl Watch {
    fn run(mut self, messages: &Receiver<Message>, on_save: impl Fn(HashSet<PathBuf>)) {
        let mut changed: Option<Instant> = None;
        loop {
            let settled = |at| at + if self.is_unfinished() { SETTLE_UNFINISHED } else { SETTLE };
            let message = match changed.map(settled) {
                Some(deadline) => messages.recv_deadline(deadline),
                None => messages.recv().map_err(RecvTimeoutError::from),
            };
            match message {
                Ok(Message::Add(files, _done)) => self.follow(files),
                Ok(Message::KeepOnly(files)) => {
                    self.files.clear();
                    self.follow(files);
                }
                Ok(Message::Changed(event)) if self.note(&event) => changed = Some(Instant::now()),
                Ok(Message::Changed(_)) => {}
                Err(RecvTimeoutError::Timeout) => {
                    changed = None;
                    self.open.clear();
                    on_save(mem::take(&mut self.saved));
                }
                Ok(Message::Quit) | Err(RecvTimeoutError::Disconnected) => return,
            }
        }
    }

    fn is_unfinished(&self) -> bool {
        let has_content = |file| fs::metadata(file).is_ok_and(|file| file.len() > 0);
        !self.open.is_empty() || !self.files.keys().all(has_content)
    }

    /// Whether the event concerns our files.
    fn note(&mut self, event: &Event) -> bool {
        let is_named = |path: &Path| event.paths.iter().any(|named| named == path);
        let is_touched = |entry: &PathBuf| {
            event.need_rescan() || is_named(entry) || entry.parent().is_some_and(is_named)
        };
        let touched = self.files.iter().filter(|(_, entries)| entries.iter().any(is_touched));
        let touched: Vec<PathBuf> = touched.map(|(file, _)| file.clone()).collect();
        if touched.is_empty() {
            return false;
        }
        self.saved.extend(touched.iter().cloned());
        if let EventKind::Modify(ModifyKind::Data(_)) = event.kind {
            self.open.extend(event.paths.iter().cloned());
            return true;
        }
        for path in &event.paths {
            self.open.remove(path);
            // A folder that was moved or removed has taken its watch with it.
            if self.folders.remove(path) {
                let _ = self.notify.unwatch(path);
            }
        }
        if !matches!(event.kind, EventKind::Access(AccessKind::Close(_))) {
            self.follow(touched);
        }
        true
    }

    /// Finds out afresh where these files are, and watches the folders that any file needs.
    fn follow(&mut self, files: Vec<PathBuf>) {
        self.files.extend(files.into_iter().map(|file| (file.clone(), entries_leading_to(&file))));
        let entries = self.files.values().flatten();
        let folders: HashSet<PathBuf> =
            entries.filter_map(|entry| entry.parent()).map(Path::to_owned).collect();
        for old in self.folders.difference(&folders) {
            let _ = self.notify.unwatch(old);
        }
        for new in folders.difference(&self.folders) {
            if let Err(error) = self.notify.watch(new, RecursiveMode::NonRecursive) {
                tracing::warn!("saves in {} will not be noticed: {error}", new.display());
            }
        }
        self.folders = folders;
    }
}

/// Each link on the way to `file`, and then the file or the first part of its path that is missing.
fn entries_leading_to(file: &Path) -> Vec<PathBuf> {
    let mut entries = Vec::new();
    let mut reached = PathBuf::new();
    let mut ahead = std::path::absolute(file).unwrap_or_default();
    while entries.len() <= MAX_LINKS {
        let mut parts = ahead.components();
        match parts.next() {
            None => break,
            Some(Component::CurDir) => {}
            Some(Component::ParentDir) => drop(reached.pop()),
            Some(part) => reached.push(part),
        }
        ahead = parts.as_path().to_owned();
        if let Ok(target) = fs::read_link(&reached) {
            entries.push(reached.clone());
            reached.pop();
            ahead = target.join(ahead);
        } else if !reached.exists() {
            break;
        }
    }
    entries.push(reached);
    entries
}
