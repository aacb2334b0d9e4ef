//! What each function makes of a pattern.
//!
//! A function is built once for each value of a patterned argument, around one shared pattern, and
//! the argument picks among the results. Each stretch of time then shows the pattern as if that
//! value had always held, which is Strudel's rule.

use std::ops::Range;

use ictus_time::Frac;

use super::call::{Call, Chain};
use super::function::Function;
use crate::notation::error::NotationError;
use crate::notation::mini::bounds::Excess;
use crate::notation::mini::build::{Numbers, Part, Selector, Weighted};
use crate::notation::mini::tree::Change;

/// How many nodes a chain may come to, with one for each combination of its arguments' values.
const MAX_NODES: usize = 8_192;

/// `pattern` after the functions of `chain`.
pub fn apply(chain: &[Call], pattern: Part) -> Result<Part, NotationError> {
    Builder { nodes: 0 }
        .chain(chain, pattern)
        .map_err(|Failure { excess, call }| excess.at(call.unwrap_or_default()))
}

struct Builder {
    nodes: usize,
}

struct Failure {
    excess: Excess,
    /// The innermost call that goes past the limit.
    call: Option<Range<usize>>,
}

impl From<Excess> for Failure {
    fn from(excess: Excess) -> Self {
        Self { excess, call: None }
    }
}

type Built = Result<Part, Failure>;

impl Builder {
    fn chain(&mut self, chain: &[Call], pattern: Part) -> Built {
        chain.iter().try_fold(pattern, |pattern, call| {
            let built = self.call(call, pattern.shared());
            let built = built.and_then(|part| Ok(part.bounds.check_density().and(Ok(part))?));
            built.map_err(|failure| Failure {
                call: failure.call.or(Some(call.range.clone())),
                ..failure
            })
        })
    }

    fn call(&mut self, call: &Call, pattern: Part) -> Built {
        match (call.function, &call.arguments[..]) {
            (Function::Struct, [rhythm]) => {
                self.count(1)?;
                Ok(pattern.struck(
                    &rhythm.selector,
                    rhythm.values.iter().position(|&on| on == Frac::ONE),
                )?)
            }
            _ => self.for_each_value(call, &mut Vec::new(), &pattern),
        }
    }

    /// Builds `call` for every value of the arguments after those whose `values` are chosen.
    fn for_each_value(&mut self, call: &Call, values: &mut Vec<Frac>, pattern: &Part) -> Built {
        self.count(1)?;
        let Some(argument) = call.arguments.get(values.len()) else {
            return self.with_values(call, values, pattern.clone());
        };
        let mut options = Vec::new();
        for &value in &argument.values {
            values.push(value);
            options.push(self.for_each_value(call, values, pattern)?);
            values.pop();
        }
        let keeps_timing = matches!(
            call.function,
            Function::Add | Function::Sub | Function::Mask | Function::DegradeBy
        );
        Ok(match keeps_timing {
            true => Part::pick_alike(&argument.selector, options)?,
            false => Part::pick(&argument.selector, options)?,
        })
    }

