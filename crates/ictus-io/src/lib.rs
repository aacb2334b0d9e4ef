//! The threads and devices of the ictus sequencer, on Linux.
//!
//! The engine does no I/O and is handed the time. This crate runs it live: [`SchedulerThread`]
//! drives it by [`now`], and [`midi`] and [`audio`] take its outputs to ports and the sound card.
//! Those threads run at real-time priority where that is allowed, and neither allocate nor lock.

pub mod audio;
mod clock;
mod doorbell;
pub mod link;
pub mod midi;
pub mod osc;
mod realtime;
mod scheduler;

pub use clock::now;
pub use doorbell::Doorbell;
pub use realtime::{Priority, RealtimeError, lock_memory, promote, realtime_permission};
pub use scheduler::SchedulerThread;
