//! A lock-free queue of whole messages of any length, between two threads.

use ictus_time::Nanos;
use ringbuf::traits::{Consumer, Observer, Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};

use super::parser::MAX_SYSEX_IN;

/// A message's time and its length, as two 64-bit numbers.
const HEADER_BYTES: usize = 16;
const CAPACITY: usize = MAX_SYSEX_IN + (16 << 10);

pub fn message_queue() -> (Sender, Receiver) {
    let (producer, consumer) = HeapRb::new(CAPACITY).split();
    (Sender(producer), Receiver { ring: consumer, message: vec![0; CAPACITY] })
}

pub struct Sender(HeapProd<u8>);

impl Sender {
    /// Returns false if there is no room. Real-time safe.
    pub fn push(&mut self, at: Nanos, message: &[u8]) -> bool {
        let has_room = self.0.vacant_len() >= HEADER_BYTES + message.len();
        if has_room {
            let header = [at.0, message.len() as i64].into_iter().flat_map(i64::to_ne_bytes);
            // One push, so that the receiver sees all of it or none.
            self.0.push_iter(header.chain(message.iter().copied()));
        }
        has_room
    }
}

pub struct Receiver {
    ring: HeapCons<u8>,
    message: Vec<u8>,
}

impl Receiver {
    /// Hands over up to `most` messages with their times, and tells whether more wait.
    /// Real-time safe.
    pub fn take_some(&mut self, most: usize, mut receive: impl FnMut(Nanos, &[u8])) -> bool {
        for _ in 0..most {
            let Some((at, message)) = self.take() else { return false };
            receive(at, message);
        }
        !self.ring.is_empty()
    }

    fn take(&mut self) -> Option<(Nanos, &[u8])> {
        let (at, length) = (self.take_number()?, self.take_number()?);
        let message = self.message.get_mut(..usize::try_from(length).ok()?)?;
        self.ring.pop_slice(message);
        Some((Nanos(at), message))
    }

    fn take_number(&mut self) -> Option<i64> {
        let mut bytes = [0; 8];
        (self.ring.pop_slice(&mut bytes) == bytes.len()).then(|| i64::from_ne_bytes(bytes))
    }
}
