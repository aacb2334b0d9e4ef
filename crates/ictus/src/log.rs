//! Where `tracing` events go: to standard error, from a thread of their own, so that a terminal or
//! pipe that takes nothing more cannot hold up a command.

use std::cmp::Ordering;
use std::fmt::{self, Write as _};
use std::io::{self, Write as _};
use std::sync::LazyLock;
use std::time::{Duration, Instant};
use std::{env, thread};

use crossbeam_channel::{Sender, bounded};
use parking_lot::Mutex;
use tracing::field::Field;
use tracing::level_filters::LevelFilter;
use tracing::{Event, Level, Subscriber};
use tracing_subscriber::layer::{Context, Layer, SubscriberExt};
use tracing_subscriber::util::SubscriberInitExt;

use crate::terminal;

/// Lines that may wait to be written. More are dropped.
const BACKLOG: usize = 1024;
/// At most this many messages are written in one [`BURST_LENGTH`], whatever a sender provokes.
const BURST: u32 = 200;
const BURST_LENGTH: Duration = Duration::from_secs(10);
/// Warnings kept for after the view.
const HELD: usize = 20;
const FLUSH_PATIENCE: Duration = Duration::from_millis(250);

enum Entry {
    Line(String),
    Flush(Sender<()>),
}

static WRITER: LazyLock<Sender<Entry>> = LazyLock::new(|| {
    let (sender, entries) = bounded(BACKLOG);
    let write = |entry| match entry {
        Entry::Line(line) => drop(io::stderr().write_all(line.as_bytes())),
        Entry::Flush(done) => drop(done),
    };
    // Without the thread, lines are dropped like those past the backlog.
    let _ = thread::Builder::new().name("log".into()).spawn(move || entries.iter().for_each(write));
    sender
});
static LAST_WARNING: Mutex<Option<String>> = Mutex::new(None);
/// While the view owns the terminal, the warnings to print once it has gone.
static HELD_BACK: Mutex<Option<Vec<String>>> = Mutex::new(None);

/// Starts logging, at the level that `ICTUS_LOG` names or else at `info`.
pub fn init() {
    let level = env::var("ICTUS_LOG").ok().and_then(|level| level.parse().ok());
    let lines = Lines { journal: stderr_is_journal(), burst: Mutex::new((Instant::now(), 0)) };
    tracing_subscriber::registry().with(level.unwrap_or(LevelFilter::INFO)).with(lines).init();
}

/// The first line of the latest warning.
pub fn last_warning() -> Option<String> {
    LAST_WARNING.lock().clone()
}

/// Keeps the terminal clear until [`flush`].
pub fn hold_back() {
    flush();
    *HELD_BACK.lock() = Some(Vec::new());
}

/// Waits a moment for everything that was logged to be written.
pub fn flush() {
    HELD_BACK.lock().take().into_iter().flatten().for_each(write_line);
    let (done, written) = bounded(0);
    if WRITER.try_send(Entry::Flush(done)).is_ok() {
        let _ = written.recv_timeout(FLUSH_PATIENCE);
    }
}

fn write_line(line: String) {
    let _ = WRITER.try_send(Entry::Line(line));
}

/// systemd names the stream that it gave us by device and inode.
fn stderr_is_journal() -> bool {
    let ours =
        rustix::fs::fstat(io::stderr()).map(|stat| format!("{}:{}", stat.st_dev, stat.st_ino));
    ours.is_ok_and(|ours| env::var("JOURNAL_STREAM") == Ok(ours))
}

struct Lines {
    journal: bool,
    /// When this burst began, and how many messages it has had.
    burst: Mutex<(Instant, u32)>,
}

impl Lines {
    fn write(&self, level: Level, message: &str) {
        let (began, count) = &mut *self.burst.lock();
        if began.elapsed() > BURST_LENGTH {
            (*began, *count) = (Instant::now(), 0);
        }
        *count = count.saturating_add(1);
        match (*count).cmp(&BURST) {
            Ordering::Less => write_line(self.format(level, message)),
            Ordering::Equal => {
                write_line(self.format(Level::WARN, "too many messages; some are left out"))
            }
            Ordering::Greater => {}
        }
    }

    fn format(&self, level: Level, message: &str) -> String {
        let (priority, label) = match level {
            Level::ERROR => ("<3>", "error: "),
            Level::WARN => ("<4>", "warning: "),
            Level::INFO => ("<6>", ""),
            _ => ("<7>", "debug: "),
        };
        let priority = if self.journal { priority } else { "" };
        let message = terminal::plain(message);
        let labelled = format!("{label}{}", message.strip_prefix(label).unwrap_or(&message));
        labelled.lines().flat_map(|line| [priority, line, "\n"]).collect()
    }
}

impl<S: Subscriber> Layer<S> for Lines {
    fn on_event(&self, event: &Event<'_>, _: Context<'_, S>) {
        let mut message = String::new();
        event.record(&mut |field: &Field, value: &dyn fmt::Debug| {
            let _ = match field.name() {
                "message" => write!(message, "{value:?}"),
                name => write!(message, " {name}={value:?}"),
            };
        });
        let message = message.replace(|c: char| c.is_control() && c != '\n', "\u{fffd}");
        let level = *event.metadata().level();
        if level == Level::WARN {
            *LAST_WARNING.lock() = message.lines().next().map(str::to_owned);
        }
        match &mut *HELD_BACK.lock() {
            None => self.write(level, &message),
            Some(held) if level == Level::WARN && held.len() < HELD => {
                held.push(self.format(level, &message));
            }
            Some(_) => {}
        }
    }
}