    fn with_values(&mut self, call: &Call, values: &[Frac], pattern: Part) -> Built {
        let value = |index: usize| values.get(index).copied().unwrap_or_default();
        let (first, count) = (value(0), value(0).numer());
        let inner = call.chains.first().map_or(&[][..], Vec::as_slice);
        Ok(match call.function {
            Function::Fast => pattern.fast(Numbers::constant(first))?,
            Function::Slow if first == Frac::ZERO => Part::REST,
            Function::Slow => pattern.fast(Numbers::constant(first.recip()))?,
            Function::Early => pattern.changed(Change::Late(-first))?,
            Function::Late => pattern.changed(Change::Late(first))?,
            Function::Rev => pattern.changed(Change::Reverse)?,
            Function::Palindrome => {
                let reversed = pattern.clone().changed(Change::Reverse)?;
                Part::pick(&last_of(2)?, vec![pattern, reversed])?
            }
            Function::Iter => pattern.changed(Change::Rotate(count))?,
            Function::Linger | Function::Mask | Function::Struct if first == Frac::ZERO => {
                Part::REST
            }
            Function::Linger => pattern.changed(Change::Linger(first))?,
            Function::Mask | Function::Struct => pattern,
            Function::Ply => pattern.changed(Change::Ply(count))?,
            Function::Euclid => {
                let numbers = [first, value(1), Frac::ZERO].map(Numbers::constant);
                let part = Part::atom(0..1).euclid(numbers)?;
                pattern.struck(&Selector { part, choices: [0].into() }, Some(0))?
            }
            Function::Add => pattern.changed(Change::Add(count as i16))?,
            Function::Sub => pattern.changed(Change::Add(-count as i16))?,
            Function::Superimpose => self.layered(pattern.clone(), &call.chains, pattern)?,
            Function::Off => {
                let late = pattern.clone().changed(Change::Late(first))?;
                self.layered(pattern, &call.chains, late)?
            }
            Function::Echo => self.echo(pattern, count, value(1), value(2))?,
            Function::FirstOf => self.switch(&first_of(count)?, inner, pattern)?,
            Function::LastOf => self.switch(&last_of(count)?, inner, pattern)?,
            Function::Chunk => {
                let repeated = pattern.changed(Change::RepeatCycles(count))?.shared();
                self.switch(&each_slice(count)?, inner, repeated)?
            }
            Function::Sometimes => self.sometimes(call, Frac::new(1, 2), pattern)?,
            Function::Often => self.sometimes(call, Frac::new(3, 4), pattern)?,
            Function::Rarely => self.sometimes(call, Frac::new(1, 4), pattern)?,
            Function::SometimesBy => self.sometimes(call, first, pattern)?,
            Function::DegradeBy => pattern.degrade(first, call.salt)?,
            Function::Shuffle => {
                pattern.changed(Change::Shuffle { slices: count, salt: call.salt })?
            }
        })
    }

    /// `base`, and on top of it what each of `chains` makes of `source`.
    fn layered(&mut self, base: Part, chains: &[Chain], source: Part) -> Built {
        let (mut layers, source) = (vec![base], source.shared());
        for chain in chains {
            self.count(1)?;
            layers.push(self.chain(chain, source.clone())?);
        }
        Ok(Part::stack(layers)?)
    }

    /// `pattern` where `selector` is 0, and what `chain` makes of it where that is 1.
    fn switch(&mut self, selector: &Selector, chain: &[Call], pattern: Part) -> Built {
        let changed = self.chain(chain, pattern.clone())?;
        Ok(Part::pick(selector, vec![pattern, changed])?)
    }

    /// Each event goes one way or the other, as both layers throw the same dice.
    fn sometimes(&mut self, call: &Call, probability: Frac, pattern: Part) -> Built {
        let chosen = pattern.clone().changed(Change::Keep { probability, salt: call.salt })?;
        self.layered(pattern.degrade(probability, call.salt)?, &call.chains, chosen)
    }

    fn echo(&mut self, pattern: Part, times: i64, time: Frac, feedback: Frac) -> Built {
        self.count(times as usize)?;
        let (mut layers, mut gain) = (vec![pattern.clone()], 1.0);
        for index in 1..times {
            gain *= feedback.to_f64();
            let late = Change::Late(time.checked_mul(index.into()).ok_or(Excess::Fine)?);
            layers.push(pattern.clone().changed(late)?.changed(Change::Gain(gain as f32))?);
        }
        Ok(Part::stack(layers)?)
    }

    fn count(&mut self, nodes: usize) -> Result<(), Excess> {
        self.nodes += nodes;
        if self.nodes > MAX_NODES { Err(Excess::Branched) } else { Ok(()) }
    }
}

/// `count` steps a cycle, of which the first or the last is 1 and the others are 0.
fn one_in(count: i64, is_first: bool) -> Result<Part, Excess> {
    let mut steps = vec![Weighted::once(Part::atom(1..2))];
    if count > 1 {
        let others = Weighted { part: Part::atom(0..1), weight: (count - 1).into(), copies: 1 };
        steps.insert(usize::from(is_first), others);
    }
    Ok(Part::sequence(steps)?.0)
}

fn first_of(cycles: i64) -> Result<Selector, Excess> {
    one_in(cycles, true)?.fast(Numbers::constant(Frac::new(1, cycles))).map(off_or_on)
}

fn last_of(cycles: i64) -> Result<Selector, Excess> {
    one_in(cycles, false)?.fast(Numbers::constant(Frac::new(1, cycles))).map(off_or_on)
}

/// On in the first slice of the first cycle, the second of the second, and so on.
fn each_slice(slices: i64) -> Result<Selector, Excess> {
    one_in(slices, true)?.changed(Change::Rotate(-slices)).map(off_or_on)
}

fn off_or_on(part: Part) -> Selector {
    Selector { part, choices: [0, 1].into() }
}
