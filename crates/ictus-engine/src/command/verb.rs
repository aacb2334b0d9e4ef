//! What a command does, and all that the rest of the engine asks about that.
//!
//! No `match` over a verb has a catch-all arm, so the compiler shows where a new one must go.

#![warn(clippy::wildcard_enum_match_arm)]

use std::fmt;
use std::path::PathBuf;

use ictus_song::Edit;
use ictus_time::{Curve, Frac, Nanos, Tempo};

use super::place::Place;
use super::words::{Decimal, Quoted};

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
    /// Add so many quarter notes a minute to the tempo that is heard, or take them off.
    TempoBy(Frac),
}

/// The kinds of verb that the queue and the scheduler tell apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// Sets the transport going, or moves it. A later `stop` cancels it if it has yet to act.
    Moves,
    /// Ends sound, and does nothing else that can be heard.
    Silences,
    /// Brings a song or a new version of one, which must be compiled first.
    ChangesSong,
    /// Changes how the song plays.
    Adjusts,
    /// Changes nothing.
    Asks,
}

/// A value that a knob can set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target<'a> {
    Tempo,
    Speed,
    Key { track: &'a str, key: &'a str },
}

/// Something in a song or on the disk that a verb names.
#[derive(Debug)]
pub enum Name<'a> {
    Track(&'a mut String),
    Section(&'a mut String),
    SongFile(&'a mut PathBuf),
}

impl Verb {
    pub(crate) fn effect(&self) -> Effect {
        use Verb::*;
        match self {
            Start | Seek(_) | Cue(_) => Effect::Moves,
            Stop | Pause | Panic | Mute(_) | Solo(_) => Effect::Silences,
            Set { .. } | Load(_) | Reload(_) | Next | Previous => Effect::ChangesSong,
            Loop(..) | LoopOff | Unmute(_) | Unsolo(_) | Fill(_) => Effect::Adjusts,
            Tempo(_) | TempoBy(_) | TempoReset | Ramp { .. } => Effect::Adjusts,
            Speed(_) | Tap | Nudge(_) => Effect::Adjusts,
            Status | Watch => Effect::Asks,
        }
    }

    /// What it sets outright, so that the value before it does not matter.
    pub(crate) fn target(&self) -> Option<Target<'_>> {
        use Verb::*;
        match self {
            Tempo(_) | TempoReset => Some(Target::Tempo),
            Speed(_) => Some(Target::Speed),
            Set { track, key, .. } => Some(Target::Key { track, key }),
            TempoBy(_) | Ramp { .. } | Tap | Nudge(_) => None,
            Start | Pause | Stop | Seek(_) | Cue(_) | Loop(..) | LoopOff | Fill(_) => None,
            Mute(_) | Unmute(_) | Solo(_) | Unsolo(_) => None,
            Load(_) | Reload(_) | Next | Previous | Panic | Status | Watch => None,
        }
    }

    pub(crate) fn names(&mut self) -> impl Iterator<Item = Name<'_>> {
        use Verb::*;
        fn section(place: &mut Place) -> Option<Name<'_>> {
            if let Place::Section(name) = place { Some(Name::Section(name)) } else { None }
        }
        let names = match self {
            Mute(track) | Unmute(track) | Solo(track) | Unsolo(track) | Set { track, .. } => {
                [Some(Name::Track(track)), None]
            }
            Cue(name) => [Some(Name::Section(name)), None],
            Seek(place) => [section(place), None],
            Loop(start, end) => [section(start), section(end)],
            Load(path) => [Some(Name::SongFile(path)), None],
            Reload(path) => [path.as_mut().map(Name::SongFile), None],
            Tempo(_) | TempoBy(_) | TempoReset | Ramp { .. } | Speed(_) | Tap | Nudge(_) => {
                [None, None]
            }
            Start | Pause | Stop | LoopOff | Fill(_) | Next | Previous | Panic => [None, None],
            Status | Watch => [None, None],
        };
        names.into_iter().flatten()
    }

    /// Whether it keeps `earlier` from acting, if that still waits.
    pub(crate) fn cancels(&self, earlier: &Self) -> bool {
        (*self == Self::Stop && earlier.effect() == Effect::Moves)
            || (*self == Self::Pause && *earlier == Self::Start)
    }

    pub(crate) fn edit(&self) -> Option<Edit> {
        let Self::Set { track, key, value } = self else { return None };
        Some(Edit::new(track, key, value))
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
            Self::TempoBy(step) if *step < Frac::ZERO => write!(f, "tempo {}", Decimal(*step)),
            Self::TempoBy(step) => write!(f, "tempo +{}", Decimal(*step)),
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
