//! The grammar of the mini-notation, loosest binding first. Suffixes are in `suffix`.
//!
//! ```text
//! layers   = options ("," options)*
//! options  = groups ("|" groups)*
//! groups   = step+ ("." step+)*
//! step     = term suffix*
//! term     = word | "~" | "[" layers "]" | "<" layers ">" | "{" layers "}" ("%" term)?
//! ```

use std::ops::Range;

use ictus_time::Frac;

use super::bounds::Excess;
use super::build::{Numbers, Part, Weighted};
use super::scan::Scanner;
use super::suffix::Role;
use crate::notation::{AtomError, MAX_NESTING, NotationError};

pub(super) type Parse<T> = Result<T, NotationError>;

/// Puts a word's values in the pattern's table, and says where.
type Atoms<'a> = &'a mut dyn FnMut(&str) -> Result<Range<u32>, AtomError>;

/// A sequence and its total weight.
type Line = (Part, Frac);

pub(super) struct Parsed {
    pub part: Part,
    pub steps: Frac,
    pub first_comma: Option<usize>,
}

pub(super) fn parse<'a>(text: &'a str, atoms: Atoms<'a>) -> Parse<Parsed> {
    NotationError::check_size(text)?;
    let scanner = Scanner::new(text);
    if scanner.peek().is_none() {
        let hint = "write `~` for silence";
        return Err(NotationError::new(0..text.len(), "the pattern is empty", hint));
    }
    let mut parser =
        Parser { scanner, atoms, argument: None, nesting: 0, salts: 0, first_comma: None };
    let layers = parser.layers()?;
    if parser.scanner.peek().is_some() {
        return Err(parser.unexpected());
    }
    let steps = layers[0][0].1;
    let part = parser.stack(layers, |(part, _)| Ok(part));
    let part = part.and_then(|part| part.bounds.check_density().and(Ok(part)));
    let part = parser.within_limits(scanner.next_offset(), part)?;
    Ok(Parsed { part, steps, first_comma: parser.first_comma })
}

pub(super) struct Parser<'a> {
    pub scanner: Scanner<'a>,
    atoms: Atoms<'a>,
    /// Inside an operator's argument: what its words must be, and those read so far.
    argument: Option<(Role, Vec<Frac>)>,
    nesting: usize,
    salts: u32,
    first_comma: Option<usize>,
}

