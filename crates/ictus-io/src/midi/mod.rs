//! MIDI ports: found by name, kept connected through hot-plug, and served by real-time threads.
//!
//! [`Midi`] owns it all. Each output has a thread that sleeps until the engine's next message is
//! due and fits it onto the cable. Each connected input has one that stamps what arrives. An
//! ordinary thread hears ALSA announce devices, and opens and closes ports for the others.
//!
//! ```no_run
//! use ictus_io::midi::{Endpoint, InputRoutes, Midi};
//!
//! let midi = Midi::start(|event| println!("{event:?}"))?;
//! midi.add_input("pads", Endpoint::Named("Launchpad".into()), InputRoutes::default())?;
//! # std::io::Result::Ok(())
//! ```

mod cable;
mod connection;
mod connections;
mod endpoint;
mod event;
mod input;
mod manager;
mod output;
mod pacer;
mod parser;
mod poll_waker;
mod port;
mod queue;
mod request;
mod sequencer;
mod system;
#[cfg(test)]
mod tests;
mod tools;

pub use self::endpoint::{Endpoint, Pacing};
pub use self::event::{Event, Health};
pub use self::input::{InputRoutes, Mapped};
pub use self::manager::Midi;
pub use self::parser::Parser;
pub use self::port::{Direction, Port, PortError};
use self::system::System;
pub use self::tools::{Silence, silence, time_loopback};

/// The ports of all devices and programs, once for each direction that they have.
pub fn ports() -> Result<Vec<Port>, PortError> {
    sequencer::Sequencer::default().ports()
}

/// The one port that `request` means; see [`Endpoint::Named`].
pub fn find(request: &str, direction: Direction) -> Result<Port, PortError> {
    request::PortRequest::new(request, direction).choose(&ports()?).cloned()
}
