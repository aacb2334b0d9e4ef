//! The lasting effects of commands, which a pad can toggle or show.

use ictus_engine::{Command, Snapshot, Verb};

use crate::names::same_name;
use crate::status::{State, place};

/// The command that undoes this one, at the same kind of moment.
pub fn opposite(command: Command) -> Option<Command> {
    let verb = match &command.verb {
        Verb::Loop(..) => Verb::LoopOff,
        verb => Switch::of(verb)?.undoing()?,
    };
    Some(Command { verb, ..command })
}

/// Something that a command brings about and that then holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Switch<'a> {
    Muted(&'a str, bool),
    Solo(&'a str, bool),
    Fill(bool),
    Transport(State),
    Section(&'a str),
}

impl<'a> Switch<'a> {
    /// What `verb` brings about, if that lasts.
    pub fn of(verb: &'a Verb) -> Option<Self> {
        Some(match verb {
            Verb::Mute(track) => Self::Muted(track, true),
            Verb::Unmute(track) => Self::Muted(track, false),
            Verb::Solo(track) => Self::Solo(track, true),
            Verb::Unsolo(track) => Self::Solo(track, false),
            Verb::Fill(on) => Self::Fill(*on),
            Verb::Start => Self::Transport(State::Started),
            Verb::Pause => Self::Transport(State::Paused),
            Verb::Stop => Self::Transport(State::Stopped),
            Verb::Cue(section) => Self::Section(section),
            _ => return None,
        })
    }

    /// The command that ends it, if there is just one.
    pub fn undoing(self) -> Option<Verb> {
        Some(match self {
            Self::Muted(track, true) => Verb::Unmute(track.into()),
            Self::Muted(track, false) => Verb::Mute(track.into()),
            Self::Solo(track, true) => Verb::Unsolo(track.into()),
            Self::Solo(track, false) => Verb::Solo(track.into()),
            Self::Fill(on) => Verb::Fill(!on),
            Self::Transport(State::Started) => Verb::Pause,
            Self::Transport(_) | Self::Section(_) => return None,
        })
    }

    /// Whether it holds now.
    pub fn is_on(self, snapshot: &Snapshot) -> bool {
        let track = |name| snapshot.tracks.get(snapshot.song.track_named(name)?);
        match self {
            Self::Muted(name, muted) => track(name).is_some_and(|track| track.muted == muted),
            Self::Solo(name, solo) => track(name).is_some_and(|track| track.solo == solo),
            Self::Fill(on) => snapshot.pass.fill == on,
            Self::Transport(state) => State::from(snapshot.state) == state,
            Self::Section(name) => place::section(snapshot).is_some_and(|s| same_name(s, name)),
        }
    }

    /// Whether it will hold after these commands, if they say anything about it.
    pub fn after<'v>(self, verbs: impl DoubleEndedIterator<Item = &'v Verb>) -> Option<bool> {
        verbs.rev().find_map(|verb| match (self, Switch::of(verb)?) {
            (Self::Muted(ours, a), Switch::Muted(theirs, b))
            | (Self::Solo(ours, a), Switch::Solo(theirs, b)) => {
                same_name(ours, theirs).then_some(a == b)
            }
            (Self::Fill(a), Switch::Fill(b)) => Some(a == b),
            (Self::Transport(a), Switch::Transport(b)) => Some(a == b),
            (Self::Section(a), Switch::Section(b)) => Some(same_name(a, b)),
            _ => None,
        })
    }

    /// Whether it holds once the commands that wait have acted.
    pub fn will_be_on(self, snapshot: &Snapshot) -> bool {
        self.pending(snapshot).unwrap_or_else(|| self.is_on(snapshot))
    }

    /// What [`after`](Self::after) says of the commands that wait for their moment.
    pub fn pending(self, snapshot: &Snapshot) -> Option<bool> {
        self.after(snapshot.pending.iter().map(|pending| &pending.command.verb))
    }
}
