//! Why an order could not act, in a form that needs no allocation.

use ictus_time::Nanos;

use crate::command::Command;
use crate::error::CommandError;

pub const MOST_EVENTS_PER_SECOND: f64 = 200_000.0;
pub const SHORTEST_LOOP: Nanos = Nanos::from_millis(5);
pub const MOST_WAITING: usize = 256;
pub const MOST_SWITCHED_TRACKS: usize = 1_024;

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
    NoSuchTempo,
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
            Self::NoSuchTempo => ("bad-argument", "that would put the tempo out of range".into()),
            Self::SongChanged => (CommandError::OUTDATED, "the song changed meanwhile".into()),
        };
        CommandError::new(code, format!("{}: {cause}", command.verb))
    }
}
