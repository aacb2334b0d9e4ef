//! Telling systemd how things stand. Outside a service all of this does nothing.

use std::env;
use std::time::Duration;

use ictus_io::SchedulerThread;
use ictus_time::Nanos;
use sd_notify::NotifyState;

use crate::exit::CannotStart;

/// The longest that the control thread waits to see the scheduler take a turn.
const HEARTBEAT_PATIENCE: Duration = Duration::from_millis(250);

/// Marks the error as [`CannotStart`] if this is a service.
pub fn cannot_start(error: anyhow::Error) -> anyhow::Error {
    if env::var_os("NOTIFY_SOCKET").is_some() { CannotStart(error).into() } else { error }
}

/// Commands are taken from now on.
pub fn ready() {
    notify(NotifyState::Ready);
}

/// Shutting down has begun.
pub fn stopping() {
    notify(NotifyState::Stopping);
}

fn notify(state: NotifyState<'_>) {
    if let Err(error) = sd_notify::notify(&[state]) {
        tracing::warn!("cannot reach the service manager: {error}");
    }
}

/// Vouches for the scheduler, for as long as that answers.
pub struct Watchdog {
    interval: Nanos,
    /// When to call [`Self::attend`] next.
    pub due: Nanos,
}

impl Watchdog {
    /// The watchdog, if the unit has one.
    pub fn from_environment() -> Option<Self> {
        // At a third of the timeout, one heartbeat that is missed under load is forgiven.
        let interval = Nanos::from_secs_f64(sd_notify::watchdog_enabled()?.as_secs_f64() / 3.0);
        Some(Self { interval, due: Nanos::ZERO })
    }

    /// Pings if it is time to, and if the scheduler is alive.
    pub fn attend(&mut self, now: Nanos, scheduler: &SchedulerThread) {
        if now < self.due {
            return;
        }
        self.due = now + self.interval;
        if scheduler.wake_and_wait(HEARTBEAT_PATIENCE) {
            notify(NotifyState::Watchdog);
        } else {
            tracing::warn!("the scheduler does not answer");
        }
    }
}
