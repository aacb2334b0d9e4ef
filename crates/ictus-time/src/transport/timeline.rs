//! A bounded history of values, each in force from its instant to the next.

use std::collections::VecDeque;
use std::hint::black_box;
use std::mem::MaybeUninit;

use crate::Nanos;

/// Never empty, and never allocates after it is made: when full, it forgets its oldest entry.
#[derive(Debug)]
pub struct Timeline<T> {
    /// Kept apart from the values, so that a search stays in the cache.
    instants: VecDeque<Nanos>,
    values: VecDeque<T>,
    limit: usize,
}

/// An empty queue whose memory has been written to, so that using it causes no page fault.
fn touched<T>(capacity: usize) -> VecDeque<T> {
    let mut slots = Vec::with_capacity(capacity);
    black_box(slots.spare_capacity_mut()).fill_with(MaybeUninit::zeroed);
    black_box(slots).into()
}

impl<T> Timeline<T> {
    pub fn new(first: T, limit: usize) -> Self {
        let mut timeline = Self::with_room(limit.max(2));
        timeline.push(Nanos::ZERO, first);
        timeline
    }

    fn with_room(limit: usize) -> Self {
        Self { instants: touched(limit), values: touched(limit), limit }
    }

    /// Adds a value from `at` on, which is no earlier than the last. One instant holds one value.
    pub fn push(&mut self, at: Nanos, value: T) {
        if self.instants.pop_back_if(|last| *last == at).is_some() {
            self.values.pop_back();
        } else if self.instants.len() == self.limit {
            self.forget_oldest();
        }
        self.instants.push_back(at);
        self.values.push_back(value);
    }

    /// The entry in force at `at`; the oldest for any instant before it.
    #[inline]
    pub fn at(&self, at: Nanos) -> (Nanos, &T) {
        self.last_of(self.count_until(at))
    }

    /// The last entry of the leading ones that satisfy `test`, or else the oldest.
    pub fn last_where(&self, test: impl Fn(&T) -> bool) -> (Nanos, &T) {
        self.last_of(self.values.partition_point(test))
    }

    /// When the entry in force at `at` gives way to the next.
    pub fn next_change(&self, at: Nanos) -> Option<Nanos> {
        self.instants.get(self.count_until(at).max(1)).copied()
    }

    pub fn forget_before(&mut self, at: Nanos) {
        while self.instants.get(1).is_some_and(|&next| next <= at) {
            self.forget_oldest();
        }
    }

    #[inline]
    fn count_until(&self, at: Nanos) -> usize {
        self.instants.partition_point(|&since| since <= at)
    }

    #[inline]
    fn last_of(&self, count: usize) -> (Nanos, &T) {
        let index = count.saturating_sub(1);
        (self.instants[index], &self.values[index])
    }

    fn forget_oldest(&mut self) {
        self.instants.pop_front();
        self.values.pop_front();
    }
}

impl<T: Clone> Clone for Timeline<T> {
    fn clone(&self) -> Self {
        let mut copy = Self::with_room(self.limit);
        copy.clone_from(self);
        copy
    }

    fn clone_from(&mut self, source: &Self) {
        self.limit = source.limit;
        self.instants.clone_from(&source.instants);
        self.values.clone_from(&source.values);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_instant_finds_its_entry_at_any_length_and_any_turn_of_the_ring() {
        for limit in 2..40 {
            let mut timeline = Timeline::new(0, limit as usize);
            for last in 1..3 * limit {
                timeline.push(Nanos(2 * last), last);
                for at in -1..2 * last + 2 {
                    let expected = (at / 2).max(last + 1 - limit).clamp(0, last);
                    assert_eq!(timeline.at(Nanos(at)), (Nanos(2 * expected), &expected));
                }
            }
        }
    }
}
