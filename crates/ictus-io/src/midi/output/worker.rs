//! What an output's real-time thread does.

use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU64};

use arrayvec::ArrayVec;
use ictus_engine::{Output, OutputStats};
use ictus_midi::Thinning;
use ictus_time::Nanos;
use ringbuf::traits::{Consumer, Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};

use super::paced_port::PacedPort;
use crate::midi::cable::Cable;
use crate::midi::poll_waker::PollWaker;
use crate::midi::queue::{self, Receiver, Sender};
use crate::midi::system::Sink;
use crate::{ThreadWaker, now};

/// The most inputs that can be passed through to one output.
pub const MAX_THRU: usize = 16;
/// At the end, how long a SysEx in progress may go on.
const SYSEX_GRACE: Nanos = Nanos::from_millis(300);
/// The most messages taken from one queue before the song gets its turn again.
const MESSAGES_PER_STEP: usize = 64;
/// An output with more items queued than this is a busy one.
const BUSY_QUEUE: usize = 32;

pub enum Change {
    Connect(Box<dyn Sink>, Cable),
    Disconnect,
    PassThrough(Receiver),
}

#[derive(Default)]
pub struct Shared {
    pub waker: ThreadWaker,
    pub is_ending: AtomicBool,
    pub is_sending: AtomicBool,
    pub dropped: AtomicU64,
}

/// The ends of a worker's queues that stay on an ordinary thread.
pub struct WorkerHandle {
    pub shared: Arc<Shared>,
    pub changes: HeapProd<Change>,
    /// One for each change, with the connection that it replaced, which must be closed here.
    pub replies: HeapCons<Option<Box<dyn Sink>>>,
    /// For messages that are no part of the music.
    pub direct: Sender,
}

pub struct Worker {
    output: Output,
    stats: Arc<OutputStats>,
    port: PacedPort,
    thru: ArrayVec<Receiver, MAX_THRU>,
    direct: Receiver,
    changes: HeapCons<Change>,
    replies: HeapProd<Option<Box<dyn Sink>>>,
    shared: Arc<Shared>,
    device_waker: PollWaker,
}

impl Worker {
    /// `device_waker` is woken when messages are lost.
    pub fn new(mut output: Output, device_waker: PollWaker) -> (Self, WorkerHandle) {
        output.send_starts_early();
        let (change_sender, changes) = HeapRb::new(1).split();
        let (replies, reply_receiver) = HeapRb::new(1).split();
        let (direct_sender, direct) = queue::message_queue();
        let shared = Arc::<Shared>::default();
        let handle = WorkerHandle {
            shared: Arc::clone(&shared),
            changes: change_sender,
            replies: reply_receiver,
            direct: direct_sender,
        };
        let port = PacedPort::new();
        let (stats, thru) = (output.stats(), ArrayVec::new());
        (Self { output, stats, port, thru, direct, changes, replies, shared, device_waker }, handle)
    }

    /// Plays until told to end, or until a panic, and then releases what sounds.
    pub fn run(mut self, is_realtime: bool) {
        self.port.takes_turns = is_realtime;
        // The panic hook has reported a panic; what matters here is the notes.
        let _ = panic::catch_unwind(AssertUnwindSafe(|| {
            while !self.shared.is_ending.load(Acquire) {
                let next = self.step(now());
                self.shared.waker.wait(next);
            }
        }));
        self.finish();
    }

    /// Sends all that is due, and returns when there will be more. Real-time safe.
    pub fn step(&mut self, at: Nanos) -> Option<Nanos> {
        self.port.begin_step();
        // Where outputs wake together on one core, one with little to do goes first.
        if self.port.takes_turns && self.output.queued() > BUSY_QUEUE {
            std::thread::yield_now();
        }
        // The song comes first: this is the path that the timing depends on.
        self.output.drain_with_thinning(at, at, |due, signal, thinning| {
            if self.port.signal(at, signal, thinning) {
                self.stats.record_lateness(now() - due);
            }
        });
        if let Some(change) = self.changes.try_pop() {
            self.apply(at, change);
        }
        self.send_queued(at);
        let cable_free = self.port.flush(at);
        self.report(at);
        cable_free.into_iter().chain(self.output.next_due()).min()
    }

    fn apply(&mut self, at: Nanos, change: Change) {
        let replaced = match change {
            Change::Connect(sink, cable) => {
                self.shared.is_sending.store(true, Release);
                let replaced = self.port.connect(Some(sink), cable);
                self.output.rejoin(|signal| _ = self.port.signal(at, signal, Thinning::Auto));
                replaced
            }
            Change::Disconnect => self.port.connect(None, Cable::Fast),
            Change::PassThrough(input) => {
                // The handle counts its inputs, so there is room.
                let _ = self.thru.try_push(input);
                None
            }
        };
        // The handle takes each reply before its next change, so there is room.
        let _ = self.replies.try_push(replaced);
    }

    fn send_queued(&mut self, at: Nanos) {
        let mut has_more = self.direct.take_some(MESSAGES_PER_STEP, |_, message| {
            self.port.push(at, message, Thinning::Auto);
        });
        for input in &mut self.thru {
            has_more |= input.take_some(MESSAGES_PER_STEP, |_, message| {
                self.output.pass_through(message, |signal| {
                    _ = self.port.signal(at, signal, Thinning::Auto)
                });
            });
        }
        if has_more {
            self.shared.waker.wake();
        }
    }

    fn report(&mut self, at: Nanos) {
        self.shared.is_sending.store(!self.port.is_idle() && !self.port.is_stalled(at), Release);
        let lost = self.port.take_dropped();
        if lost > 0 {
            self.shared.dropped.fetch_add(lost, Relaxed);
            self.device_waker.wake();
        }
    }

    fn finish(&mut self) {
        let began = now();
        self.port.wind_down();
        self.output.release_all(|signal| _ = self.port.signal(began, signal, Thinning::Auto));
        while let Some(cable_free) = self.port.flush(now())
            && !self.port.is_stalled(now())
        {
            if cable_free > began + SYSEX_GRACE {
                self.port.cut_sysex();
            }
            self.shared.waker.wait(Some(cable_free));
        }
        self.report(now());
    }
}
