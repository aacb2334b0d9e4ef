//! What the player tells the control thread, in a form that needs no allocation.

use std::sync::Arc;

use ictus_time::{Frac, Nanos};

use super::clock_message::ClockMessage;
use super::refusal::Refusal;
use crate::notice::{Change, Warning};
use crate::order::Order;

/// The controller turns each into a [`Notice`](crate::Notice).
#[derive(Debug)]
pub enum Report {
    /// `held_back` is set for a mute or stop that waited, and so kept early notes from leaving.
    Acted {
        order: Arc<Order>,
        held_back: bool,
    },
    Failed(Arc<Order>, Refusal),
    Replaced(Arc<Order>),
    AsGiven,
    Given {
        order: Arc<Order>,
        pre_roll: Nanos,
    },
    Heard {
        message: ClockMessage,
        arrived: Nanos,
    },
    Transport(Change, Frac),
    Ended,
    Warning(Warning),
}

/// Receives reports. Only the player that is at the present has anyone listening.
pub trait Reporter {
    fn report(&mut self, _at: Nanos, _report: Report) {}
}

impl Reporter for () {}
