//! The one queue in which the commands of every source wait for their turn.
//!
//! They act in their order of arrival, so one that must be loaded holds back those behind it.
//! `stop`, `pause` and `panic` do not come this way.

use std::collections::VecDeque;

use ictus_engine::{Arrival, Command, CommandError, Verb};

/// With this many commands waiting, further ones are refused.
const MOST_QUEUED: usize = 256;

/// Takes the result of a command.
pub type Answer = Box<dyn FnOnce(Result<(), CommandError>) + Send>;

/// A command on its way to the engine.
pub struct Queued {
    pub command: Command,
    pub arrival: Arrival,
    pub answer: Answer,
}

#[derive(Default)]
pub struct Queue(VecDeque<Queued>);

impl Queue {
    /// A knob sends values faster than they can act, so each replaces the one that still waits.
    pub fn push(&mut self, new: Queued) {
        let older = self.0.iter().position(|old| new.command.replaces(&old.command));
        if let Some(older) = older.and_then(|index| self.0.remove(index)) {
            (older.answer)(Ok(()));
        }
        if self.0.len() >= MOST_QUEUED {
            return (new.answer)(Err(busy()));
        }
        self.0.push_back(new);
    }

    /// Gives a command that must be tried again its turn back.
    pub fn put_back(&mut self, queued: Queued) {
        self.0.push_front(queued);
    }

    pub fn pop(&mut self) -> Option<Queued> {
        self.0.pop_front()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn verbs(&self) -> impl DoubleEndedIterator<Item = &Verb> {
        self.0.iter().map(|queued| &queued.command.verb)
    }
}

/// The refusal of a command for which there is no room.
pub fn busy() -> CommandError {
    CommandError::new("busy", "too many commands are waiting")
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What is left to do after these lines, and the answers that were given at once.
    fn queue(lines: impl IntoIterator<Item = String>) -> (Vec<String>, Vec<Result<(), String>>) {
        let (mut queue, (answers, answered)) = (Queue::default(), crossbeam_channel::unbounded());
        for line in lines {
            let answers = answers.clone();
            queue.push(Queued {
                command: line.parse().unwrap(),
                arrival: Arrival::default(),
                answer: Box::new(move |result| {
                    answers.send(result.map_err(|error| error.code().to_owned())).unwrap();
                }),
            });
        }
        let left = std::iter::from_fn(|| queue.pop()).map(|queued| queued.command.to_string());
        (left.collect(), answered.try_iter().collect())
    }

    #[test]
    fn a_newer_value_replaces_the_older_and_steps_all_stay() {
        let lines = "tempo 90; set a gain 1; next; tempo +2; tempo +2; set b gain 1; set a gain 2; \
            next; tempo 91 at bar; tempo 92; tap; tap";
        let (left, answered) = queue(lines.split("; ").map(String::from));
        let expected = "next; tempo +2; tempo +2; set b gain 1; set a gain 2; \
            next; tempo 91 at bar; tempo 92; tap; tap";
        assert_eq!(left.join("; "), expected);
        assert_eq!(answered, [Ok(()), Ok(())]);
    }

    #[test]
    fn a_full_queue_refuses_what_is_new_but_still_takes_a_knob() {
        let taps = std::iter::repeat_n("tap", MOST_QUEUED);
        let lines = ["speed 2"].into_iter().chain(taps).chain(["speed 3"]);
        let (left, answered) = queue(lines.map(String::from));
        assert_eq!((left.len(), left.last().unwrap().as_str()), (MOST_QUEUED, "speed 3"));
        assert_eq!(answered, [Err("busy".to_owned()), Ok(())]);
    }
}
