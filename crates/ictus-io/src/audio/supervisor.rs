//! The thread that opens the card, watches it, and looks for it again.

use std::convert::Infallible;
use std::sync::Arc;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};

use crossbeam_channel::Sender;
use ictus_engine::Output;
use ictus_sound::Format;
use ictus_time::Nanos;

use super::callback::Callback;
use super::card::{Backend, Card, Wanted};
use super::choice::buffer_sizes;
use super::renderer::Renderer;
use super::settings::{AudioHealth, AudioSettings};
use super::shared::Shared;
use crate::now;

/// Every command waits for what the card has already taken, so start small.
const FIRST_BUFFER: u32 = 128;
const LARGEST_BUFFER: u32 = 2_048;
/// The time between looks at a card that is running, or for one that is missing.
const ROUND: Nanos = Nanos::from_millis(600);
/// A card that takes no buffer for this many rounds is dead.
const DEAD_ROUNDS: u32 = 3;
/// A sound server takes nothing until it has routed the stream, which on a slow machine is long.
const ROUTING_ROUNDS: u32 = 25;
/// The buffer is doubled after this many underruns with no long calm between them.
const TOO_MANY_UNDERRUNS: u64 = 3;
const CALM_ROUNDS: u32 = 8;
const FADE_PATIENCE: Nanos = Nanos::from_millis(500);

/// Why a stream was closed.
enum End {
    Quit,
    NeedsChannels,
    NeedsLargerBuffer,
    Lost(String),
}

pub struct Supervisor<B> {
    backend: B,
    settings: AudioSettings,
    shared: Arc<Shared>,
    buffer: u32,
    /// `None` while the callback has it.
    renderer: Option<Box<Renderer>>,
    /// Dropped once the card is running or is known to be missing.
    first_try: Option<Sender<Infallible>>,
}

impl<B: Backend> Supervisor<B> {
    pub fn new(
        backend: B,
        settings: AudioSettings,
        shared: Arc<Shared>,
        output: Output,
        first_try: Sender<Infallible>,
    ) -> Self {
        let mut sender = shared.bands.lock();
        let renderer = Renderer::new(
            output,
            sender.connect(shared.waker.clone()),
            Format::new(sender.rate(), 2),
        );
        drop(sender);
        let buffer = settings.buffer.unwrap_or(FIRST_BUFFER);
        Self {
            backend,
            settings,
            shared,
            buffer,
            renderer: Some(Box::new(renderer)),
            first_try: Some(first_try),
        }
    }

    pub fn run(mut self) {
        if self.settings.is_off() {
            self.shared.health.lock().problem = Some("audio is turned off".into());
            return self.idle(None);
        }
        while !self.shared.is_closing.load(SeqCst) {
            match self.play().unwrap_or_else(End::Lost) {
                End::Quit | End::NeedsChannels | End::NeedsLargerBuffer => {}
                End::Lost(problem) => {
                    self.shared.report_missing(problem);
                    self.idle(Some(now() + ROUND));
                }
            }
        }
    }

    /// Stands in for the card until `deadline`.
    fn idle(&mut self, deadline: Option<Nanos>) {
        self.first_try = None;
        while !self.shared.is_closing.load(SeqCst)
            && deadline.is_none_or(|deadline| now() < deadline)
        {
            let due = self.renderer.as_mut().and_then(|renderer| renderer.idle(now()));
            self.shared.bands.lock().exchange();
            self.shared.waker.wait(due.into_iter().chain(deadline).min());
        }
    }

    /// Opens the card and plays on it for as long as that lasts.
    fn play(&mut self) -> Result<End, String> {
        let channels = self.shared.channels_wanted.load(Relaxed);
        let wanted = Wanted::new(&self.settings, channels);
        let mut card = self.backend.find(self.settings.device.as_deref(), wanted)?;
        // Finding a card is slow, so another buffer size is tried on the same one.
        loop {
            match self.stream_with_nearest_buffer(&card, channels) {
                Ok(End::NeedsLargerBuffer) => {}
                Ok(end) => return Ok(end),
                Err(refusal) => card = self.backend.fall_back(card, wanted).ok_or(refusal)?,
            }
        }
    }

    /// What a device offers is not all that it will take: dmix has just one size for each rate.
    fn stream_with_nearest_buffer(
        &mut self,
        card: &Card<B::Device>,
        channels: u16,
    ) -> Result<End, String> {
        for size in buffer_sizes(self.buffer) {
            if let Ok(end) = self.stream(card, channels, Some(size)) {
                return Ok(end);
            }
        }
        self.stream(card, channels, None)
    }

