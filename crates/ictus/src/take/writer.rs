//! The thread that writes a take.
//!
//! The file always closes with an `end` line that says how far the performance has got. Each write
//! begins on top of that line and puts a later one, so a crash leaves a whole take.

use std::collections::VecDeque;
use std::fs::{self, File, OpenOptions};
use std::os::unix::fs::{FileExt, FileTypeExt};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};
use std::{io, thread};

use crossbeam_channel::{Receiver, bounded};
use ictus_engine::{Command, Verb};
use ictus_time::Nanos;
use serde_json::json;

use super::copies::{Mirror, Version};
use super::file::RECORDED;
use crate::fault;

/// How often the file is brought up to date while anything happens.
const INTERVAL: Duration = Duration::from_millis(400);
/// How long the end of the program waits for the last write.
const LAST_PATIENCE: Duration = Duration::from_millis(500);
/// How much is kept in memory for a disk that is full, in case room is made.
const MAX_UNWRITTEN_BYTES: usize = 8 << 20;
const MAX_UNWRITTEN_ENTRIES: usize = 50_000;

/// Something for the take.
pub enum Entry {
    /// Whole lines with no time.
    Text(String),
    Line(Nanos, String),
    /// A command, and the song that it brought in.
    Command(Nanos, Command, Option<Version>),
    /// Whether time that passes is part of the performance.
    Playing(bool),
    End(Nanos),
}

/// The thread.
pub struct Writer(Receiver<()>);

impl Writer {
    /// Makes the file, and writes these entries to it until the end.
    pub fn spawn(path: &Path, entries: Receiver<Entry>) -> io::Result<Self> {
        let take = TakeFile::create(path)?;
        let (running, done) = bounded(0);
        fault::spawn_dispensable(thread::Builder::new().name("take".into()), move || {
            take.run(&entries);
            drop(running);
        })?;
        Ok(Self(done))
    }

    /// Waits for the last write, but not for ever.
    pub fn wait(self) {
        let _ = self.0.recv_timeout(LAST_PATIENCE);
    }
}

struct TakeFile {
    file: File,
    path: PathBuf,
    /// Whether it is an ordinary file, and not a device, which has no place for copies beside it.
    is_ordinary: bool,
    /// Entries that are not yet text, and text that is not yet written.
    waiting: VecDeque<Entry>,
    unwritten: String,
    /// Where the `end` line begins.
    offset: u64,
    /// The time of the last line.
    latest: Nanos,
    playing: bool,
    end: Option<Nanos>,
    /// The folder of the latest song, and its number.
    mirror: Option<Mirror>,
    versions: u32,
    failing: bool,
    lines: usize,
    is_too_long: bool,
}

impl TakeFile {
    fn create(asked: &Path) -> io::Result<Self> {
        let (file, path) = open_unused(asked)?;
        if path != asked {
            tracing::warn!("{} is kept, and this take is {}", asked.display(), path.display());
        }
        Ok(Self {
            is_ordinary: file.metadata()?.is_file(),
            file,
            path,
            waiting: VecDeque::new(),
            unwritten: String::new(),
            offset: 0,
            latest: Nanos::ZERO,
            playing: false,
            end: None,
            mirror: None,
            versions: 0,
            failing: false,
            lines: 0,
            is_too_long: false,
        })
    }

    fn run(mut self, entries: &Receiver<Entry>) {
        let mut next_write = Instant::now();
        while self.end.is_none() {
            let idle = !self.playing && !self.failing && self.waiting.is_empty();
            let entry = match idle {
                true => entries.recv().map_err(Into::into),
                false => entries.recv_deadline(next_write),
            };
            match entry {
                Ok(Entry::Playing(playing)) => self.playing = playing,
                Ok(Entry::End(end)) => self.end = Some(end),
                Ok(entry) => self.waiting.push_back(entry),
                Err(error) if error.is_disconnected() => self.end = Some(ictus_io::now()),
                Err(_) => {}
            }
            if self.end.is_some() || entries.is_empty() && Instant::now() >= next_write {
                next_write = Instant::now() + INTERVAL;
                self.catch_up();
            }
            if self.unwritten.len() > MAX_UNWRITTEN_BYTES
                || self.waiting.len() > MAX_UNWRITTEN_ENTRIES
            {
                break;
            }
        }
        if self.failing {
            tracing::warn!("the take {} stops short of the end", self.path.display());
        }
    }

    fn catch_up(&mut self) {
        let result = self.write();
        let path = self.path.display();
        match (&result, self.failing) {
            (Err(error), false) => {
                tracing::warn!("cannot write the take {path}, but playing on: {error}")
            }
            (Ok(()), true) => tracing::info!("the take {path} has caught up"),
            _ => {}
        }
        self.failing = result.is_err();
    }

