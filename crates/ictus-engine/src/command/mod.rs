//! The one command language of the socket, the keys, OSC, controller maps and takes.

mod parse;
mod place;
mod words;

use std::fmt;
use std::path::{Path, PathBuf};

use ictus_song::Edit;
use ictus_time::{Curve, Frac, Nanos, Tempo};
pub use place::Place;
use words::Quoted;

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

/// What a command does.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verb {
    /// Play on from where the transport stands.
    Start,
    /// Hold the position.
    Pause,
    /// Go back to the top and wait.
    Stop,
    /// Go to a place.
    Seek(Place),
    /// Repeat from the first place up to the second.
    Loop(Place, Place),
    /// End the loop.
    LoopOff,
    /// Scale the song's tempo so that here it is this.
    Tempo(Tempo),
    /// Return to the written tempo.
    TempoReset,
    /// Reach a tempo gradually.
    Ramp {
        /// The tempo to reach.
        tempo: Tempo,
        /// How long that takes.
        length: Nanos,
        /// The shape of the change.
        curve: Curve,
    },
    /// Play at this many times the tempo.
    Speed(Frac),
    /// One tap of a tapped tempo.
    Tap,
    /// Slip ahead by this much, or behind if it is negative.
    Nudge(Nanos),
    /// Silence a track.
    Mute(String),
    /// Let a track play.
    Unmute(String),
    /// Add a track to the only ones that play.
    Solo(String),
    /// Take a track out of them.
    Unsolo(String),
    /// Change one key of a track, as if the song file said so.
    Set {
        /// The track's name.
        track: String,
        /// The key, as in the song file.
        key: String,
        /// Its new value.
        value: String,
    },
    /// Go to a section, keeping the pulse.
    Cue(String),
    /// Turn the `fill` condition on or off.
    Fill(bool),
    /// Begin another song.
    Load(PathBuf),
    /// Swap in a new version of this song, from its own file unless one is named.
    Reload(Option<PathBuf>),
    /// Begin the next song of the set list.
    Next,
    /// Begin the song before.
    Previous,
    /// Silence every channel of every output.
    Panic,
    /// Report the state.
    Status,
    /// Keep reporting the state.
    Watch,
}

/// The moment that a command waits for. While the transport stands still, nothing waits.
///
/// Each one's next occurrence is no earlier than that of those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Timing {
    /// At once.
    Now,
    /// The next beat of the song's meter.
    Beat,
    /// The next bar line.
    Bar,
    /// The start of the next phrase.
    Phrase,
    /// The end of this section.
    Section,
}

impl Timing {
    const fn name(self) -> &'static str {
        match self {
            Self::Now => "now",
            Self::Beat => "beat",
            Self::Bar => "bar",
            Self::Phrase => "phrase",
            Self::Section => "section",
        }
    }
}

impl Command {
    /// The moment that it waits for while playing: the one that it names, or its verb's own.
    pub(crate) fn waits_for(&self) -> Timing {
        let waits = self.changes_song() || matches!(self.verb, Verb::Cue(_));
        self.timing.unwrap_or(if waits { Timing::Bar } else { Timing::Now })
    }

    /// Whether it names a file, which a sender that is not trusted must not do.
    pub fn names_file(&self) -> bool {
        match &self.verb {
            Verb::Load(_) | Verb::Reload(Some(_)) => true,
            _ => self.edit().is_some_and(|edit| edit.names_file()),
        }
    }

    /// The same command with the song file that it names, if relative, looked for in `folder`.
    pub fn relative_to(mut self, folder: &Path) -> Self {
        if let Verb::Load(path) | Verb::Reload(Some(path)) = &mut self.verb {
            *path = folder.join(&*path);
        }
        self
    }

    pub(crate) fn edit(&self) -> Option<Edit> {
        let Verb::Set { track, key, value } = &self.verb else { return None };
        Some(Edit::new(track, key, value))
    }

    /// Whether it brings a song or a new version of one, and so has a [`Job`](crate::Job).
    pub fn changes_song(&self) -> bool {
        use Verb::{Load, Next, Previous, Reload, Set};
        matches!(self.verb, Set { .. } | Load(_) | Reload(_) | Next | Previous)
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

impl fmt::Display for Verb {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Start => f.write_str("start"),
            Self::Pause => f.write_str("pause"),
            Self::Stop => f.write_str("stop"),
            Self::Seek(place) => write!(f, "seek {place}"),
            Self::Loop(start, end) => write!(f, "loop {start} {end}"),
            Self::LoopOff => f.write_str("loop off"),
            Self::Tempo(tempo) => write!(f, "tempo {}", Decimal(tempo.bpm())),
            Self::TempoReset => f.write_str("tempo reset"),
            Self::Ramp { tempo, length, curve } => {
                write!(f, "ramp {} {length} {}", Decimal(tempo.bpm()), curve.name())
            }
            Self::Speed(factor) => write!(f, "speed {}", Decimal(*factor)),
            Self::Tap => f.write_str("tap"),
            Self::Nudge(shift) => write!(f, "nudge {}", Decimal(Frac::new(shift.0, 1_000_000))),
            Self::Mute(track) => write!(f, "mute {}", Quoted(track)),
            Self::Unmute(track) => write!(f, "unmute {}", Quoted(track)),
            Self::Solo(track) => write!(f, "solo {}", Quoted(track)),
            Self::Unsolo(track) => write!(f, "unsolo {}", Quoted(track)),
            Self::Set { track, key, value } => {
                write!(f, "set {} {} {}", Quoted(track), Quoted(key), Quoted(value))
            }
            Self::Cue(section) => write!(f, "cue {}", Quoted(section)),
            Self::Fill(on) => f.write_str(if *on { "fill on" } else { "fill off" }),
            Self::Load(path) => write!(f, "load {}", Quoted(&path.to_string_lossy())),
            Self::Reload(None) => f.write_str("reload"),
            Self::Reload(Some(path)) => write!(f, "reload {}", Quoted(&path.to_string_lossy())),
            Self::Next => f.write_str("next"),
            Self::Previous => f.write_str("previous"),
            Self::Panic => f.write_str("panic"),
            Self::Status => f.write_str("status"),
            Self::Watch => f.write_str("watch"),
        }
    }
}

/// Prints a fraction as a decimal where a short one is exact.
struct Decimal(Frac);

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let decimal = self.0.to_f64().to_string();
        if decimal.parse() == Ok(self.0) { f.write_str(&decimal) } else { self.0.fmt(f) }
    }
}
