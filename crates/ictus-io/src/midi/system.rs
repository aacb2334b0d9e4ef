//! What ictus needs of the operating system's MIDI, so that tests can stand in for it.

use std::os::fd::{BorrowedFd, OwnedFd};

use ictus_time::Nanos;

use super::cable::Cable;
use super::port::{Address, Port, PortError};

/// The far end of a connection.
#[derive(Clone, Copy)]
pub enum Peer<'a> {
    Port(&'a Port),
    /// Whoever connects to a port that ictus offers.
    Anyone,
}

pub trait System: Send {
    /// The ports there are now.
    fn ports(&mut self) -> Result<Vec<Port>, PortError>;

    /// Reads the announcements: None if there are none, else the ports that have gone.
    fn changes(&mut self) -> Option<Vec<Address>>;

    /// A descriptor that is readable while there are announcements.
    fn announcer(&self) -> Option<OwnedFd>;

    fn open_sink(&mut self, name: &str, to: Peer, cable: Cable)
    -> Result<Box<dyn Sink>, PortError>;

    fn open_source(&mut self, name: &str, from: Peer) -> Result<Box<dyn Source>, PortError>;
}

/// An open output. Dropping it may block.
pub trait Sink: Send {
    /// Sends a message or a piece of SysEx, and tells whether it was taken. Real-time safe.
    fn send(&mut self, bytes: &[u8]) -> bool;

    /// How many more short messages the programs that receive them can hold, if that is limited.
    /// Real-time safe.
    fn room(&mut self, now: Nanos) -> Option<usize>;
}

/// An open input.
pub trait Source: Send {
    /// A descriptor that is readable while bytes wait.
    fn descriptor(&self) -> BorrowedFd<'_>;

    /// Hands over the bytes that wait, cut anywhere. Returns false if some were lost.
    /// Real-time safe.
    fn read(&mut self, receive: &mut dyn FnMut(&[u8])) -> bool;
}
