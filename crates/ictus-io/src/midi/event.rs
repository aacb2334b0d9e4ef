//! What is reported about outputs and inputs.

use std::sync::Arc;

use ictus_engine::OutputStats;
use ictus_time::Nanos;

use super::port::Direction;

/// Something that happened on a port.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event {
    /// A message arrived, other than a clock pulse, time code or active sensing. When an input
    /// is lost, messages follow that release the keys, pedals and bends that it held.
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
