//! Taking each incoming message where it belongs.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use ictus_engine::{ClockInput, Wake};
use ictus_midi::status::{self, ACTIVE_SENSING, CLOCK, QUARTER_FRAME, SYSTEM_RESET};
use ictus_time::Nanos;

use super::held::Held;
use super::routes::Mapped;
use super::thru::Thru;
use crate::midi::parser::Parser;
use crate::midi::poll_waker::PollWaker;
use crate::midi::queue::{self, Receiver, Sender};
use crate::midi::system::Source;
use crate::now;

/// A device that sends Active Sensing may be silent for 300 ms. This allows a tenth more.
const SENSING_TIMEOUT: Nanos = Nanos::from_millis(330);

/// What ordinary threads can see of a router.
#[derive(Default)]
pub struct RouterStats {
    pub dropped: AtomicU64,
    pub is_looped: AtomicBool,
}

/// Real-time safe.
pub struct Router {
    clock: Option<(ClockInput, Wake)>,
    thru: Option<Thru>,
    mapped: Mapped,
    received: Sender,
    /// What has been reported and not yet released.
    held: Held,
    sensing_deadline: Option<Nanos>,
    device_waker: PollWaker,
    pub stats: Arc<RouterStats>,
}

impl Router {
    /// Messages come out of the receiver, and `device_waker` is woken for each.
    pub fn new(
        clock: Option<(ClockInput, Wake)>,
        thru: Option<Thru>,
        mapped: Mapped,
        device_waker: PollWaker,
    ) -> (Self, Receiver) {
        let (received, receiver) = queue::message_queue();
        let (held, sensing_deadline, stats) = Default::default();
        (
            Self { clock, thru, mapped, received, held, sensing_deadline, device_waker, stats },
            receiver,
        )
    }

    /// Routes all that has arrived, and returns when to be called again even if nothing does.
    pub fn read(&mut self, source: &mut dyn Source, parser: &mut Parser) -> Option<Nanos> {
        // In a storm the source never runs dry, so the clock is read for each piece.
        if !source.read(&mut |bytes| self.receive(now(), bytes, parser)) {
            // A note-off may be among what was lost.
            self.release(now());
            self.count_loss();
        }
        self.check_sensing(now())
    }

    /// Routes the messages that `bytes` complete.
    pub fn receive(&mut self, at: Nanos, bytes: &[u8], parser: &mut Parser) {
        if self.sensing_deadline.is_some() || bytes.contains(&ACTIVE_SENSING) {
            self.sensing_deadline = Some(at + SENSING_TIMEOUT);
        }
        parser.push(bytes, |message| self.route(at, message));
    }

    /// Releases what a device held if its Active Sensing has ceased, as when its DIN cable is
    /// pulled. Until then, returns when that would be.
    pub fn check_sensing(&mut self, at: Nanos) -> Option<Nanos> {
        if self.sensing_deadline.take_if(|deadline| *deadline <= at).is_some() {
            self.release(at);
        }
        self.sensing_deadline
    }

    /// Lets go of all that the input holds down, when it can no longer do so itself.
    pub fn release(&mut self, at: Nanos) {
        if let Some(thru) = &mut self.thru {
            thru.release(at);
        }
        for message in self.held.releases() {
            self.report(at, &message);
        }
    }

    /// Ends one connection, and gets ready for the next.
    pub fn disconnect(&mut self, at: Nanos) {
        self.release(at);
        self.sensing_deadline = None;
        self.thru.iter_mut().for_each(Thru::forget_loop);
        self.stats.is_looped.store(false, Relaxed);
    }

    fn route(&mut self, at: Nanos, message: &[u8]) {
        let Some(&status) = message.first() else { return };
        let is_clock = status::is_clock(status);
        if is_clock && let Some((follower, wake_scheduler)) = &mut self.clock {
            follower.push(at, message);
            wake_scheduler();
        }
        match status {
            CLOCK | QUARTER_FRAME | ACTIVE_SENSING => return,
            // Passed on, it would wipe the sounds that the song has set up.
            SYSTEM_RESET => self.release(at),
            // An output has one clock, the engine's, so none is passed through.
            _ if is_clock || self.mapped.contains(message) => {}
            _ => self.forward(at, message),
        }
        self.report(at, message);
    }

    fn forward(&mut self, at: Nanos, message: &[u8]) {
        let Some(thru) = &mut self.thru else { return };
        let had_room = thru.forward(at, message);
        self.stats.is_looped.store(thru.is_looped(), Relaxed);
        if !had_room {
            self.count_loss();
        }
    }

    fn report(&mut self, at: Nanos, message: &[u8]) {
        if self.received.push(at, message) {
            self.held.follow(message);
            self.device_waker.wake();
        } else {
            self.count_loss();
        }
    }

    fn count_loss(&self) {
        self.stats.dropped.fetch_add(1, Relaxed);
        self.device_waker.wake();
    }
}
