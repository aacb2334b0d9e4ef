//! The engine on a virtual clock, through its public interface.

mod bench;
mod clock_in;
mod clock_out;
mod commands;
mod language;
mod laws;
mod outputs;
mod release;
mod reload;
mod threads;
