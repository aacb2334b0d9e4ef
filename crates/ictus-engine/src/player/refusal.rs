//! Why an order could not act, in a form that needs no allocation.

use super::mix::MOST_SWITCHED_TRACKS;
use super::pace::{MOST_EVENTS_PER_SECOND, SHORTEST_LOOP};
use super::waiting::MOST_WAITING;
use crate::{Command, CommandError};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    NoSuchTrack,
    NoSuchSection,
    NoSuchBeat,
    PastTheEnd,
    TooFar,
    EmptyLoop,
    LoopTooShort,
    TooManyEvents,
    TooManyWaiting,
    TooManySwitches,
    FollowingClock,
    SongChanged,
}

impl Refusal {
    pub fn explain(self, command: &Command) -> CommandError {
        let (code, cause): (&str, String) = match self {
            Self::NoSuchTrack => ("unknown-track", "the song that plays has no such track".into()),
            Self::NoSuchSection => ("unknown-section", "the song has no such section".into()),
            Self::NoSuchBeat => ("bad-position", "that bar has no such beat".into()),
            Self::PastTheEnd => ("bad-position", "the song ends before there".into()),
            Self::TooFar => ("bad-position", "that is too far into the song to be exact".into()),
            Self::EmptyLoop => ("bad-position", "a loop must end after it begins".into()),
            Self::LoopTooShort => {
                ("too-fast", format!("a loop would last under {SHORTEST_LOOP} seconds"))
            }
            Self::TooManyEvents => (
                "too-fast",
                format!("that could make over {MOST_EVENTS_PER_SECOND} events a second"),
            ),
            Self::TooManyWaiting => {
                ("busy", format!("{MOST_WAITING} commands are already waiting"))
            }
            Self::TooManySwitches => {
                ("busy", format!("{MOST_SWITCHED_TRACKS} tracks already have a mute or solo"))
            }
            Self::FollowingClock => ("following", "the tempo comes from the followed clock".into()),
            Self::SongChanged => (CommandError::OUTDATED, "the song changed meanwhile".into()),
        };
        CommandError::new(code, format!("{}: {cause}", command.verb))
    }
}
