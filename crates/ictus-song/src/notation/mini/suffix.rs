//! What may follow a step: `*` `/` `( )` `?` `@` `_` `!`. They apply from left to right.

use ictus_time::{Frac, ParseFracError};

use super::bounds::Excess;
use super::build::{Numbers, Part, Weighted};
use super::parse::{Parse, Parser};
use crate::notation::error::quoted;
use crate::notation::{AtomError, NotationError};

/// What a number after an operator is for.
#[derive(Clone, Copy)]
pub(super) enum Role {
    Factor,
    Divisor,
    Rate,
    Weight,
    Copies,
    Probability,
    Pulses,
    Steps,
    Rotation,
}

impl Role {
    /// The number that `word` stands for. A divisor is given as a factor.
    pub fn read(self, word: &str) -> Result<Frac, AtomError> {
        let wrong = || self.error(&format!(", not {}", quoted(word)));
        let number = word.parse::<Frac>().map_err(|error| match error {
            ParseFracError::TooLarge => AtomError::new(error.to_string()).with_hint("shorten it"),
            _ => wrong(),
        })?;
        let fits = match self {
            Self::Factor | Self::Rate => number >= Frac::ZERO,
            Self::Divisor | Self::Weight => number.is_positive(),
            Self::Copies | Self::Steps => number.is_positive() && number.is_integer(),
            Self::Probability => (Frac::ZERO..=Frac::ONE).contains(&number),
            Self::Pulses | Self::Rotation => number.is_integer() && number.numer() > i64::MIN,
        };
        match self {
            _ if !fits => Err(wrong()),
            Self::Divisor => Ok(number.recip()),
            _ => Ok(number),
        }
    }

    pub fn missing(self) -> AtomError {
        self.error("")
    }

    fn error(self, ending: &str) -> AtomError {
        let (rule, example) = match self {
            Self::Factor => ("`*` takes a number from 0 up", "c4*2 or c4*<2 3>"),
            Self::Divisor => ("`/` takes a number above 0", "[c4 e4]/2"),
            Self::Rate => ("`%` takes a number from 0 up", "{c4 e4 g4}%4"),
            Self::Weight => ("`@` takes a number above 0", "c4@3, with no space"),
            Self::Copies => ("`!` takes a whole number from 1 up", "c4!3"),
            Self::Probability => ("`?` takes a number from 0 to 1", "hh?0.3"),
            Self::Pulses => ("the pulses are a whole number", "bd(3,8)"),
            Self::Steps => ("the steps are a whole number from 1 up", "bd(3,8)"),
            Self::Rotation => ("the rotation is a whole number", "bd(3,8,2)"),
        };
        AtomError::new(format!("{rule}{ending}")).with_hint(format!("as in {example}"))
    }
}

impl Parser<'_> {
    /// A term and all its suffixes.
    pub fn step(&mut self) -> Parse<Weighted> {
        let start = self.scanner.next_offset();
        let mut step = Weighted::once(self.term()?);
        loop {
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
        let most = |numbers: &Numbers| numbers.values.iter().map(|value| value.abs()).max();
        if let Some((pulses, steps)) = most(&pulses).zip(most(&steps)).filter(|(k, n)| k > n) {
            let message = format!("{pulses} pulses do not fit in {steps} steps");
            let hint = "the pulses come first, as in bd(3,8)";
            return Err(NotationError::new(self.scanner.since(start), message, hint));
        }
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