    /// Lends the renderer to one stream, until that ends.
    fn stream(
        &mut self,
        card: &Card<B::Device>,
        channels: u16,
        buffer: Option<u32>,
    ) -> Result<End, String> {
        let shared = Arc::clone(&self.shared);
        let mut renderer = self.renderer.take().ok_or("the sound card's driver has hung")?;
        renderer.reformat(card.format, &mut shared.bands.lock());
        // A card that comes back joins at the present. At first, a late note is better than none.
        if self.first_try.is_none() {
            renderer.idle(now());
        }

        let (give_back, given_back) = crossbeam_channel::bounded(1);
        for flag in
            [&shared.is_lost, &shared.is_realtime, &shared.has_settled, &shared.began_strained]
        {
            flag.store(false, SeqCst);
        }
        shared.buffers.store(0, SeqCst);
        shared.is_running.store(true, SeqCst);
        let underruns = shared.underruns.load(Relaxed);
        let callback = Callback::new(renderer, give_back, Arc::clone(&shared));
        // The stream is dropped, and with it the callback, at the end of the closure.
        let end =
            self.backend.start(card, buffer, callback).map(|_stream| self.watch(card, channels));
        shared.is_running.store(false, SeqCst);
        self.renderer = given_back.recv().ok();
        if self.first_try.is_some() {
            // That was only a trial, with nothing playing.
            shared.underruns.store(underruns, Relaxed);
        }
        end
    }

    fn watch(&mut self, card: &Card<B::Device>, channels: u16) -> End {
        let shared = Arc::clone(&self.shared);
        let mut rounds = RecentRounds::new(&shared);
        let (mut next_round, mut is_announced) = (now() + ROUND, false);
        loop {
            shared.bands.lock().exchange();
            let has_settled = shared.has_settled.load(SeqCst);
            if !is_announced && shared.began_strained.load(SeqCst) && self.grow_buffer() {
                return End::NeedsLargerBuffer;
            }
            if !is_announced && has_settled {
                self.announce(card, channels);
                is_announced = true;
            }
            let is_routing = card.is_sound_server && !has_settled;
            let most_still = if is_routing { ROUTING_ROUNDS } else { DEAD_ROUNDS };
            if shared.is_lost.load(SeqCst) || rounds.still_rounds >= most_still {
                return End::Lost(format!("lost the sound card \"{}\"", card.name));
            }
            if shared.is_closing.load(SeqCst) {
                let deadline = now() + FADE_PATIENCE;
                while !shared.has_faded.load(SeqCst) && now() < deadline {
                    shared.waker.wait(Some(deadline));
                }
                return End::Quit;
            }
            let wants_channels =
                shared.channels_wanted.load(Relaxed) > channels.max(card.format.channels());
            if wants_channels {
                return End::NeedsChannels;
            }
            if rounds.recent_underruns >= TOO_MANY_UNDERRUNS && self.grow_buffer() {
                tracing::warn!("the sound card keeps running dry; trying {} frames", self.buffer);
                return End::NeedsLargerBuffer;
            }
            shared.waker.wait(Some(next_round));
            if now() >= next_round {
                rounds.take_round(&shared);
                next_round = now() + ROUND;
            }
        }
    }

    fn grow_buffer(&mut self) -> bool {
        let larger = 2 * self.buffer.max(self.shared.buffer_frames.load(Relaxed));
        let may_grow = self.settings.buffer.is_none() && larger <= LARGEST_BUFFER;
        if may_grow {
            self.buffer = larger;
        }
        may_grow
    }

    fn announce(&mut self, card: &Card<B::Device>, channels_wanted: u16) {
        let (name, rate, channels) = (&card.name, card.format.rate(), card.format.channels());
        let buffer = self.shared.buffer_frames.load(Relaxed);
        let device = Some(name.clone());
        let health = AudioHealth {
            connected: true,
            device,
            rate,
            buffer,
            channels,
            ..AudioHealth::default()
        };
        let was_missing =
            std::mem::replace(&mut *self.shared.health.lock(), health).problem.is_some();
        if was_missing {
            tracing::info!("audio is on \"{name}\"");
        }
        if channels_wanted > channels.max(2) && !self.shared.is_quiet.load(Relaxed) {
            let advice = match card.is_sound_server {
                true => " (if the sound server's output has more, set `channels` under [audio])",
                false => "",
            };
            tracing::warn!(
                "\"{name}\" has {channels} channels; tracks on higher ones will not be heard{advice}"
            );
        }
        self.first_try = None;
    }
}

/// What the last few rounds have shown of a card.
struct RecentRounds {
    buffers: u64,
    underruns: u64,
    still_rounds: u32,
    calm_rounds: u32,
    recent_underruns: u64,
}

impl RecentRounds {
    fn new(shared: &Shared) -> Self {
        let underruns = shared.underruns.load(Relaxed);
        Self { buffers: 0, underruns, still_rounds: 0, calm_rounds: 0, recent_underruns: 0 }
    }

    fn take_round(&mut self, shared: &Shared) {
        let (buffers, underruns) = (shared.buffers.load(SeqCst), shared.underruns.load(Relaxed));
        self.still_rounds = if buffers == self.buffers { self.still_rounds + 1 } else { 0 };
        self.calm_rounds =
            if underruns == self.underruns { self.calm_rounds.saturating_add(1) } else { 0 };
        self.recent_underruns += underruns - self.underruns;
        if self.calm_rounds >= CALM_ROUNDS {
            self.recent_underruns = 0;
        }
        (self.buffers, self.underruns) = (buffers, underruns);
    }
}
