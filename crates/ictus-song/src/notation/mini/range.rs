//! Runs of whole numbers: `60 .. 63` is `[60 61 62 63]`.

use super::build::{Part, Weighted};
use super::parse::{Parse, Parser};
use super::role::Role;
use super::syntax::MAX_RUN_BYTES;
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
        let mut bytes = 0;
        let runs =
            lasts.iter().map(|last| self.run(start, (first.numer(), last.numer()), &mut bytes));
        let runs = runs.collect::<Parse<_>>()?;
        self.within_limits(start, Part::pick(&selector, runs)).map(Some)
    }

    /// `bytes` counts what the run that is written at `start` comes to.
    fn run(&mut self, start: usize, (first, last): (i64, i64), bytes: &mut usize) -> Parse<Part> {
        let mut steps = Vec::new();
        for index in 0..=(last - first).abs() {
            let word = (first + index * (last - first).signum()).to_string();
            *bytes += word.len() + 1;
            if *bytes > MAX_RUN_BYTES {
                let message = format!("written out, this run is longer than {MAX_RUN_BYTES} bytes");
                let hint =
                    "for a sweep, give a lane a shape: { shape = \"ramp\", from = 0, to = 127 }";
                return Err(NotationError::new(self.scanner.since(start), message, hint));
            }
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