impl Parser<'_> {
    /// The options of each layer. Neither list is empty.
    fn layers(&mut self) -> Parse<Vec<Vec<Line>>> {
        let mut layers = vec![self.options()?];
        while self.scanner.peek() == Some(',') {
            self.first_comma.get_or_insert(self.scanner.next_offset());
            self.scanner.take(',');
            layers.push(self.options()?);
        }
        Ok(layers)
    }

    fn options(&mut self) -> Parse<Vec<Line>> {
        let mut options = vec![self.groups()?];
        while self.scanner.take('|') {
            options.push(self.groups()?);
        }
        Ok(options)
    }

    pub fn groups(&mut self) -> Parse<Line> {
        let start = self.scanner.next_offset();
        let mut line = self.steps()?;
        let mut groups = Vec::new();
        while self.scanner.take_word_if(|word| word == ".").is_some() {
            groups.push(Weighted::once(line.0));
            line = self.steps()?;
        }
        if groups.is_empty() {
            return Ok(line);
        }
        groups.push(Weighted::once(line.0));
        self.within_limits(start, Part::sequence(groups))
    }

    fn steps(&mut self) -> Parse<Line> {
        let start = self.scanner.next_offset();
        let mut steps = vec![self.step()?];
        while !self.is_at_end_of_steps() {
            steps.push(self.step()?);
        }
        self.within_limits(start, Part::sequence(steps))
    }

    fn is_at_end_of_steps(&self) -> bool {
        let mut ahead = self.scanner;
        matches!(ahead.peek(), None | Some(']' | '>' | '}' | ')' | ',' | '|'))
            || ahead.take_word_if(|word| word == ".").is_some()
    }

    pub fn term(&mut self) -> Parse<Part> {
        let start = self.scanner.next_offset();
        let part = match self.scanner.peek() {
            Some('[') => {
                let layers = self.enclosed('[', ']', Self::layers)?;
                self.stack(layers, |(part, _)| Ok(part))
            }
            Some('<') => {
                let layers = self.enclosed('<', '>', Self::layers)?;
                self.polymeter(layers, Frac::ONE)
            }
            Some('{') => {
                let layers = self.enclosed('{', '}', Self::layers)?;
                let first = layers[0][0].1;
                match self.scanner.take('%') {
                    true => {
                        let rate = self.numbers(Role::Rate, Self::term)?;
                        self.polymeter(layers, Frac::ONE).and_then(|part| part.fast(rate))
                    }
                    false => self.polymeter(layers, first),
                }
            }
            _ if self.scanner.take('~') => Ok(Part::REST),
            _ => return self.word(),
        };
        self.within_limits(start, part)
    }

    fn word(&mut self) -> Parse<Part> {
        let start = self.scanner.next_offset();
        let is_atom = |word: &str| word != "." && !word.starts_with('_');
        let Some(word) = self.scanner.take_word_if(is_atom) else { return Err(self.unexpected()) };
        let values = match &mut self.argument {
            _ if word == "-" => return Ok(Part::REST),
            None => (self.atoms)(word),
            Some((role, numbers)) => role.read(word).map(|number| {
                numbers.push(number);
                numbers.len() as u32 - 1..numbers.len() as u32
            }),
        };
        values.map(Part::atom).map_err(|error| error.at(self.scanner.since(start)))
    }

    /// What `inside` reads between two brackets.
    pub fn enclosed<T>(
        &mut self,
        open: char,
        close: char,
        inside: impl FnOnce(&mut Self) -> Parse<T>,
    ) -> Parse<T> {
        let opening = self.scanner.here();
        if self.nesting == MAX_NESTING {
            return Err(NotationError::too_deep(opening));
        }
        self.scanner.take(open);
        self.nesting += 1;
        let content = inside(self)?;
        self.nesting -= 1;
        match self.scanner.peek() {
            _ if self.scanner.take(close) => Ok(content),
            None => Err(NotationError::new(
                opening,
                format!("this `{open}` is never closed"),
                format!("add a `{close}` after its last step"),
            )),
            Some(other) => Err(NotationError::new(
                self.scanner.here(),
                format!("expected `{close}` here, not `{other}`"),
                format!("the `{open}` before it is still open"),
            )),
        }
    }

    /// What `read` reads, with its words taken as numbers.
    pub fn numbers(
        &mut self,
        role: Role,
        read: impl FnOnce(&mut Self) -> Parse<Part>,
    ) -> Parse<Numbers> {
        if self.is_at_end_of_steps() {
            return Err(role.missing().at(self.scanner.here()));
        }
        // `{a}%{b}%{c}…` nests without any bracket staying open.
        if self.nesting == MAX_NESTING {
            return Err(NotationError::too_deep(self.scanner.here()));
        }
        let outer = self.argument.replace((role, Vec::new()));
        self.nesting += 1;
        let part = read(self)?;
        self.nesting -= 1;
        let inner = std::mem::replace(&mut self.argument, outer);
        Ok(Numbers { part, values: inner.map(|(_, values)| values).unwrap_or_default() })
    }

    /// Every layer at `rate` units of weight a cycle.
    fn polymeter(&mut self, layers: Vec<Vec<Line>>, rate: Frac) -> Result<Part, Excess> {
        self.stack(layers, |(part, weight)| {
            part.fast(Numbers::constant(rate.checked_div(weight).ok_or(Excess::Fine)?))
        })
    }

    fn stack(
        &mut self,
        layers: Vec<Vec<Line>>,
        pace: impl Fn(Line) -> Result<Part, Excess>,
    ) -> Result<Part, Excess> {
        let choose = |options: Vec<Line>| {
            let salt = if options.len() > 1 { self.salt() } else { 0 };
            Part::choice(options.into_iter().map(&pace).collect::<Result<_, _>>()?, salt)
        };
        Part::stack(layers.into_iter().map(choose).collect::<Result<_, _>>()?)
    }

    /// Whether this is an operator's argument, where a comma before a digit is usual.
    pub fn is_in_argument(&self) -> bool {
        self.argument.is_some()
    }

    /// A number that no other `?` or `|` of this pattern has.
    pub fn salt(&mut self) -> u32 {
        self.salts += 1;
        self.salts
    }

    /// Blames any excess on the text from `start` to here.
    pub fn within_limits<T>(&self, start: usize, built: Result<T, Excess>) -> Parse<T> {
        built.map_err(|excess| excess.at(self.scanner.since(start)))
    }

    /// The error for whatever stands where a step should.
    fn unexpected(&self) -> NotationError {
        let (message, hint) = match self.scanner.peek() {
            Some(sign @ (']' | '>' | '}' | ')')) if self.nesting == 0 => {
                (format!("this `{sign}` closes nothing"), "remove it, or add the opening bracket")
            }
            Some('%') => ("`%` goes only after `{ }`".into(), "as in {c4 e4 g4}%4"),
            Some('(') => ("`(` has no step before it".into(), "group steps with `[ ]`"),
            Some(sign @ ('*' | '/' | '!' | '@' | '?' | '_')) => (
                format!("`{sign}` is out of place"),
                "it follows a step, as in c4*2, c4/2, c4!2, c4@2, c4? and c4 _",
            ),
            Some(sign) => (format!("a step is missing before `{sign}`"), "write `~` for a rest"),
            None => ("a step is missing at the end".into(), "write `~` for a rest"),
        };
        NotationError::new(self.scanner.here(), message, hint)
    }
}
