//! The replies and reports. The field names are the JSON names, which every release keeps.

use std::fmt;

use ictus_engine::CommandError;
use ictus_song::SongError;
use serde::{Deserialize, Serialize};

use crate::print::Seconds;

/// The answer to a command that reports nothing.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Reply {
    pub ok: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<Failure>,
}

impl From<Result<(), Failure>> for Reply {
    fn from(result: Result<(), Failure>) -> Self {
        Self { ok: result.is_ok(), error: result.err() }
    }
}

/// Why something was refused.
#[derive(Clone, Debug, Default, Serialize, Deserialize, thiserror::Error)]
#[error("{message}")]
pub struct Failure {
    /// A fixed word for scripts, such as `unknown-track`.
    pub code: String,
    pub message: String,
    /// For a mistake in a file, the text underlined and a hint.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub details: Option<String>,
    /// Every mistake in that file, of which `message` is the first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub all: Vec<Mistake>,
}

/// One mistake in a file. One that concerns the whole file has no line or column.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Mistake {
    pub line: Option<usize>,
    pub column: Option<usize>,
    pub message: String,
    pub hint: Option<String>,
}

impl From<&SongError> for Mistake {
    fn from(mistake: &SongError) -> Self {
        Self {
            line: mistake.line(),
            column: mistake.column(),
            message: mistake.message().into(),
            hint: mistake.hint().map(String::from),
        }
    }
}

impl From<&CommandError> for Failure {
    fn from(error: &CommandError) -> Self {
        let message = error.to_string();
        let details = Some(error.details().to_owned()).filter(|details| *details != message);
        Self { code: error.code().into(), message, details, all: Vec::new() }
    }
}

/// A start, pause, stop or seek, as `watch` reports it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct TransportEvent {
    pub event: String,
    /// The instant at which it is heard.
    pub at: Seconds,
    pub quarters: f64,
}

/// Whether the transport moves.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum State {
    Started,
    Paused,
    #[default]
    Stopped,
}

impl From<ictus_time::State> for State {
    fn from(state: ictus_time::State) -> Self {
        match state {
            ictus_time::State::Started => Self::Started,
            ictus_time::State::Paused => Self::Paused,
            ictus_time::State::Stopped => Self::Stopped,
        }
    }
}

impl fmt::Display for State {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Started => "started",
            Self::Paused => "paused",
            Self::Stopped => "stopped",
        })
    }
}

/// The audible present.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Status {
    /// Always true: on the socket a status is also a reply.
    pub ok: bool,
    pub state: State,
    /// The position from the top of the song.
    pub quarters: f64,
    /// The time played since the last stop.
    pub seconds: Seconds,
    pub bar: i64,
    pub beat: f64,
    /// The tempo that is heard, `speed` included.
    pub tempo: f64,
    /// As written.
    pub meter: String,
    pub section: Option<String>,
    pub outputs: Vec<OutputStatus>,
    /// Messages that left late, on all outputs.
    pub late: u64,
    /// Why the last load failed, in one line.
    pub error: Option<String>,
    /// The same with the text underlined and a hint.
    pub error_details: Option<String>,
    /// The last warning that was logged.
    pub warning: Option<String>,
    /// The instant described, on the clock that also dates transport events.
    pub at: Seconds,
    pub title: Option<String>,
    /// The song's file.
    pub song: Option<String>,
    pub speed: f64,
    /// How many beats this bar has.
    pub beats: u32,
    /// How many bars the song has, unless it is endless.
    pub bars: Option<i64>,
    /// Each section's name once, in the order of playing.
    pub sections: Vec<String>,
    pub cued: Option<String>,
    /// The scale of the song or its section, as written.
    pub scale: Option<String>,
    /// The same for the chord.
    pub chord: Option<String>,
    /// Whether this section repeats until a cue.
    pub held: bool,
    /// The loop's ends, in quarter notes.
    #[serde(rename = "loop")]
    pub looped: Option<[f64; 2]>,
    pub fill: bool,
    pub counting_in: bool,
    pub pending: Vec<PendingStatus>,
    pub tracks: Vec<TrackStatus>,
    pub inputs: Vec<InputStatus>,
    /// The clock that is followed, if any.
    pub clock: Option<ClockStatus>,
    /// Notes left out because their time had passed, on all outputs.
    pub dropped: u64,
    pub underruns: u64,
}

/// A command that waits for its beat, bar, phrase or section.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct PendingStatus {
    pub command: String,
    /// Seconds until it acts, when that is known.
    pub due: Option<f64>,
}

/// The health of an output.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct OutputStatus {
    pub name: String,
    pub connected: bool,
    /// The port or card that it is connected to.
    pub port: Option<String>,
    /// Why it is not connected.
    pub problem: Option<String>,
    pub late: u64,
    pub dropped: u64,
    pub underruns: u64,
    pub lateness: Option<Lateness>,
}

/// How long after their due time messages have left, in microseconds.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Lateness {
    pub median_us: f64,
    pub p99_us: f64,
    pub worst_us: f64,
}

/// The health of an input.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct InputStatus {
    pub name: String,
    pub connected: bool,
}

/// A clock that is followed.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct ClockStatus {
    pub source: String,
    pub state: String,
    /// The other programs in a Link session.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub peers: Option<u64>,
}

/// A track, with its place in its own meter.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct TrackStatus {
    pub name: String,
    pub out: String,
    pub muted: bool,
    pub solo: bool,
    /// What mutes and solos come to.
    pub audible: bool,
    pub meter: String,
    pub bar: i64,
    pub beat: f64,
    /// The pass of its pattern, unless it is silent here.
    pub cycle: Option<Cycle>,
    /// Only for `watch notes`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub curves: Vec<Curve>,
}

/// One pass of a pattern.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Cycle {
    /// Its length.
    pub quarters: f64,
    /// The playhead, from 0 to 1.
    pub phase: f64,
    /// Only for `watch notes`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<Mark>,
}

/// The present cycle of a controller's shape or glide.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Curve {
    /// As in the song, such as `cc.74`.
    pub key: String,
    /// The cycle's length.
    pub quarters: f64,
    /// The playhead, from 0 to 1.
    pub phase: f64,
    /// The lowest and highest value that it can have.
    pub range: [i16; 2],
    /// At even distances along the cycle.
    pub values: Vec<Option<i16>>,
}

/// A note in a [`Cycle`], with its onset and length as shares of the cycle.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Mark {
    pub at: f64,
    pub length: f64,
    pub note: u8,
    pub velocity: u8,
}
