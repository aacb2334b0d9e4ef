//! Room for real-time threads that is really there before they need it.
//!
//! The system hands out memory a page at a time, when it is first written to, and a thread that
//! plays has no time to wait for that.

use std::hint::black_box;
use std::mem::MaybeUninit;

use ringbuf::traits::{Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};

/// A list fills from its front, and only a burst takes it further than this. Touching all of each
/// would cost megabytes, and milliseconds before the first note.
const USUAL_LIST: usize = 2_048;

/// How much the engine can hold between the scheduler and its outputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Room {
    /// Enough for the lookahead, and touched beforehand.
    Live,
    /// A simulation keeps its outputs seconds behind its commands, and no page fault can hurt it.
    Simulated,
}

impl Room {
    /// An empty list with room for `live` entries, or for more in a simulation.
    pub fn list<T>(self, live: usize) -> Vec<T> {
        let mut list = Vec::with_capacity(self.scaled(live));
        self.touch(&mut list.spare_capacity_mut()[..live.min(USUAL_LIST)]);
        list
    }

    /// Both ends of a ring of that size.
    pub fn ring<T>(self, live: usize) -> (HeapProd<T>, HeapCons<T>) {
        let (mut producer, consumer) = HeapRb::new(self.scaled(live)).split();
        self.touch(producer.vacant_slices_mut().0);
        (producer, consumer)
    }

    fn scaled(self, live: usize) -> usize {
        if self == Self::Live { live } else { live * 8 }
    }

    fn touch<T>(self, slots: &mut [MaybeUninit<T>]) {
        if self == Self::Live {
            // Left to itself, the compiler would ask for zeroed pages and write to none.
            black_box(&mut *slots).fill_with(MaybeUninit::zeroed);
            black_box(slots);
        }
    }
}
