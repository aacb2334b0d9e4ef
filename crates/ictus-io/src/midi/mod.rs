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

mod input;
mod knocker;
mod line;
mod mailbox;
mod manager;
mod message;
mod output;
mod pacer;
mod parser;
mod port;
mod rack;
mod sequencer;
mod system;
#[cfg(test)]
mod tests;
mod thru;
mod tools;
mod usb;
mod wish;

use std::sync::Arc;

use ictus_engine::{ClockInput, OutputStats, Wake};
use ictus_time::Nanos;

pub use self::manager::Midi;
pub use self::parser::Parser;
pub use self::port::{Direction, Port, PortError};
use self::system::System;
pub use self::tools::{Silence, silence, time_loopback};

/// The ports of all devices and programs, once for each direction that they have.
pub fn ports() -> Result<Vec<Port>, PortError> {
    sequencer::Sequencer::default().ports()
}

/// The one port that `wish` means; see [`Endpoint::Named`].
pub fn find(wish: &str, direction: Direction) -> Result<Port, PortError> {
    wish::Wish::new(wish, direction).choose(&ports()?).cloned()
}

/// Where an output or input leads.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Endpoint {
    /// The port whose name holds this text, in any case; an exact name wins. To choose between
    /// twins, end it in `@` and a USB socket or serial number.
    Named(String),
    /// A port of our own, which other programs connect to.
    Virtual,
}

/// Whether an output is held to the 3,125 bytes a second of a DIN cable.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Pacing {
    /// If its port is hardware.
    #[default]
    Auto,
    /// Always.
    Din,
    /// Only for SysEx of over 256 bytes.
    Off,
}

/// Where an input's messages go besides [`Event::Message`].
#[derive(Default)]
#[non_exhaustive]
pub struct InputRoutes {
    /// The output that gets all but clock, time code and active sensing.
    pub thru: Option<String>,
    /// The follower that gets its clock, and what wakes the scheduler.
    pub clock: Option<(ClockInput, Wake)>,
}

/// Something that happened on a port.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event {
    /// A message arrived, other than a clock pulse, time code or active sensing.
    Message {
        /// The input's name.
        input: String,
        /// When, on the clock of [`now`](crate::now).
        at: Nanos,
        /// The whole message.
        bytes: Vec<u8>,
    },
    /// An output or input has its port, for the first time or again.
    Connected {
        /// Its name.
        name: String,
        /// Which of the two it is.
        direction: Direction,
    },
    /// An output or input has lost its port.
    Disconnected {
        /// Its name.
        name: String,
        /// Which of the two it is.
        direction: Direction,
    },
}

/// How an output or input is doing.
#[derive(Clone)]
#[non_exhaustive]
pub struct Health {
    /// Its name.
    pub name: String,
    /// Which of the two it is.
    pub direction: Direction,
    /// Whether it has its port. A virtual port counts, whether or not anyone listens.
    pub connected: bool,
    /// The port's name, unless it is virtual or absent.
    pub port: Option<String>,
    /// Why it is not connected.
    pub problem: Option<String>,
    /// Messages that the cable or the port could not take.
    pub dropped: u64,
    /// An output's lateness, and what the engine dropped.
    pub stats: Option<Arc<OutputStats>>,
}
