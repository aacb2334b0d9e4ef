//! What the times of its callbacks say about a device.

use ictus_time::Nanos;

/// A device that has had nothing queued at this many callbacks in a row swallows what it is given.
const EMPTY_CALLBACKS: u32 = 4;
/// A card should ask for a buffer with a whole one still queued. This percentage of one is tight.
const TIGHT_PERCENT: i64 = 55;

/// How near a card came to running dry.
#[derive(Debug, PartialEq, Eq)]
pub enum Margin {
    Ample,
    Tight,
    /// It did run dry. A card that moves in steps longer than its buffer may never notice.
    Gone,
}

/// Follows how much sound a card has left.
#[derive(Default)]
pub struct MarginMeter {
    runs_out: Option<Nanos>,
}

impl MarginMeter {
    /// Judges a callback that `began` with this much `queued`, and adds sound that `lasts` so long.
    pub fn judge(&mut self, began: Nanos, queued: Nanos, lasts: Nanos) -> Margin {
        // With nothing queued, the card has not started or cannot tell.
        let runs_out = (queued > Nanos::ZERO).then_some(began + queued + lasts);
        match std::mem::replace(&mut self.runs_out, runs_out) {
            Some(ran_out) if began > ran_out => Margin::Gone,
            Some(_) if queued.0 < lasts.0 * TIGHT_PERCENT / 100 => Margin::Tight,
            _ => Margin::Ample,
        }
    }
}

#[derive(Debug, PartialEq, Eq)]
pub enum Action {
    Continue,
    Promote,
    Wait(Nanos),
}

/// Finds out whether the device makes its thread wait. One that does not, such as ALSA's `null`,
/// would spin: it must be held to real time, and never have real-time priority.
#[derive(Default)]
pub struct Pacing {
    last_ended: Option<Nanos>,
    empty_callbacks: u32,
    is_promoted: bool,
    /// When a device that plays in real time would want its next buffer.
    next_due: Nanos,
}

impl Pacing {
    /// Judges a callback that ran from `began` to `ended` and made sound that `lasts` so long.
    pub fn judge(&mut self, began: Nanos, ended: Nanos, has_queue: bool, lasts: Nanos) -> Action {
        let has_waited =
            self.last_ended.replace(ended).is_some_and(|last| began - last > Nanos(lasts.0 / 4));
        self.empty_callbacks = if has_queue { 0 } else { self.empty_callbacks.saturating_add(1) };
        self.next_due = self.next_due.clamp(began - lasts, began + lasts) + lasts;
        if self.empty_callbacks >= EMPTY_CALLBACKS && self.next_due > ended {
            Action::Wait(self.next_due - ended)
        } else if has_queue && has_waited && !std::mem::replace(&mut self.is_promoted, true) {
            Action::Promote
        } else {
            Action::Continue
        }
    }
}
