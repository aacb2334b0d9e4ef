//! Ports, and why one cannot be had.

use std::fmt;

/// Which way messages go, as ictus sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// ictus sends to the port.
    Output,
    /// ictus listens to the port.
    Input,
}

impl fmt::Display for Direction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Output => "output",
            Self::Input => "input",
        })
    }
}

/// ALSA's numbers for a port. They change at a replug and pass to other devices.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Address {
    pub client: i32,
    pub port: i32,
}

/// One direction of a MIDI port of a device or program. It displays as `client:port`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Port {
    pub(super) address: Address,
    pub(super) direction: Direction,
    pub(super) client: String,
    pub(super) port: String,
    pub(super) is_hardware: bool,
    pub(super) usb_socket: Option<String>,
    pub(super) serial: Option<String>,
}

impl Port {
    /// The device's or program's name, a colon, and the port's own name.
    pub fn name(&self) -> String {
        format!("{}:{}", self.client, self.port)
    }

    /// Whether ictus can send to it or listen to it.
    pub fn direction(&self) -> Direction {
        self.direction
    }

    /// Whether it belongs to a sound card or USB device, and not to a program.
    pub fn is_hardware(&self) -> bool {
        self.is_hardware
    }

    /// Where its USB cable is plugged in, such as `1-1.3`.
    pub fn usb_socket(&self) -> Option<&str> {
        self.usb_socket.as_deref()
    }

    /// Its USB serial number, if it has one.
    pub fn serial(&self) -> Option<&str> {
        self.serial.as_deref()
    }

    /// What to ask for to get this port and none of `others`.
    #[deprecated(note = "renamed to `request_among`")]
    pub fn wish_among(&self, others: &[Port]) -> String {
        self.request_among(others)
    }

    /// What to ask for to get this port and none of `others`.
    pub fn request_among(&self, others: &[Port]) -> String {
        let twins = || self.twins_among(others);
        // Cheap devices often share one serial number.
        let serial = self.serial().filter(|_| twins().all(|twin| twin.serial != self.serial));
        match serial.or(self.usb_socket()) {
            Some(mark) if twins().next().is_some() => format!("{self} @{mark}"),
            _ => self.name(),
        }
    }

    /// The other ports of this name and direction.
    pub(super) fn twins_among<'a>(&self, ports: &'a [Port]) -> impl Iterator<Item = &'a Port> {
        ports.iter().filter(|other| {
            other.direction == self.direction
                && other.is_same_model(self)
                && other.address != self.address
        })
    }

    pub(super) fn is_named_as(&self, other: &Port) -> bool {
        self.client == other.client && self.port == other.port
    }

    /// Whether both have one name, but for the numbers that a program gets anew at each start.
    pub(super) fn is_same_model(&self, other: &Port) -> bool {
        let are_programs = !self.is_hardware && !other.is_hardware;
        self.is_named_as(other) || (are_programs && self.lasting_name() == other.lasting_name())
    }

    /// The name without a process id, as in `FLUID Synth (812)`, or its own ALSA client number, as
    /// in `Client-128`. A single digit in brackets only counts ports.
    fn lasting_name(&self) -> String {
        let (name, client) = (self.name(), self.address.client.to_string());
        let mut lasting = Vec::new();
        for run in name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()) {
            let is_process_id = run.len() > 1 && run[0].is_ascii_digit() && lasting.ends_with(b"(");
            let changes = is_process_id || run == client.as_bytes();
            lasting.extend(if changes { b"#" } else { run });
        }
        String::from_utf8_lossy(&lasting).into_owned()
    }
}

impl fmt::Display for Port {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.name())
    }
}

/// Why a port cannot be used. It displays as one line.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum PortError {
    /// The system has no MIDI at all, or none for this user. It holds the cause and its remedy.
    #[error("MIDI is not available: {0}")]
    NoSequencer(String),
    /// No port matches.
    #[error("no MIDI {direction} matches {wish:?}; {}", offer(candidates))]
    Unknown {
        /// What was asked for.
        wish: String,
        /// Among which ports.
        direction: Direction,
        /// All the ports there are.
        candidates: Vec<String>,
    },
    /// Several ports match equally well.
    #[error("more than one MIDI {direction} matches {wish:?}; {}", offer(candidates))]
    Ambiguous {
        /// What was asked for.
        wish: String,
        /// Among which ports.
        direction: Direction,
        /// What to ask for to get each of them.
        candidates: Vec<String>,
    },
    /// The port is there but could not be opened.
    #[error("cannot open {port:?}, which another program may be holding: {reason}")]
    Refused {
        /// The port's name.
        port: String,
        /// What the system said.
        reason: String,
    },
}

impl PortError {
    /// A name for this kind of error, for scripts.
    pub fn code(&self) -> &'static str {
        match self {
            Self::NoSequencer(_) => "no-sequencer",
            Self::Unknown { .. } => "unknown-port",
            Self::Ambiguous { .. } => "ambiguous-port",
            Self::Refused { .. } => "port-refused",
        }
    }

    pub(super) fn refused(port: &str, reason: impl fmt::Display) -> Self {
        Self::Refused { port: port.to_owned(), reason: reason.to_string() }
    }
}

fn offer(candidates: &[String]) -> String {
    let quoted: Vec<_> = candidates.iter().map(|name| format!("{name:?}")).collect();
    if quoted.is_empty() { "there are none".into() } else { format!("try {}", quoted.join(", ")) }
}
