//! What the engine is told about the rig.

use std::path::PathBuf;
use std::sync::Arc;

use ictus_song::{Disk, Files};
use ictus_time::Nanos;

use crate::timecode::FrameRate;

/// Rouses a sleeping thread. It is called from real-time threads, so it must not allocate or lock.
pub type Wake = Box<dyn Fn() + Send>;

/// How the engine as a whole is set up.
#[derive(Clone)]
#[non_exhaustive]
pub struct Settings {
    /// How far ahead the scheduler works. It guards against delays and changes nothing heard.
    pub lookahead: Nanos,
    /// The songs that `next` and `previous` step through.
    pub setlist: Vec<PathBuf>,
    /// The output of tracks that name none.
    pub default_out: String,
    /// The input whose MIDI clock is followed, if any.
    pub follow: Option<String>,
    /// Plays straight through, as a render does: no section holds, and there is no count-in.
    pub as_written: bool,
    /// Where songs are read from.
    pub files: Arc<dyn Files>,
    /// The longest that commands wait for tracks that play early. Once a song plays earlier than
    /// this, they do not wait at all: see [`Notice::AsGiven`](crate::Notice::AsGiven).
    pub wait_for_early: Nanos,
    /// Plays as a recorded take of format 1 was played: where play arrives, each track restores its
    /// own settings, and nothing is put back to its default.
    pub format_1: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            lookahead: Nanos::from_millis(100),
            setlist: Vec::new(),
            default_out: OutputSettings::AUDIO.to_owned(),
            follow: None,
            as_written: false,
            files: Arc::new(Disk),
            wait_for_early: Nanos::from_millis(20),
            format_1: false,
        }
    }
}

/// How one output is set up.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct OutputSettings {
    /// Its name. Tracks whose `out` leads to the same name share the output.
    pub name: String,
    /// Other values of `out` that mean it, for a simulation, which cannot ask the devices.
    pub aliases: Vec<String>,
    /// How much early its messages are sent.
    pub latency: Nanos,
    /// Whether it gets MIDI clock, with Start, Stop, Continue and Song Position.
    pub clock: bool,
    /// The rate at which it gets MIDI Time Code.
    pub mtc: Option<FrameRate>,
    /// Whether it is the built-in sound, which gets every kind of [`Signal`](crate::Signal).
    pub audio: bool,
}

impl OutputSettings {
    /// The name of the built-in sound.
    pub const AUDIO: &str = "audio";

    /// An output with no latency and no clock.
    pub fn new(name: impl Into<String>) -> Self {
        let name = name.into();
        let audio = name.eq_ignore_ascii_case(Self::AUDIO);
        let name = if audio { Self::AUDIO.to_owned() } else { name };
        Self { name, aliases: Vec::new(), latency: Nanos::ZERO, clock: false, mtc: None, audio }
    }
}
