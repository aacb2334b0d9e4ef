//! Playing silence on the card, in the very way that a song would be played on it.

use std::sync::atomic::Ordering::Relaxed;
use std::thread;
use std::time::{Duration, Instant};

use ictus_engine::{CommandError, Host, Output, OutputSettings, Scheduler, Settings, Wake, engine};

use super::alsa_info::CardFacts;
use super::card::{Backend, Cpal, Wanted};
use super::handle::Audio;
use super::settings::{AudioHealth, AudioSettings};
use crate::now;

/// A card that is slow to open is still heard, so a trial waits longer than a song's start does.
const PATIENCE: Duration = Duration::from_secs(30);
const BETWEEN_LOOKS: Duration = Duration::from_millis(50);

/// What came of [`trial`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Trial {
    /// How the card did. If it did not play, this has the problem.
    pub health: AudioHealth,
    /// What is known of the card behind the device. Nothing is, behind a sound server.
    pub card: Option<CardFacts>,
}

/// Opens the card for songs that use this many channels, sees that it takes sound, and closes it.
pub fn trial(settings: &AudioSettings, channels: u16) -> Trial {
    let (mut controller, scheduler) = engine(Settings::default(), Box::new(|| {}));
    let mut host = AudioOnly { scheduler, audio: Audio::new(settings.clone()) };
    host.audio.shared.channels_wanted.fetch_max(channels, Relaxed);
    host.audio.shared.is_quiet.store(true, Relaxed);
    let began = Instant::now();
    let refusal = controller.add_output(OutputSettings::AUDIO, &mut host).err();
    let mut health = host.audio.health();
    while !health.connected && health.problem.is_none() && began.elapsed() < PATIENCE {
        thread::sleep(BETWEEN_LOOKS);
        health = host.audio.health();
    }
    drop(host);
    if !health.connected {
        let slow = || format!("the sound card did not start within {PATIENCE:?}");
        health.problem.get_or_insert_with(|| refusal.map_or_else(slow, |it| it.to_string()));
        return Trial { health, card: None };
    }
    let found = Cpal.find(settings.device.as_deref(), Wanted::new(settings, channels));
    Trial { health, card: found.ok().and_then(|card| CardFacts::of(&card.device.id())) }
}

struct AudioOnly {
    scheduler: Scheduler,
    audio: Audio,
}

impl Host for AudioOnly {
    fn describe(&mut self, out: &str) -> Result<OutputSettings, CommandError> {
        Ok(OutputSettings::new(out))
    }

    fn open(&mut self, _: &OutputSettings, output: Output) -> Wake {
        self.audio.attach(output)
    }

    fn run_scheduler(&mut self) {
        self.scheduler.run(now());
    }
}
