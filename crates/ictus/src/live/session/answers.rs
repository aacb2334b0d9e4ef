//! Answers that wait until their command is heard, so that a status asked for next shows it.

use std::collections::VecDeque;

use ictus_engine::CommandError;
use ictus_time::Nanos;

use crate::live::queue::Answer;

#[derive(Default)]
pub struct Answers {
    /// The instant from which the latest command to act is heard.
    last_heard: Nanos,
    accepted: VecDeque<(Nanos, Answer)>,
}

impl Answers {
    pub fn last_heard(&self) -> Nanos {
        self.last_heard
    }

    pub fn note_heard(&mut self, at: Nanos) {
        self.last_heard = self.last_heard.max(at);
    }

    /// A refusal is given at once.
    pub fn add(&mut self, result: Result<(), CommandError>, answer: Answer) {
        match result {
            Ok(()) => self.accepted.push_back((self.last_heard, answer)),
            refusal => answer(refusal),
        }
    }

    pub fn due(&self) -> Option<Nanos> {
        self.accepted.front().map(|(heard, _)| *heard)
    }

    pub fn give_until(&mut self, now: Nanos) {
        while let Some((_, answer)) = self.accepted.pop_front_if(|(heard, _)| *heard <= now) {
            answer(Ok(()));
        }
    }
}
