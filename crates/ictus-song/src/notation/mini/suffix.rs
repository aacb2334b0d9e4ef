//! What may follow a step: marks, and `*` `/` `( )` `?` `@` `_` `!`. They apply from left to right.

use ictus_time::Frac;

use super::atoms::WrittenMark;
use super::bounds::Excess;
use super::build::{Numbers, Part, Weighted};
use super::parse::{Parse, Parser};
use super::role::Role;
use crate::notation::error::NotationError;

impl Parser<'_> {
    /// A term and all its suffixes.
    pub fn step(&mut self) -> Parse<Weighted> {
        let start = self.scanner.next_offset();
        let mut unmarked = Some(self.atoms.count()).filter(|_| !self.is_in_argument());
        let mut step = Weighted::once(self.term()?);
        loop {
            // Strudel also allows `bd*2:1`, so the marks may come after other suffixes.
            if let Some(since) = unmarked
                && let Some(marks) = self.marks()?
            {
                self.atoms.mark(since, marks);
                unmarked = None;
            }
            let next = if self.scanner.take('*') {
                let factor = self.factor(Role::Factor)?;
                apply(step, |part| part.fast(factor))
            } else if self.scanner.take('/') {
                let factor = self.factor(Role::Divisor)?;
                apply(step, |part| part.fast(factor))
            } else if self.scanner.peek() == Some('(') {
                let arguments = self.enclosed('(', ')', Self::euclid_arguments)?;
                apply(step, |part| part.euclid(arguments))
            } else if self.scanner.take('?') {
                let probability = self.attached(Role::Probability)?.unwrap_or(Frac::new(1, 2));
                apply(step, |part| part.degrade(probability, self.salt()))
            } else if self.scanner.peek() == Some('@') {
                Ok(Weighted { weight: self.weight()?, ..step })
            } else if self.scanner.take('!') {
                replicate(step, self.attached(Role::Copies)?.map_or(2, Frac::numer))
            } else if let Some(holds) = self.scanner.take_word_if(is_holds) {
                hold(step, holds.len() as i64)
            } else {
                return Ok(step);
            };
            step = self.within_limits(start, next)?;
        }
    }

    fn marks(&mut self) -> Parse<Option<Vec<WrittenMark>>> {
        let mut marks = Vec::new();
        let mut colon = self.scanner.next_offset();
        while let Some(text) = self.scanner.take_mark() {
            if text.is_empty() {
                let hint = "as in c2:accent; for a variant that changes, write <bd:0 bd:1>";
                return Err(NotationError::new(
                    colon..colon + 1,
                    "a mark is missing after `:`",
                    hint,
                ));
            }
            marks.push(WrittenMark { text: text.into(), offset: colon + 1 });
            colon = self.scanner.next_offset();
        }
        Ok(Some(marks).filter(|marks| !marks.is_empty()))
    }

    fn factor(&mut self, role: Role) -> Parse<Numbers> {
        let start = self.scanner.next_offset();
        let factor = self.numbers(role, Self::term)?;
        self.refuse_decimal_comma(start)?;
        Ok(factor)
    }

    fn weight(&mut self) -> Parse<Frac> {
        let sign = self.scanner.here();
        self.scanner.take('@');
        self.attached(Role::Weight)?.ok_or_else(|| Role::Weight.missing().at(sign))
    }

    /// The number right after a sign. After a space it would be the next step.
    fn attached(&mut self, role: Role) -> Parse<Option<Frac>> {
        let start = self.scanner.next_offset();
        let Some(word) = self.scanner.take_attached_word() else { return Ok(None) };
        let number = role.read(word).map_err(|error| error.at(self.scanner.since(start)))?;
        self.refuse_decimal_comma(start)?;
        Ok(Some(number))
    }

    /// `c4*1,5` would stack note 5 on `c4*1`, which nobody means; `36*4,38*2` is a real stack.
    fn refuse_decimal_comma(&self, start: usize) -> Parse<()> {
        let before = self.scanner.since(start);
        let Some(after) = self.scanner.rest().strip_prefix(',') else { return Ok(()) };
        let digits = after.split(|letter: char| !letter.is_ascii_digit()).next().unwrap_or("");
        let whole = self.scanner.taken_since(start);
        let is_decimal = digits.len() == 1 || whole == "0" || matches!(digits, "25" | "125");
        if self.is_in_argument()
            || digits.is_empty()
            || !is_decimal
            || whole.parse::<u16>().is_err()
        {
            return Ok(());
        }
        Err(NotationError::new(
            start..before.end + 1 + digits.len(),
            "this comma could be a decimal mark or begin a new layer",
            format!("write {whole}.{digits} for a number, or put a space after the comma"),
        ))
    }

    fn euclid_arguments(&mut self) -> Parse<[Numbers; 3]> {
        let start = self.scanner.next_offset();
        let line = |parser: &mut Self| Ok(parser.groups()?.0);
        let pulses = self.numbers(Role::Pulses, line)?;
        if !self.scanner.take(',') {
            let message = "expected a comma and the number of steps";
            return Err(NotationError::new(self.scanner.here(), message, "as in bd(3,8)"));
        }
        let steps = self.numbers(Role::Steps, line)?;
        let written = self.scanner.since(start);
        NotationError::check_pulses(&pulses.values, &steps.values, &written, "bd(3,8)")?;
        let rotation = match self.scanner.take(',') {
            true => self.numbers(Role::Rotation, line)?,
            false => Numbers::constant(Frac::ZERO),
        };
        Ok([pulses, steps, rotation])
    }
}

fn is_holds(word: &str) -> bool {
    word.bytes().all(|sign| sign == b'_')
}

/// Changes what a step plays. Copies made so far are changed as one group.
fn apply(
    step: Weighted,
    change: impl FnOnce(Part) -> Result<Part, Excess>,
) -> Result<Weighted, Excess> {
    let (group, weight) = Part::sequence(vec![step])?;
    Ok(Weighted { part: change(group)?, weight, copies: 1 })
}

fn replicate(step: Weighted, count: i64) -> Result<Weighted, Excess> {
    let copies = step.copies.checked_add(count - 1).ok_or(Excess::Dense)?;
    let mut bounds = step.part.bounds;
    bounds.most = bounds.most.saturating_mul(copies.unsigned_abs());
    bounds.check_density()?;
    Ok(Weighted { copies, ..step })
}

fn hold(step: Weighted, units: i64) -> Result<Weighted, Excess> {
    let weight = step.weight.checked_add(Frac::new(units, step.copies)).ok_or(Excess::Fine)?;
    Ok(Weighted { weight, ..step })
}
