//! The engine on a virtual clock, through its public interface.

mod clock_in;
mod clock_out;
mod commands;
mod early;
mod language;
mod laws;
mod movement;
mod outputs;
mod queue;
mod random;
mod release;
mod reload;
mod soak;
mod threads;
mod uptime;
mod workbench;
