//! Threads and devices.

pub mod audio;
mod clock;
mod doorbell;
pub mod osc;
mod realtime;

pub use clock::now;
pub use doorbell::Doorbell;
pub use realtime::{Priority, RealtimeError, lock_memory, promote, realtime_permission};
