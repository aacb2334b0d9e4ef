//! The one command language of the socket, the keys, OSC, controller maps and takes.

mod parse;
mod place;
mod timing;
mod verb;
mod words;

use std::fmt;
use std::path::Path;
use std::str::FromStr;

pub use place::Place;
pub use timing::Timing;
pub use verb::Verb;
pub(crate) use verb::{Effect, Name};
use words::Word;

use crate::error::CommandError;

/// Something to do, and when. It prints as a line that reads back the same.
///
/// ```
/// use ictus_engine::{Command, Timing, Verb};
///
/// let command: Command = "mute \"lead synth\" at bar".parse().unwrap();
/// assert_eq!(command.verb, Verb::Mute("lead synth".into()));
/// assert_eq!(command.timing, Some(Timing::Bar));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Command {
    /// What to do.
    pub verb: Verb,
    /// When, if the command says so itself.
    pub timing: Option<Timing>,
}

impl Command {
    /// Every verb's name, with how its arguments are written.
    pub fn usages() -> impl Iterator<Item = (&'static str, &'static str)> {
        parse::USAGE.iter().map(|&(name, _, arguments)| (name, arguments.trim_start()))
    }

    /// Reads a command that is already split into words, by a shell or as OSC arguments.
    pub fn from_words(words: &[impl AsRef<str>]) -> Result<Self, CommandError> {
        let words = words.iter().map(|word| Word { text: word.as_ref().to_owned(), quoted: false });
        parse::parse(&words.collect::<Vec<Word>>()).map(|(verb, timing)| Self { verb, timing })
    }

    /// Whether it names a file, which a sender that is not trusted must not do.
    pub fn names_file(&self) -> bool {
        self.verb.clone().names().any(|name| matches!(name, Name::SongFile(_)))
            || self.verb.edit().is_some_and(|edit| edit.names_file())
    }

    /// The same command with the song file that it names, if relative, looked for in `folder`.
    pub fn relative_to(mut self, folder: &Path) -> Self {
        for name in self.verb.names() {
            if let Name::SongFile(path) = name {
                *path = folder.join(&*path);
            }
        }
        self
    }

    /// Whether it brings a song or a new version of one, and so has a [`Job`](crate::Job).
    pub fn changes_song(&self) -> bool {
        self.verb.effect() == Effect::ChangesSong
    }

    /// Whether it makes `earlier` needless, by setting the same value for the same moment. A knob
    /// sends many such commands, and only the last need wait.
    #[doc(hidden)]
    pub fn replaces(&self, earlier: &Self) -> bool {
        self.verb.target().is_some_and(|target| earlier.verb.target() == Some(target))
            && self.waits_for() == earlier.waits_for()
    }

    /// The moment that it waits for while playing: the one that it names, or its verb's own.
    pub(crate) fn waits_for(&self) -> Timing {
        let waits = self.changes_song() || matches!(self.verb, Verb::Cue(_));
        self.timing.unwrap_or(if waits { Timing::Bar } else { Timing::Now })
    }

    /// The same verb with this timing spelled out.
    pub(crate) fn with_timing(&self, timing: Timing) -> Self {
        Self { verb: self.verb.clone(), timing: Some(timing) }
    }
}

impl FromStr for Command {
    type Err = CommandError;

    fn from_str(line: &str) -> Result<Self, CommandError> {
        parse::parse(&words::split(line)?).map(|(verb, timing)| Self { verb, timing })
    }
}

impl From<Verb> for Command {
    fn from(verb: Verb) -> Self {
        Self { verb, timing: None }
    }
}

impl fmt::Display for Command {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.timing {
            None => self.verb.fmt(f),
            Some(Timing::Now) => write!(f, "{} now", self.verb),
            Some(timing) => write!(f, "{} at {}", self.verb, timing.name()),
        }
    }
}
