//! The control thread's end of the sound card.

use std::convert::Infallible;
use std::sync::Arc;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::thread;
use std::time::Duration;

use crossbeam_channel::{Receiver, bounded};
use ictus_engine::{Output, SongVersion, Wake};
use ictus_sound::Band;
use parking_lot::Mutex;

use super::card::{Backend, Cpal};
use super::settings::{AudioHealth, AudioSettings, DEFAULT_RATE};
use super::shared::Shared;
use super::supervisor::Supervisor;

/// How long a card that is slow to open is waited for. It joins in whenever it is ready.
const OPENING_PATIENCE: Duration = Duration::from_secs(5);
/// How long the end waits for the fade, and for a card that is slow to close.
const CLOSING_PATIENCE: Duration = Duration::from_secs(1);

/// The built-in sound's output. Dropping it fades out what sounds and closes the card.
pub struct Audio {
    settings: AudioSettings,
    pub(super) shared: Arc<Shared>,
    /// Disconnects when the supervisor's thread ends.
    supervisor: Mutex<Option<Receiver<Infallible>>>,
}

impl Audio {
    /// Opens nothing until an output is attached.
    pub fn new(settings: AudioSettings) -> Self {
        let shared = Arc::new(Shared::new(settings.rate.unwrap_or(DEFAULT_RATE)));
        Self { settings, shared, supervisor: Mutex::new(None) }
    }

    /// Plays `output`, of which there can be one. Returns once the card is running or is known to
    /// be missing, so that the first note is not lost.
    pub fn attach(&self, output: Output) -> Wake {
        let (opened, is_open) = bounded(1);
        let wake = self.attach_in_background(output, move || _ = opened.send(()));
        let _ = is_open.recv();
        wake
    }

    /// As [`Self::attach`], but returns at once, and calls `on_opened` when that would return.
    #[doc(hidden)]
    pub fn attach_in_background(
        &self,
        output: Output,
        on_opened: impl FnOnce() + Send + 'static,
    ) -> Wake {
        self.attach_to(Cpal, output, on_opened)
    }

    pub(super) fn attach_to(
        &self,
        backend: impl Backend,
        output: Output,
        on_opened: impl FnOnce() + Send + 'static,
    ) -> Wake {
        let ((tried, first_try), (running, ended)) = (bounded(0), bounded(0));
        *self.supervisor.lock() = Some(ended);
        let shared = Arc::clone(&self.shared);
        let supervisor =
            Supervisor::new(backend, self.settings.clone(), Arc::clone(&shared), output, tried);
        let supervise = move || {
            supervisor.run();
            drop(running);
        };
        // The supervisor may be stuck in the driver, so another thread keeps the time.
        let waiting = Arc::clone(&shared);
        let wait = move || {
            let _ = first_try.recv_timeout(OPENING_PATIENCE);
            waiting.is_opening.store(false, SeqCst);
            on_opened();
        };
        shared.is_opening.store(true, SeqCst);
        let named = |name: &str| thread::Builder::new().name(name.into());
        let started = named("ictus-audio").spawn(supervise);
        if let Err(error) = started.and_then(|_| named("audio-opening").spawn(wait)) {
            shared.is_opening.store(false, SeqCst);
            shared.report_missing(format!("cannot start a thread: {error}"));
        }
        // A running card comes for its events by itself.
        Box::new(move || {
            if !shared.is_running.load(SeqCst) {
                shared.waker.wake();
            }
        })
    }

    /// Gives the sounds for a version of a song, before the engine is told to play it. Those of
    /// earlier versions are freed once it does.
    pub fn install(&self, version: SongVersion, band: Arc<Band>) {
        self.shared.channels_wanted.fetch_max(band.channels(), Relaxed);
        self.shared.bands.lock().push(version, band);
        self.shared.waker.wake();
    }

    /// The rate to load samples at. They still play in tune on a later card with another rate.
    pub fn rate(&self) -> u32 {
        self.shared.bands.lock().rate()
    }

    /// Whether the first attempt to open a card is still under way, and worth waiting for.
    #[doc(hidden)]
    pub fn is_opening(&self) -> bool {
        self.shared.is_opening.load(SeqCst)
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
        self.shared.waker.wake();
        if let Some(supervisor) = self.supervisor.get_mut() {
            let _ = supervisor.recv_timeout(CLOSING_PATIENCE);
        }
    }
}
