//! The way from a message to its port, at the pace that the cable and the receiver allow.

use ictus_engine::Signal;
use ictus_midi::Thinning;
use ictus_time::Nanos;

use crate::midi::cable::Cable;
use crate::midi::pacer::{Pacer, Writer};
use crate::midi::system::Sink;

/// The most messages sent between two looks at the receiver's room, which others fill as well.
const MESSAGES_PER_LOOK: usize = 32;
/// ALSA keeps this many bytes of SysEx in the room of one message.
const SYSEX_BYTES_PER_MESSAGE: usize = 28;
/// A receiver that has read nothing for this long is not waited for.
const STALL: Nanos = Nanos::from_secs(1);
/// How often such a receiver is looked at.
const STALLED_POLL: Nanos = Nanos::from_millis(20);

/// Real-time safe, once it is made.
pub struct PacedPort {
    /// Whether it lets other outputs go between its messages. They share a real-time priority, so
    /// on one core a long burst would hold up another's one note.
    pub takes_turns: bool,
    pacer: Pacer,
    writer: SinkWriter,
}

impl PacedPort {
    pub fn new() -> Self {
        Self { takes_turns: false, pacer: Pacer::new(Cable::Fast), writer: SinkWriter::default() }
    }

    /// Forgets all that waits, and returns the sink that `sink` replaces.
    pub fn connect(&mut self, sink: Option<Box<dyn Sink>>, cable: Cable) -> Option<Box<dyn Sink>> {
        self.pacer.reset(cable);
        (self.writer.room, self.writer.full_since) = (0, None);
        std::mem::replace(&mut self.writer.sink, sink)
    }

    /// The first message after this call goes without giving other outputs a turn.
    pub fn begin_step(&mut self) {
        (self.writer.takes_turns, self.writer.has_sent) = (self.takes_turns, false);
    }

    /// Tells whether the signal was a message, with a port to go to.
    pub fn signal(&mut self, at: Nanos, signal: Signal, thinning: Thinning) -> bool {
        matches!(signal, Signal::Midi { bytes, .. } if self.push(at, bytes, thinning))
    }

    /// Tells whether there is a port for the message to go to.
    pub fn push(&mut self, at: Nanos, message: &[u8], thinning: Thinning) -> bool {
        let is_connected = self.writer.sink.is_some();
        if is_connected {
            self.pacer.push(at, message, thinning, &mut self.writer);
        }
        is_connected
    }

    /// Sends what can go by `at`, and returns when more can.
    pub fn flush(&mut self, at: Nanos) -> Option<Nanos> {
        let next = self.pacer.flush(at, &mut self.writer);
        // Looking now spares the next note the system call.
        if next.is_none() && self.writer.room < MESSAGES_PER_LOOK / 2 {
            self.writer.look(at);
            self.writer.full_since = None;
        }
        next.map(|next| if self.is_stalled(at) { at + STALLED_POLL } else { next })
    }

    pub fn is_idle(&self) -> bool {
        self.pacer.is_idle()
    }

    /// Whether messages wait for a program that has stopped reading.
    pub fn is_stalled(&self, at: Nanos) -> bool {
        self.writer.full_since.is_some_and(|since| at - since > STALL)
    }

    /// How many messages were lost since the last call.
    pub fn take_dropped(&mut self) -> u64 {
        self.pacer.take_dropped() + std::mem::take(&mut self.writer.refused)
    }

    /// See [`Pacer::wind_down`].
    pub fn wind_down(&mut self) {
        self.pacer.wind_down();
    }

    /// See [`Pacer::cut_sysex`].
    pub fn cut_sysex(&mut self) {
        self.pacer.cut_sysex();
    }
}

#[derive(Default)]
struct SinkWriter {
    sink: Option<Box<dyn Sink>>,
    /// How many messages may go before the next look.
    room: usize,
    full_since: Option<Nanos>,
    refused: u64,
    takes_turns: bool,
    has_sent: bool,
}

impl SinkWriter {
    fn look(&mut self, now: Nanos) {
        let room = self.sink.as_mut().and_then(|sink| sink.room(now));
        self.room = room.unwrap_or(usize::MAX).min(MESSAGES_PER_LOOK);
        self.full_since = self.full_since.or(Some(now)).filter(|_| self.room == 0);
    }
}

impl Writer for SinkWriter {
    fn has_room(&mut self, now: Nanos) -> bool {
        if self.room == 0 {
            self.look(now);
        }
        self.room > 0
    }

    fn write(&mut self, bytes: &[u8]) {
        if std::mem::replace(&mut self.has_sent, true) && self.takes_turns {
            std::thread::yield_now();
        }
        let sysex = if bytes.len() > 3 { bytes.len().div_ceil(SYSEX_BYTES_PER_MESSAGE) } else { 0 };
        self.room = self.room.saturating_sub(1 + sysex);
        self.refused += u64::from(self.sink.as_mut().is_some_and(|sink| !sink.send(bytes)));
    }
}
