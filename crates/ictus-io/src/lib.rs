//! Threads and devices.

pub mod audio;
pub mod osc;
