//! The sound card: found by name, kept in step with the monotonic clock, and reopened when lost.
//!
//! A keeper thread opens the card and lends the player to its callback. While there is no card the
//! keeper has the player back and drains the output itself, so nothing piles up.

mod callback;
mod card;
mod choice;
mod clock;
mod keeper;
mod pacing;
mod player;
mod racks;
mod shared;
#[cfg(test)]
mod tests;

use std::sync::Arc;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::thread::{self, JoinHandle};
use std::time::Duration;

pub use card::{AudioDevice, devices};
use ictus_engine::{Output, SongVersion, Wake};
use ictus_sound::Band;
use parking_lot::Mutex;
#[doc(hidden)]
pub use player::{perform, track_id};

use self::card::{Backend, Cpal};
use self::keeper::Keeper;
use self::shared::Shared;

/// The rate asked of a card unless the settings name another.
const DEFAULT_RATE: u32 = 48_000;
/// How long [`Audio::attach`] waits for a card that is slow to open.
const OPENING_PATIENCE: Duration = Duration::from_secs(5);

/// Which card to use, and how.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct AudioSettings {
    /// Part of its name in any case, or an ALSA name; `none` for no audio. Unset: the default.
    pub device: Option<String>,
    /// The sample rate to ask for. The card's nearest is used.
    pub rate: Option<u32>,
    /// The frames in a buffer. Unset: 128, doubled whenever the card keeps running dry.
    pub buffer: Option<u32>,
}

impl AudioSettings {
    /// Whether these settings turn audio off.
    pub fn is_off(&self) -> bool {
        self.device.as_deref().is_some_and(|name| name.trim().eq_ignore_ascii_case("none"))
    }
}

/// How the sound card is doing.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct AudioHealth {
    /// Whether a card is playing.
    pub connected: bool,
    /// The name of that card.
    pub device: Option<String>,
    /// Its sample rate.
    pub rate: u32,
    /// The frames in its buffer.
    pub buffer: u32,
    /// The channels that are open.
    pub channels: u16,
    /// How often a card has run dry.
    pub underruns: u64,
    /// Whether the callback has real-time priority.
    pub realtime: bool,
    /// Why there is no card.
    pub problem: Option<String>,
}

/// The built-in sound's output. Dropping it fades out what sounds and closes the card.
pub struct Audio {
    settings: AudioSettings,
    shared: Arc<Shared>,
    keeper: Mutex<Option<JoinHandle<()>>>,
}

impl Audio {
    /// Opens nothing until an output is attached.
    pub fn new(settings: AudioSettings) -> Self {
        let shared = Arc::new(Shared::new(settings.rate.unwrap_or(DEFAULT_RATE)));
        Self { settings, shared, keeper: Mutex::new(None) }
    }

    /// Plays `output`, of which there can be one. Returns once the card is running or is known to
    /// be missing, so that the first note is not lost.
    pub fn attach(&self, output: Output) -> Wake {
        self.attach_to(Cpal, output)
    }

    fn attach_to(&self, backend: impl Backend, output: Output) -> Wake {
        let (tried, first_try) = crossbeam_channel::bounded(0);
        let shared = Arc::clone(&self.shared);
        let keeper =
            Keeper::new(backend, self.settings.clone(), Arc::clone(&shared), output, tried);
        match thread::Builder::new().name("ictus-audio".into()).spawn(move || keeper.run()) {
            Ok(thread) => *self.keeper.lock() = Some(thread),
            Err(error) => shared.report_missing(format!("cannot start a thread: {error}")),
        }
        // The keeper answers by hanging up.
        let _ = first_try.recv_timeout(OPENING_PATIENCE);
        // A running card comes for its events by itself.
        Box::new(move || {
            if !shared.is_running.load(SeqCst) {
                shared.bell.ring();
            }
        })
    }

    /// Gives the sounds for a version of a song, before the engine is told to play it. Those of
    /// earlier versions are freed once it does.
    pub fn install(&self, version: SongVersion, band: Arc<Band>) {
        self.shared.channels_wanted.fetch_max(band.channels(), Relaxed);
        self.shared.intake.lock().push(version, band);
        self.shared.bell.ring();
    }

    /// The rate to load samples at. They still play in tune on a later card with another rate.
    pub fn rate(&self) -> u32 {
        self.shared.intake.lock().rate()
    }

    /// How the card is doing.
    pub fn health(&self) -> AudioHealth {
        let health = self.shared.health.lock().clone();
        AudioHealth {
            underruns: self.shared.underruns.load(Relaxed),
            realtime: health.connected && self.shared.is_realtime.load(Relaxed),
            ..health
        }
    }
}

impl Drop for Audio {
    fn drop(&mut self) {
        self.shared.is_closing.store(true, SeqCst);
        self.shared.bell.ring();
        if let Some(keeper) = self.keeper.get_mut().take() {
            // A panic there has been reported by its own thread.
            let _ = keeper.join();
        }
    }
}
