//! What a track says about the MIDI file that it plays.

use std::sync::Arc;

use ictus_time::Frac;

use super::Sequence;

#[derive(Clone, Debug, Default)]
pub struct FileKeys {
    /// The file before `part` and `length`.
    pub whole: Option<Arc<Sequence>>,
    /// The name or number of the one track of it that is played.
    pub part: Option<Arc<str>>,
    pub length: Option<FileLength>,
    /// The outputs that `port.N` gives.
    pub ports: Vec<(u8, u16)>,
    /// The ports whose messages do not simply go to the track's output, on their own channels.
    pub routes: Vec<PortRoute>,
}

/// What `length` says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileLength {
    /// In whole notes.
    Fixed(Frac),
    Bars(i64),
    /// The fewest bars that hold all of the file.
    WholeBars,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PortRoute {
    pub port: u8,
    pub out: u16,
    /// Where each of the port's channels is played.
    pub channels: [u8; 16],
}
