//! The text of a take.

use std::ops::Range;
use std::path::{Path, PathBuf};

use ictus_engine::Command;
use ictus_song::text::{Diagnostic, Source};
use ictus_time::Nanos;

use super::copies::Copies;
use super::file::{self, FORMAT};
use crate::config::Config;

const LATEST: Nanos = Nanos::from_secs(366 * 86_400);

/// A take, split into lines.
pub struct Take {
    pub source: Source,
    /// File names are relative to this.
    pub folder: PathBuf,
    /// Whether ictus wrote it.
    pub recorded: bool,
    /// The format that it names. One written by hand names none, and follows the newest.
    pub format: u32,
    pub config: Option<Config>,
    pub default_out: Option<String>,
    /// Each `out` that meant another output, with the name of that.
    pub aliases: Vec<(String, String)>,
    pub copies: Copies,
    /// Each timed line's time, and where the rest of it is in the source.
    pub lines: Vec<(Nanos, Range<usize>)>,
    first: Option<Command>,
}

impl Take {
    pub fn read(path: &Path) -> Result<Self, Diagnostic> {
        let folder = path.parent().unwrap_or(Path::new("")).to_owned();
        let mut take = Self {
            source: file::read(path)?,
            folder,
            recorded: false,
            format: FORMAT,
            config: None,
            default_out: None,
            aliases: Vec::new(),
            copies: Copies::default(),
            lines: Vec::new(),
            first: None,
        };
        take.split()?;
        Ok(take)
    }

    /// The command on the first timed line.
    pub fn first_command(&self) -> Option<&Command> {
        self.first.as_ref()
    }

    /// A mistake in `part`, which is a slice of the source.
    pub fn error(&self, part: &str, message: impl std::fmt::Display) -> Diagnostic {
        self.source.error(range_of(part, self.source.text()), message)
    }

    fn split(&mut self) -> Result<(), Diagnostic> {
        let text = self.source.text();
        let mut config = ConfigText::default();
        for (number, whole) in text.split_inclusive('\n').enumerate() {
            let line = whole.trim();
            if self.recorded && !whole.ends_with('\n') && !is_complete(line) {
                tracing::warn!("{}:{}: the last line is cut short", self.source.name(), number + 1);
            } else if let Some(directive) = line.strip_prefix("#: ") {
                match split_word(directive) {
                    ("format", version) => {
                        (self.recorded, self.format) = (true, self.read_format(version)?)
                    }
                    _ if !self.recorded => {}
                    ("config", toml) => config.add(number, range_of(toml, whole).start, toml),
                    ("out", name) => self.default_out = Some(self.json(name)?),
                    ("alias", names) => self.aliases.push(self.json(names)?),
                    ("copy", folders) => {
                        let (copy, original): (PathBuf, PathBuf) = self.json(folders)?;
                        self.copies.add(&self.folder.join(copy), original);
                    }
                    _ => {}
                }
            } else if let line @ (time, _) = split_word(without_comment(line))
                && !time.is_empty()
            {
                self.lines.push((self.time(line)?, range_of(line.1, text)));
            }
        }
        if !config.text.is_empty() {
            let source = Source::new(self.source.name(), config.text);
            self.config = Some(Config::parse(source, &self.folder)?);
        }
        let first = self.lines.first().and_then(|(_, line)| text[line.clone()].parse().ok());
        self.first = first.map(|command: Command| command.relative_to(&self.folder));
        Ok(())
    }

    fn read_format(&self, version: &str) -> Result<u32, Diagnostic> {
        if let Ok(version @ 1..=FORMAT) = version.parse() {
            return Ok(version);
        }
        let message =
            format!("this is format {version}, and this ictus reads up to format {FORMAT}");
        Err(self.error(version, message).with_hint("install a newer ictus"))
    }

    fn json<T: serde::de::DeserializeOwned>(&self, part: &str) -> Result<T, Diagnostic> {
        serde_json::from_str(part).map_err(|_| self.error(part, "this line of the take is damaged"))
    }

    fn time(&self, (word, rest): (&str, &str)) -> Result<Nanos, Diagnostic> {
        let mistake = |message: &str, hint: &str| Err(self.error(word, message).with_hint(hint));
        let shape = "a line is SECONDS COMMAND, such as `1.5 start`";
        let earlier = self.lines.last().map_or(Nanos::ZERO, |(at, _)| *at);
        match seconds(word) {
            None if seconds(&word.replace(',', ".")).is_some() => {
                let hint = format!("write {}", word.replace(',', "."));
                mistake("a decimal comma is not read: a number takes a point", &hint)
            }
            None => mistake("expected a time in seconds", shape),
            Some(at) if !(Nanos::ZERO..=LATEST).contains(&at) => {
                mistake("this time is out of range", "a take runs from 0 to at most a year")
            }
            Some(at) if at < earlier => mistake(
                &format!("this is earlier than the line before, at {earlier}"),
                "put the lines in time order",
            ),
            Some(_) if rest.is_empty() => mistake("a command must follow the time", shape),
            Some(at) => Ok(at),
        }
    }
}

/// A time in seconds, or with its unit.
pub fn seconds(word: &str) -> Option<Nanos> {
    word.parse().ok().and_then(Nanos::from_exact_secs).or_else(|| word.parse().ok())
}

/// The first word and the rest, both as slices of `text`.
pub fn split_word(text: &str) -> (&str, &str) {
    let text = text.trim();
    let (word, rest) = text.split_at(text.find(char::is_whitespace).unwrap_or(text.len()));
    (word, rest.trim_start())
}

fn range_of(part: &str, whole: &str) -> Range<usize> {
    let start = part.as_ptr().addr() - whole.as_ptr().addr();
    start..start + part.len()
}

/// A comment begins at a `#` that opens a word, outside quotes; any other is a sharp.
fn without_comment(line: &str) -> &str {
    let (mut quoted, mut before) = (false, ' ');
    for (offset, character) in line.char_indices() {
        match character {
            '#' if !quoted && before.is_whitespace() => return &line[..offset],
            '"' if before != '\\' => quoted = !quoted,
            _ => {}
        }
        before = if (before, character) == ('\\', '\\') { '/' } else { character };
    }
    line
}

/// Whether a recorded line that lacks its line end has all the rest, and is not `tempo 12` from
/// `tempo 128 now`.
fn is_complete(line: &str) -> bool {
    match split_word(line) {
        ("" | "#", _) | (_, "end") => true,
        (_, command) => command.parse().is_ok_and(|command: Command| command.timing.is_some()),
    }
}

/// The `#: config` lines, each at its place in the take so that errors point there.
#[derive(Default)]
struct ConfigText {
    text: String,
    line: usize,
}

impl ConfigText {
    fn add(&mut self, line: usize, column: usize, toml: &str) {
        // An output that was first used late in a long take follows at once instead.
        const FURTHEST: usize = 10_000;
        let gap = if line < FURTHEST { line - self.line } else { 1 };
        self.text.extend(["\n".repeat(gap), " ".repeat(column), toml.to_owned()]);
        self.line = line;
    }
}
