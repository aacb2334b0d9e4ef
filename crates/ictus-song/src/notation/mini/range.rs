//! Runs of whole numbers: `60 .. 63` is `[60 61 62 63]`.

use super::build::{Part, Weighted};
use super::parse::{Parse, Parser};
use super::role::Role;
use crate::notation::error::NotationError;

impl Parser<'_> {
    /// The run that comes next, if one does. Its last number may be a pattern.
    pub fn range(&mut self) -> Parse<Option<Part>> {
        let (start, mut ahead) = (self.scanner.next_offset(), self.scanner);
        let Some(first) = ahead.take_word_if(|_| true) else { return Ok(None) };
        if ahead.take_word_if(|word| word == "..").is_none() {
            return Ok(None);
        }
        let first = Role::RangeEnd.read(first);
        let first =
            first.map_err(|error| error.at(start..start + self.scanner.peek_word().len()))?;
        self.scanner = ahead;
        let (lasts, selector) = self.numbers(Role::RangeEnd, Self::term)?.into_selector();
        let runs = lasts.iter().map(|last| self.run(start, first.numer(), last.numer()));
        let runs = runs.collect::<Parse<_>>()?;
        self.within_limits(start, Part::pick(&selector, runs)).map(Some)
    }

    fn run(&mut self, start: usize, first: i64, last: i64) -> Parse<Part> {
        let mut steps = Vec::new();
        for index in 0..=(last - first).abs() {
            let word = (first + index * (last - first).signum()).to_string();
            self.spend(start, word.len() + 1)?;
            steps.push(Weighted::once(self.atom(start, &word)?));
        }
        Ok(self.within_limits(start, Part::sequence(steps))?.0)
    }

    /// The error for a `..` with no number before it.
    pub fn stray_range(&self, start: usize) -> NotationError {
        let message = "`..` goes between two whole numbers";
        NotationError::new(start..start + 2, message, "as in 60 .. 63 or 0 .. <3 7>")
    }
}
