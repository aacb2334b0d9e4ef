//! What runs on the card's thread. Nothing here allocates, frees, locks or logs.

use std::sync::Arc;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::thread;
use std::time::Duration;

use cpal::{ErrorKind, FromSample};
use crossbeam_channel::Sender;
use ictus_time::Nanos;

use super::clock::CardClock;
use super::pacing::{Action, Margin, MarginMeter, Pacing};
use super::renderer::Renderer;
use super::shared::Shared;
use crate::{Priority, now, promote};

/// The most frames rendered at once. A longer buffer is filled in pieces.
const PIECE_FRAMES: usize = 4_096;
/// cpal retries after most errors with no pause. This many with no buffer between are a dead card.
const MAX_ERRORS: u32 = 50;
/// A card is under way, and its clock placed, after this many buffers and this many frames.
const SETTLING: (u64, u64) = (4, 1_024);

/// Borrows the renderer, and gives it back when the stream drops it.
pub struct Callback {
    renderer: Option<Box<Renderer>>,
    give_back: Sender<Box<Renderer>>,
    shared: Arc<Shared>,
    clock: CardClock,
    piece: Vec<f32>,
    underruns: u64,
    /// When the last of the sound leaves the card, once it is closing.
    silent_from: Option<Nanos>,
    pacing: Pacing,
    margins: MarginMeter,
}

impl Callback {
    pub fn new(
        renderer: Box<Renderer>,
        give_back: Sender<Box<Renderer>>,
        shared: Arc<Shared>,
    ) -> Self {
        let format = renderer.format();
        Self {
            renderer: Some(renderer),
            give_back,
            clock: CardClock::new(format.rate()),
            piece: vec![0.0; PIECE_FRAMES * usize::from(format.channels())],
            underruns: shared.underruns.load(Relaxed),
            shared,
            silent_from: None,
            pacing: Pacing::default(),
            margins: MarginMeter::default(),
        }
    }

    /// Fills a buffer that will sound once `queued` has been played.
    pub fn run<T: FromSample<f32>>(&mut self, queued: Duration, out: &mut [T]) {
        let began = now();
        let lasts = self.fill(began, Nanos::from_secs_f64(queued.as_secs_f64()), out);
        match self.pacing.judge(began, now(), !queued.is_zero(), lasts) {
            Action::Continue => {}
            Action::Promote => self.shared.is_realtime.store(promote(Priority::Audio), Relaxed),
            Action::Wait(time) => thread::sleep(Duration::from_nanos(time.0.unsigned_abs())),
        }
    }

    /// Returns how long the buffer lasts.
    pub(super) fn fill<T: FromSample<f32>>(
        &mut self,
        now: Nanos,
        queued: Nanos,
        out: &mut [T],
    ) -> Nanos {
        let (Some(renderer), shared) = (&mut self.renderer, &self.shared) else {
            return Nanos::ZERO;
        };
        let (format, channels) = (renderer.format(), usize::from(renderer.format().channels()));
        let frames = out.len() / channels;
        let lasts = format.time_of(frames as i64);
        let margin = self.margins.judge(now, queued, lasts);
        let is_reported = shared.underruns.load(Relaxed) != self.underruns;
        if is_reported || margin == Margin::Gone {
            shared.underruns.fetch_add((!is_reported).into(), Relaxed);
            self.underruns = shared.underruns.load(Relaxed);
            self.clock.lose_place();
        }
        let is_strained = is_reported || margin != Margin::Ample;
        let mut times = self.clock.advance(now + queued, frames);
        for out in out.chunks_mut(self.piece.len()) {
            let piece = &mut self.piece[..out.len()];
            if !shared.is_closing.load(SeqCst) {
                renderer.fill(times, piece);
            } else if renderer.fade(piece) {
                self.silent_from.get_or_insert(now + queued + lasts);
            }
            times = times.after(PIECE_FRAMES);
            out.iter_mut().zip(piece).for_each(|(out, sample)| *out = T::from_sample_(*sample));
        }
        self.report(now, frames, is_strained);
        lasts
    }

    /// Tells the supervisor of a buffer that has been filled.
    fn report(&self, now: Nanos, frames: usize, is_strained: bool) {
        let shared = &self.shared;
        shared.errors.store(0, Relaxed);
        shared.buffer_frames.store(frames as u32, Relaxed);
        let buffers = shared.buffers.fetch_add(1, SeqCst) + 1;
        let is_settling = !shared.has_settled.load(SeqCst);
        if is_settling {
            shared.began_strained.fetch_or(is_strained, SeqCst);
            shared
                .has_settled
                .store(buffers >= SETTLING.0 && buffers * frames as u64 >= SETTLING.1, SeqCst);
        }
        let has_faded = self.silent_from.is_some_and(|time| time <= now);
        shared.has_faded.store(has_faded, SeqCst);
        if is_settling || has_faded {
            shared.waker.wake();
        }
    }

    /// The stream's error handler, which runs on the same thread.
    pub fn error_handler(&self) -> impl Fn(ErrorKind) + Send + use<> {
        let shared = Arc::clone(&self.shared);
        move |kind| {
            shared.underruns.fetch_add((kind == ErrorKind::Xrun).into(), Relaxed);
            if kind == ErrorKind::DeviceNotAvailable
                || shared.errors.fetch_add(1, Relaxed) >= MAX_ERRORS
            {
                shared.is_lost.store(true, SeqCst);
                shared.waker.wake();
                // Or this thread would spin, at real-time priority, ahead of the supervisor.
                thread::sleep(Duration::from_millis(2));
            }
        }
    }
}

impl Drop for Callback {
    fn drop(&mut self) {
        if let Some(renderer) = self.renderer.take() {
            // If the supervisor has gone, so may the renderer.
            let _ = self.give_back.send(renderer);
        }
    }
}
