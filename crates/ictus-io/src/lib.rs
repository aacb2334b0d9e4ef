//! The threads and devices of the ictus sequencer, on Linux.
//!
//! The engine does no I/O and is handed the time. This crate runs it live: [`SchedulerThread`]
//! drives it by [`now`], and [`midi`] and [`audio`] take its outputs to ports and the sound card.
//! Those threads run at real-time priority where that is allowed, and neither allocate nor lock.
//!
//! ```no_run
//! use ictus_engine::{Settings, engine};
//! use ictus_io::SchedulerThread;
//! use ictus_io::midi::{self, Midi};
//!
//! let (controller, scheduler) = engine(Settings::default(), Box::new(|| {}));
//! let scheduler = SchedulerThread::spawn(scheduler)?;
//! let midi = Midi::start(|event| println!("{event:?}"))?;
//! midi::ports()?.iter().for_each(|port| println!("{}", port.name()));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! An [`ictus_engine::Host`] then joins the three: its `open` is [`midi::Midi::add_output`], and
//! its `run_scheduler` is [`SchedulerThread::wake_and_wait`].

pub mod audio;
mod clock;
#[doc(hidden)]
pub mod link;
pub mod midi;
#[doc(hidden)]
pub mod osc;
mod realtime;
mod scheduler;
#[cfg(test)]
#[path = "../build/time_width.rs"]
mod time_width;
mod waker;

pub use clock::now;
#[doc(hidden)]
pub use realtime::{Priority, promote};
pub use realtime::{RealtimeError, lock_memory, realtime_permission};
pub use scheduler::SchedulerThread;
#[doc(hidden)]
pub use waker::ThreadWaker;
