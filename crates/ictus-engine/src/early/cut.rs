//! Which messages a command takes back, and which are written next.

use ictus_time::Nanos;

/// The instant from which what is queued no longer holds.
#[derive(Clone, Copy, Debug)]
pub struct Cut {
    pub at: Nanos,
    /// What is heard before this instant stands, since it may have left. It is [`Nanos::MIN`] if
    /// the command waited for everything that plays early.
    pub keeps_before: Nanos,
    /// Whether the command may have moved the messages that stand, so that some must be caught up
    /// with and others not repeated. A mute or stop alone moves none.
    pub catches_up: bool,
}

impl Cut {
    /// A cut that takes back all that belongs to `at` or later.
    pub const fn whole(at: Nanos) -> Self {
        Self { at, keeps_before: Nanos::MIN, catches_up: false }
    }

    /// `anchor` is the transport's instant that a message belongs to.
    pub fn takes_back(self, anchor: Nanos, heard: Nanos) -> bool {
        anchor >= self.at && heard >= self.keeps_before
    }
}

/// The stretch of time whose messages are being written.
#[derive(Clone, Copy, Debug)]
pub struct Window {
    pub from: Nanos,
    pub until: Nanos,
}

impl Window {
    /// A late message is written at its anchor, and an early one when it is heard.
    pub fn holds(self, anchor: Nanos, delay: Nanos) -> bool {
        (self.from..self.until).contains(&(anchor + delay.min(Nanos::ZERO)))
    }

    /// Whether the message belongs to this window or to one before it.
    pub fn has_reached(self, anchor: Nanos, delay: Nanos) -> bool {
        Self { from: Nanos::MIN, ..self }.holds(anchor, delay)
    }
}