    fn write(&mut self) -> io::Result<()> {
        while let Some(entry) = self.waiting.pop_front() {
            if let Err(error) = self.render(&entry) {
                self.waiting.push_front(entry);
                return Err(error);
            }
        }
        // With all its decimals, this line is never shorter than the one that it replaces.
        let end = self.end.unwrap_or_else(ictus_io::now).max(self.latest).0;
        let text =
            format!("{}{}.{:09} end\n", self.unwritten, end / 1_000_000_000, end % 1_000_000_000);
        self.file.write_all_at(text.as_bytes(), self.offset)?;
        if self.is_ordinary {
            self.file.set_len(self.offset + text.len() as u64)?;
            self.file.sync_data()?;
        }
        self.offset += self.unwritten.len() as u64;
        self.unwritten.clear();
        Ok(())
    }

    fn render(&mut self, entry: &Entry) -> io::Result<()> {
        match entry {
            Entry::Text(text) => self.unwritten += text,
            Entry::Line(at, line) => self.add_line(*at, line),
            Entry::Command(at, command, Some(version)) if self.is_ordinary => {
                let verb = self.keep(version, &command.verb)?;
                self.add_line(*at, Command { verb, timing: command.timing });
            }
            Entry::Command(at, command, _) => self.add_line(*at, command),
            Entry::Playing(_) | Entry::End(_) => {}
        }
        Ok(())
    }

    fn add_line(&mut self, at: Nanos, line: impl std::fmt::Display) {
        self.latest = self.latest.max(at);
        self.unwritten += &format!("{} {line}\n", self.latest);
        self.lines += 1;
        let is_too_long = self.lines > RECORDED.lines || self.offset > RECORDED.bytes as u64;
        if is_too_long && !self.is_too_long {
            self.is_too_long = true;
            let path = self.path.display();
            tracing::warn!("the take {path} goes on, but is now too long to replay in one piece");
        }
    }

    /// Copies a version of a song, and gives the verb that brings it in from the copy.
    fn keep(&mut self, version: &Version, verb: &Verb) -> io::Result<Verb> {
        let Some(song) = version.song().filter(|_| !matches!(verb, Verb::Set { .. })) else {
            self.mirror.iter().try_for_each(|mirror| version.store(mirror))?;
            return Ok(verb.clone());
        };
        let mirror = Mirror { copy: self.unused_folder()?, original: version.root() };
        version.store(&mirror).inspect_err(|_| drop(fs::remove_dir_all(&mirror.copy)))?;

        let folder = self.path.parent().unwrap_or(Path::new(""));
        let from_take = |path: &Path| path.strip_prefix(folder).unwrap_or(path).to_owned();
        let copy = from_take(&mirror.of(song).unwrap_or_default());
        let names = [from_take(&mirror.copy), mirror.original.clone()];
        self.unwritten +=
            &format!("#: copy {}\n", json!(names.map(|name| name.display().to_string())));
        self.mirror = Some(mirror);
        Ok(if let Verb::Reload(_) = verb { Verb::Reload(Some(copy)) } else { Verb::Load(copy) })
    }

    /// Makes the next numbered folder. Any that is there already belongs to an earlier take.
    fn unused_folder(&mut self) -> io::Result<PathBuf> {
        let copies = self.path.with_added_extension("files");
        fs::create_dir_all(&copies)?;
        loop {
            let folder = copies.join((self.versions + 1).to_string());
            match fs::create_dir(&folder) {
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => self.versions += 1,
                made => return made.map(|()| folder),
            }
        }
    }
}

/// Opens `gig.take`, or `gig-2.take` and so on if that holds something already.
fn open_unused(asked: &Path) -> io::Result<(File, PathBuf)> {
    match fs::metadata(asked) {
        Ok(old) if old.is_dir() => return Err(io::ErrorKind::IsADirectory.into()),
        Ok(old) if old.is_file() && old.len() == 0 || old.file_type().is_char_device() => {
            return Ok((OpenOptions::new().write(true).open(asked)?, asked.to_owned()));
        }
        _ => {}
    }
    let mut path = asked.to_owned();
    for number in 2.. {
        match File::create_new(&path) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
            created => return created.map(|file| (file, path)),
        }
        let mut name = asked.file_stem().unwrap_or_default().to_owned();
        name.push(format!("-{number}"));
        path =
            asked.with_file_name(name).with_added_extension(asked.extension().unwrap_or_default());
    }
    Err(io::ErrorKind::AlreadyExists.into())
}
