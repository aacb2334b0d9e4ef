//! What an output's real-time thread does.

use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU64};

use arrayvec::ArrayVec;
use ictus_engine::{Output, OutputStats, Signal};
use ictus_time::Nanos;
use ringbuf::traits::{Consumer, Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};

use crate::midi::knocker::Knocker;
use crate::midi::mailbox::{self, Receiver, Sender};
use crate::midi::pacer::{Cable, Pacer};
use crate::midi::system::Sink;
use crate::{Doorbell, now};

/// The most inputs that can be passed through to one output.
pub const MAX_THRU: usize = 16;
/// At the end, how long a SysEx in progress may go on.
const SYSEX_GRACE: Nanos = Nanos::from_millis(300);
/// The most messages taken from one mailbox before the song gets its turn again.
const MAIL_PER_STEP: usize = 64;
/// An output with more items queued than this is a busy one.
const BUSY_QUEUE: usize = 32;

pub enum Order {
    Connect(Box<dyn Sink>, Cable),
    Disconnect,
    PassThrough(Receiver),
}

#[derive(Default)]
pub struct Shared {
    pub bell: Doorbell,
    pub is_ending: AtomicBool,
    pub is_sending: AtomicBool,
    pub dropped: AtomicU64,
}

/// The ends of a worker's queues that stay on an ordinary thread.
pub struct Remote {
    pub shared: Arc<Shared>,
    pub orders: HeapProd<Order>,
    /// One for each order, with the connection that it replaced, which must be closed here.
    pub replies: HeapCons<Option<Box<dyn Sink>>>,
    pub loose: Sender,
}

pub struct Worker {
    output: Output,
    stats: Arc<OutputStats>,
    wire: Wire,
    thru: ArrayVec<Receiver, MAX_THRU>,
    loose: Receiver,
    orders: HeapCons<Order>,
    replies: HeapProd<Option<Box<dyn Sink>>>,
    shared: Arc<Shared>,
    watcher: Knocker,
}

impl Worker {
    /// `watcher` is knocked at when messages are lost.
    pub fn new(output: Output, watcher: Knocker) -> (Self, Remote) {
        let (order_sender, orders) = HeapRb::new(1).split();
        let (replies, reply_receiver) = HeapRb::new(1).split();
        let (loose_sender, loose) = mailbox::mailbox();
        let shared = Arc::<Shared>::default();
        let remote = Remote {
            shared: Arc::clone(&shared),
            orders: order_sender,
            replies: reply_receiver,
            loose: loose_sender,
        };
        let wire = Wire { pacer: Pacer::new(Cable::Fast), outlet: Outlet::default() };
        let (stats, thru) = (output.stats(), ArrayVec::new());
        (Self { output, stats, wire, thru, loose, orders, replies, shared, watcher }, remote)
    }

    /// Plays until told to end, or until a panic, and then releases what sounds.
    pub fn run(mut self, is_realtime: bool) {
        self.wire.outlet.takes_turns = is_realtime;
        // The panic hook has reported a panic; what matters here is the notes.
        let _ = panic::catch_unwind(AssertUnwindSafe(|| {
            while !self.shared.is_ending.load(Acquire) {
                let next = self.step(now());
                self.shared.bell.wait(next);
            }
        }));
        self.finish();
    }

    /// Sends all that is due, and returns when there will be more. Real-time safe.
    pub fn step(&mut self, at: Nanos) -> Option<Nanos> {
        self.wire.outlet.has_sent = false;
        // Where outputs wake together on one core, one with little to do goes first.
        if self.wire.outlet.takes_turns && self.output.queued() > BUSY_QUEUE {
            std::thread::yield_now();
        }
        // The song comes first: this is the path that the timing depends on.
        self.output.drain(at, at, |due, signal| {
            if self.wire.signal(at, signal) {
                self.stats.record_lateness(now() - due);
            }
        });
        if let Some(order) = self.orders.try_pop() {
            self.obey(at, order);
        }
        self.deliver_mail(at);
        let cable_free = self.wire.flush(at);
        self.report();
        cable_free.into_iter().chain(self.output.next_due()).min()
    }

    fn obey(&mut self, at: Nanos, order: Order) {
        let replaced = match order {
            Order::Connect(sink, cable) => {
                self.shared.is_sending.store(true, Release);
                let replaced = self.wire.plug(Some(sink), cable);
                self.output.rejoin(|signal| _ = self.wire.signal(at, signal));
                replaced
            }
            Order::Disconnect => self.wire.plug(None, Cable::Fast),
            Order::PassThrough(input) => {
                // The remote counts its inputs, so there is room.
                let _ = self.thru.try_push(input);
                None
            }
        };
        // The remote takes each reply before its next order, so there is room.
        let _ = self.replies.try_push(replaced);
    }

    fn deliver_mail(&mut self, at: Nanos) {
        let mut has_more = self.loose.take_some(MAIL_PER_STEP, |_, message| {
            self.wire.push(at, message);
        });
        for input in &mut self.thru {
            has_more |= input.take_some(MAIL_PER_STEP, |_, message| {
                self.output.pass_through(message, |signal| _ = self.wire.signal(at, signal));
            });
        }
        if has_more {
            self.shared.bell.ring();
        }
    }

    fn report(&mut self) {
        self.shared.is_sending.store(!self.wire.pacer.is_idle(), Release);
        let lost = self.wire.pacer.take_dropped() + std::mem::take(&mut self.wire.outlet.refused);
        if lost > 0 {
            self.shared.dropped.fetch_add(lost, Relaxed);
            self.watcher.knock();
        }
    }

    fn finish(&mut self) {
        let began = now();
        self.wire.pacer.wind_down();
        self.output.release_all(|signal| _ = self.wire.signal(began, signal));
        while let Some(cable_free) = self.wire.flush(now()) {
            if cable_free > began + SYSEX_GRACE {
                self.wire.pacer.cut_sysex();
            }
            self.shared.bell.wait(Some(cable_free));
        }
        self.report();
    }
}

/// The way from a message to the port, if there is one.
struct Wire {
    pacer: Pacer,
    outlet: Outlet,
}

impl Wire {
    fn plug(&mut self, sink: Option<Box<dyn Sink>>, cable: Cable) -> Option<Box<dyn Sink>> {
        self.pacer.reset(cable);
        std::mem::replace(&mut self.outlet.sink, sink)
    }

    /// Tells whether the signal was a message, with a port to go to.
    fn signal(&mut self, at: Nanos, signal: Signal) -> bool {
        matches!(signal, Signal::Midi { bytes, .. } if self.push(at, bytes))
    }

    fn push(&mut self, at: Nanos, message: &[u8]) -> bool {
        let is_connected = self.outlet.sink.is_some();
        if is_connected {
            self.pacer.push(at, message, &mut |bytes| self.outlet.send(bytes));
        }
        is_connected
    }

    fn flush(&mut self, at: Nanos) -> Option<Nanos> {
        self.pacer.flush(at, &mut |bytes| self.outlet.send(bytes))
    }
}

#[derive(Default)]
struct Outlet {
    sink: Option<Box<dyn Sink>>,
    refused: u64,
    takes_turns: bool,
    has_sent: bool,
}

impl Outlet {
    fn send(&mut self, bytes: &[u8]) {
        // Outputs share a priority, so on one core a long burst would hold up another's one note.
        if std::mem::replace(&mut self.has_sent, true) && self.takes_turns {
            std::thread::yield_now();
        }
        self.refused += u64::from(self.sink.as_mut().is_some_and(|sink| !sink.send(bytes)));
    }
}
