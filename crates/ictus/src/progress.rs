//! How far a long render has come.

use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use crate::terminal::{self, ABILITIES};

/// Work that is done sooner shows nothing.
const PATIENCE: Duration = Duration::from_millis(500);
const BETWEEN_DRAWINGS: Duration = Duration::from_millis(100);
const BETWEEN_LINES: Duration = Duration::from_secs(2);
const STEPS: u64 = 1_000;

/// A bar on a terminal, and otherwise a line now and then. It clears itself when dropped.
pub struct Progress {
    next: Instant,
    bar: Option<ProgressBar>,
}

impl Progress {
    /// Starts the clock, and shows nothing yet.
    pub fn new() -> Self {
        Self { next: Instant::now() + PATIENCE, bar: None }
    }

    /// Says what share of the work is done, from 0 to 1. It is cheap enough to call often.
    pub fn set(&mut self, share: f64) {
        let now = Instant::now();
        if now < self.next {
            return;
        }
        let share = share.clamp(0.0, 1.0);
        if io::stderr().is_terminal() && !terminal::is_dumb() {
            self.bar.get_or_insert_with(new_bar).set_position((share * STEPS as f64) as u64);
            self.next = now + BETWEEN_DRAWINGS;
        } else {
            tracing::info!("rendering: {:.0}%", share * 100.0);
            self.next = now + BETWEEN_LINES;
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }
}

fn new_bar() -> ProgressBar {
    let style = ProgressStyle::with_template("rendering {wide_bar} {percent:>3}%, {eta} left");
    let style = style.unwrap_or_else(|_| ProgressStyle::default_bar());
    let style = if ABILITIES.unicode { style } else { style.progress_chars("#-") };
    ProgressBar::new(STEPS).with_style(style)
}
