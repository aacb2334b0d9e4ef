//! The sequencer itself: commands in, timed MIDI messages out, on whatever clock it is handed.
//!
//! [`engine`] makes its two halves. A [`Controller`] takes [`Command`]s on an ordinary thread, and
//! a [`Scheduler`] runs on a real-time one and fills a ring for each [`Output`]. Nothing here opens
//! a device or reads a clock, so [`simulate`] can run the very same code on virtual time.
//!
//! Here one thread plays all the parts, and the clock stands still:
//!
//! ```
//! use std::sync::Arc;
//!
//! use ictus_engine::*;
//! use ictus_song::Song;
//! use ictus_time::Nanos;
//!
//! struct Bench(Scheduler, Vec<Output>);
//!
//! impl Host for Bench {
//!     fn describe(&mut self, out: &str) -> Result<OutputSettings, CommandError> {
//!         Ok(OutputSettings::new(out))
//!     }
//!
//!     fn open(&mut self, _: &OutputSettings, output: Output) -> Wake {
//!         self.1.push(output);
//!         Box::new(|| {})
//!     }
//!
//!     fn run_scheduler(&mut self) {
//!         self.0.run(Nanos::ZERO);
//!     }
//! }
//!
//! let (mut controller, scheduler) = engine(Settings::default(), Box::new(|| {}));
//! let mut bench = Bench(scheduler, Vec::new());
//! let song = Arc::new(Song::parse("[[track]]\nout = 'synth'\nnotes = 'c4'")?);
//! let loaded = controller.job_for_song(song).run();
//! controller.finish(loaded, &mut bench)?;
//! controller.execute(&"start".parse()?, &mut bench)?;
//!
//! let (soon, mut sent) = (Nanos::from_millis(10), Vec::new());
//! bench.1[0].drain(soon, soon, |_, signal| {
//!     if let Signal::Midi { bytes, .. } = signal {
//!         sent.push(bytes.to_vec());
//!     }
//! });
//! assert_eq!(sent, [[0x90, 60, 100]]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod command;
mod controller;
mod early;
mod error;
mod memory;
mod messages;
mod notice;
mod order;
mod output;
mod player;
mod routed_song;
mod scheduler;
mod settings;
mod silencer;
mod simulation;
mod timecode;
mod writer;

pub use command::{Command, Place, Timing, Verb};
pub use controller::{
    ClockInput, Controller, Host, Job, Loaded, Pending, Snapshot, TrackState, engine,
};
pub use error::CommandError;
pub use notice::{Change, Notice, Warning};
pub use output::{Lateness, Output, OutputStats, Signal};
pub use player::ClockState;
pub use routed_song::SongVersion;
pub use scheduler::Scheduler;
pub use settings::{OutputSettings, Settings, Wake};
#[doc(hidden)]
pub use silencer::{Arrival, Silencer};
#[doc(hidden)]
pub use simulation::Toggle;
pub use simulation::{Record, Step, simulate};
pub use timecode::{FrameRate, UnknownFrameRate};
