//! The sequencer itself: commands in, timed MIDI messages out, on whatever clock it is handed.
//!
//! [`engine`] makes its two halves. A [`Controller`] takes [`Command`]s on an ordinary thread, and
//! a [`Scheduler`] runs on a real-time one and fills a ring for each [`Output`]. Nothing here opens
//! a device or reads a clock, so [`simulate`] can run the very same code on virtual time.

mod command;
mod controller;
mod edition;
mod error;
mod midi;
mod output;
mod player;
mod scheduler;
mod settings;
mod simulation;
mod stage;
mod timecode;

pub use command::{Command, Place, Timing, Verb};
pub use controller::{
    Change, ClockInput, Controller, Host, Job, Loaded, Notice, Pending, Snapshot, TrackState,
    Warning, engine,
};
pub use edition::SongVersion;
pub use error::CommandError;
pub use output::{Lateness, Output, OutputStats, Signal};
pub use player::ClockState;
pub use scheduler::Scheduler;
pub use settings::{OutputSettings, Settings, Wake};
pub use simulation::{Record, Step, simulate};
pub use timecode::{FrameRate, UnknownFrameRate};
