//! The grammar of the mini-notation, loosest binding first. Suffixes are in `suffix`, and
//! runs of numbers in `range`.
//!
//! ```text
//! layers   = options ("," options)*
//! options  = groups ("|" groups)*
//! groups   = step+ ("." step+)*
//! step     = term (":" mark)* suffix*
//! term     = word | "~" | "$" name | number ".." term
//!          | "[" layers "]" | "<" layers ">" | "{" layers "}" ("%" term)?
//! ```

use ictus_time::Frac;

use super::atoms::Atoms;
use super::bounds::Excess;
use super::build::{Numbers, Part, Weighted};
use super::role::Role;
use super::scan::Scanner;
use super::syntax::Syntax;
use crate::notation::error::{AtomError, NotationError};
use crate::notation::limits::{MAX_NESTING, MAX_TEXT};
use crate::text::PlacedText;

pub(super) type Parse<T> = Result<T, NotationError>;

/// Adds a word's values to the pattern's table, and says how many they are.
type ReadWord<'a> = &'a mut dyn FnMut(&str) -> Result<usize, AtomError>;

/// A sequence and its total weight.
type Line = (Part, Frac);

pub(super) struct Parsed {
    pub part: Part,
    pub atoms: Atoms,
    pub steps: Frac,
    pub first_comma: Option<usize>,
    /// The length of the text, with its names and runs written out.
    pub size: usize,
}

/// Reads a pattern whose `?` and `|` take the salts after `salts`.
pub(super) fn parse<'a>(
    text: PlacedText<'a>,
    syntax: Syntax<'a>,
    salts: u32,
    read_word: ReadWord<'a>,
) -> Parse<Parsed> {
    let text = syntax.names.follow(text);
    let scanner = Scanner::new(text, syntax);
    let mut parser = Parser {
        scanner,
        atoms: Atoms::default(),
        syntax,
        read_word,
        argument: None,
        open_names: Vec::new(),
        size: text.text.len(),
        nesting: 0,
        salts,
        first_comma: None,
    };
    let (part, steps) = parser.whole_text(text)?;
    parser.within_limits(scanner.next_offset(), part.bounds.check_density())?;
    let Parser { atoms, first_comma, size, .. } = parser;
    Ok(Parsed { part, atoms, steps, first_comma, size })
}

pub(super) struct Parser<'a> {
    pub scanner: Scanner<'a>,
    pub atoms: Atoms,
    syntax: Syntax<'a>,
    read_word: ReadWord<'a>,
    /// Inside an operator's argument: what its words must be, and those read so far.
    argument: Option<(Role, Vec<Frac>)>,
    /// The named patterns that are being read, outermost first.
    open_names: Vec<usize>,
    /// The length of the text, with the names and runs read so far written out.
    size: usize,
    nesting: usize,
    salts: u32,
    first_comma: Option<usize>,
}

impl<'a> Parser<'a> {
    /// All of `text`, and the total weight of its first layer. The scanner is left at its end.
    fn whole_text(&mut self, text: PlacedText<'a>) -> Parse<Line> {
        NotationError::check_size(text.text).map_err(|error| error.moved_by(text.offset))?;
        self.scanner = Scanner::new(text, self.syntax);
        let start = self.scanner.next_offset();
        if self.scanner.peek().is_none() {
            let (range, hint) = (text.offset..start, "write `~` for silence");
            return Err(NotationError::new(range, "the pattern is empty", hint));
        }
        let layers = self.layers()?;
        if self.scanner.peek().is_some() {
            return Err(self.unexpected());
        }
        let steps = layers[0][0].1;
        let part = self.stack(layers, |(part, _)| Ok(part));
        Ok((self.within_limits(start, part)?, steps))
    }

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
            _ => match self.scanner.take_name() {
                Some(name) => return self.named(start, name),
                None => return self.word(),
            },
        };
        self.within_limits(start, part)
    }

    fn word(&mut self) -> Parse<Part> {
        let (start, word) = (self.scanner.next_offset(), self.scanner.peek_word());
        match word {
            ".." => return Err(self.stray_range(start)),
            "" | "." => return Err(self.unexpected()),
            _ if word.starts_with('_') => return Err(self.unexpected()),
            _ => {}
        }
        if let Some(run) = self.range()? {
            return Ok(run);
        }
        let (ahead, longer) = (self.scanner.ahead(), self.syntax.word_length);
        let length = longer.filter(|_| !self.is_in_argument()).map_or(0, |length| length(ahead));
        match self.scanner.take_bytes(ahead.ceil_char_boundary(length.max(word.len()))) {
            "-" => Ok(Part::REST),
            word => self.atom(start, word),
        }
    }

    /// The values of `word`, which is written from `start` to here.
    pub fn atom(&mut self, start: usize, word: &str) -> Parse<Part> {
        let place = self.scanner.since(start);
        let values = match &mut self.argument {
            None => (self.read_word)(word).map(|count| self.atoms.push(count, place.clone())),
            Some((role, numbers)) => role.read(word).map(|number| {
                numbers.push(number);
                numbers.len() as u32 - 1..numbers.len() as u32
            }),
        };
        values.map(Part::atom).map_err(|error| error.at(place))
    }

    /// The pattern called `name`, which is written from `start` to here. It is read anew for each
    /// use, as its text in brackets would be, so each use has marks and chance of its own.
    fn named(&mut self, start: usize, name: &str) -> Parse<Part> {
        let (outer, names) = (self.scanner, self.syntax.names);
        let index =
            names.find(name, &self.open_names).map_err(|error| error.at(outer.since(start)))?;
        if self.nesting == MAX_NESTING {
            return Err(NotationError::too_deep(outer.since(start)));
        }
        self.spend(start, names.text(index).text.len())?;
        self.open_names.push(index);
        self.nesting += 1;
        let (part, _) = self.whole_text(names.text(index))?;
        self.nesting -= 1;
        self.open_names.pop();
        self.scanner = outer;
        Ok(part)
    }

    /// Counts `bytes` for which the text from `start` to here is short.
    pub fn spend(&mut self, start: usize, bytes: usize) -> Parse<()> {
        self.size += bytes;
        match self.size <= MAX_TEXT {
            true => Ok(()),
            false => Err(NotationError::too_long_written_out(self.scanner.since(start))),
        }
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
        self.salts = self.salts.wrapping_add(1);
        self.salts
    }

    /// Blames any excess on the text from `start` to here.
    pub fn within_limits<T>(&self, start: usize, built: Result<T, Excess>) -> Parse<T> {
        built.map_err(|excess| excess.at(self.scanner.since(start)))
    }

    /// The error for whatever stands where a step should.
    fn unexpected(&self) -> NotationError {
        let (message, hint) = match self.scanner.peek() {
            Some(sign @ (']' | '>' | '}' | ')')) if self.nesting == self.open_names.len() => {
                (format!("this `{sign}` closes nothing"), "remove it, or add the opening bracket")
            }
            Some('%') => ("`%` goes only after `{ }`".into(), "as in {c4 e4 g4}%4"),
            Some(':') => (
                "`:` is out of place".into(),
                "marks follow a step or a bracket with no space, as in c2:accent:v90*2",
            ),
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
