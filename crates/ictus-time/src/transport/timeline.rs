//! A bounded history of values, each in force from its instant to the next.

use std::collections::VecDeque;

use crate::Nanos;

/// Never empty, and never allocates after it is made: when full, it forgets its oldest entry.
#[derive(Debug)]
pub struct Timeline<T> {
    entries: VecDeque<(Nanos, T)>,
    limit: usize,
}

impl<T> Timeline<T> {
    pub fn new(first: T, limit: usize) -> Self {
        let limit = limit.max(2);
        let mut entries = VecDeque::with_capacity(limit);
        entries.push_back((Nanos::ZERO, first));
        Self { entries, limit }
    }

    /// Adds a value from `at` on, which is no earlier than the last. One instant holds one value.
    pub fn push(&mut self, at: Nanos, value: T) {
        if self.entries.back().is_some_and(|last| last.0 == at) {
            self.entries.pop_back();
        } else if self.entries.len() == self.limit {
            self.entries.pop_front();
        }
        self.entries.push_back((at, value));
    }

    /// The entry in force at `at`; the oldest for any instant before it.
    pub fn at(&self, at: Nanos) -> (Nanos, &T) {
        self.last_where(|since, _| since <= at)
    }

    /// The last entry of the leading ones that satisfy `test`, or else the oldest.
    pub fn last_where(&self, test: impl Fn(Nanos, &T) -> bool) -> (Nanos, &T) {
        let after = self.entries.partition_point(|(since, value)| test(*since, value));
        let (since, value) = &self.entries[after.saturating_sub(1)];
        (*since, value)
    }

    /// When the entry in force at `at` gives way to the next.
    pub fn next_change(&self, at: Nanos) -> Option<Nanos> {
        let after = self.entries.partition_point(|entry| entry.0 <= at);
        self.entries.get(after.max(1)).map(|entry| entry.0)
    }

    pub fn forget_before(&mut self, at: Nanos) {
        while self.entries.get(1).is_some_and(|next| next.0 <= at) {
            self.entries.pop_front();
        }
    }
}

impl<T: Clone> Clone for Timeline<T> {
    fn clone(&self) -> Self {
        let mut copy = Self { entries: VecDeque::with_capacity(self.limit), limit: self.limit };
        copy.clone_from(self);
        copy
    }

    fn clone_from(&mut self, source: &Self) {
        self.limit = source.limit;
        self.entries.clear();
        self.entries.extend(source.entries.iter().cloned());
    }
}
