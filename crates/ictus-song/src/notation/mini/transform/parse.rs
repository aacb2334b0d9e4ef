//! The grammar of a chain. It is the part of JavaScript that people paste, and is never run.
//!
//! ```text
//! chain    = "."? call ("." call)*
//! call     = name ("(" (argument ",")* ")")?
//! argument = number | quoted pattern | "$" name | function
//! function = chain | variable "=>" variable ("." call)*
//! ```

use std::ops::Range;

use super::call::{Argument, Call, Chain};
use super::function::{Function, Parameter, Signature};
use crate::notation::error::{NotationError, quoted};
use crate::notation::limits::{MAX_NESTING, MAX_TEXT};
use crate::notation::mini::build::Numbers;
use crate::notation::mini::names::name_length;
use crate::notation::mini::parse::{Parse, parse};
use crate::notation::mini::syntax::Syntax;
use crate::notation::spaces::is_space;
use crate::text::{NamedPatterns, PlacedText};

/// The most calls in a chain, with those inside others.
const MAX_CALLS: u32 = 256;
/// Salts are counted from here, far above those of the pattern that is transformed.
const FIRST_SALT: u32 = 1 << 31;
const QUOTES: [char; 3] = ['\'', '"', '`'];

/// A chain of functions that turns one pattern into another.
#[derive(Clone, Debug)]
pub struct Transform {
    pub(in crate::notation::mini) chain: Chain,
}

impl Transform {
    /// Reads a chain. An empty one changes nothing.
    pub fn parse(text: &str, names: &NamedPatterns) -> Parse<Self> {
        NotationError::check_size(text)?;
        let mut parser = Parser { text, names, offset: 0, nesting: 0, calls: 0, size: 0 };
        let mut chain = Vec::new();
        if !parser.ahead().is_empty() {
            parser.take(".");
            chain = parser.chain()?;
            parser.take(";");
        }
        if !parser.ahead().is_empty() {
            return Err(parser.expected("`.` and a function", "as in rev().fast(2)"));
        }
        Ok(Self { chain })
    }

    /// Whether it changes nothing, having no function.
    pub fn is_empty(&self) -> bool {
        self.chain.is_empty()
    }

    /// No value is lowered or raised by more than these.
    pub fn reach(&self) -> [i16; 2] {
        fn reach(chain: &[Call]) -> [i16; 2] {
            let own = |call: &Call| {
                let sign = match call.function {
                    Function::Add => 1,
                    Function::Sub => -1,
                    _ => return [0; 2],
                };
                let amounts =
                    call.arguments[0].values.iter().map(|value| sign * value.numer() as i16);
                amounts.fold([0; 2], |[down, up], amount| [amount.min(down), amount.max(up)])
            };
            let inner = chain.iter().flat_map(|call| &call.chains).map(|inner| reach(inner));
            // With at most 256 calls of 127 each, this fits.
            chain
                .iter()
                .map(own)
                .chain(inner)
                .fold([0; 2], |sum, one| [sum[0] + one[0], sum[1] + one[1]])
        }
        reach(&self.chain)
    }
}

#[derive(Clone, Copy)]
struct Parser<'a> {
    text: &'a str,
    names: &'a NamedPatterns,
    offset: usize,
    nesting: usize,
    calls: u32,
    /// The length of the patterns read so far, with their names and runs written out.
    size: usize,
}

impl<'a> Parser<'a> {
    fn chain(&mut self) -> Parse<Chain> {
        let mut chain = vec![self.call()?];
        while self.take(".") {
            chain.push(self.call()?);
        }
        Ok(chain)
    }

    fn call(&mut self) -> Parse<Call> {
        let start = self.next_offset();
        let name = self.identifier();
        let name =
            name.ok_or_else(|| self.expected("a function", "as in every(4, rev).fast(2)"))?;
        let signature = Signature::of(name).map_err(|error| error.at(start..self.offset))?;
        self.calls += 1;
        if self.calls > MAX_CALLS {
            let message = format!("this chain has more than {MAX_CALLS} functions");
            return Err(NotationError::new(start..self.offset, message, "share them among tracks"));
        }
        let mut call = Call {
            function: signature.function,
            range: start..self.offset,
            arguments: Vec::new(),
            chains: Vec::new(),
            salt: FIRST_SALT + (self.calls << 22),
        };
        let opening = self.here();
        if self.take("(") {
            self.arguments(signature, &mut call, opening)?;
        }
        call.range.end = self.offset;
        if call.arguments.len() < signature.parameters.len()
            || signature.takes_function && call.chains.is_empty()
        {
            return Err(signature.wrong_count().at(call.range));
        }
        check_pulses(&call)?;
        Ok(call)
    }

    /// Reads up to the bracket that closes the one at `opening`.
    fn arguments(
        &mut self,
        signature: Signature,
        call: &mut Call,
        opening: Range<usize>,
    ) -> Parse<()> {
        if self.nesting == MAX_NESTING {
            return Err(NotationError::too_deep(opening));
        }
        self.nesting += 1;
        while !self.take(")") {
            if self.ahead().is_empty() {
                let hint = "add a `)` after its last argument";
                return Err(NotationError::new(opening, "this `(` is never closed", hint));
            }
            let takes_more = call.chains.is_empty() || call.function == Function::Superimpose;
            match signature.parameters.get(call.arguments.len()) {
                Some(&parameter) => {
                    let salt = call.salt + ((call.arguments.len() as u32) << 20);
                    call.arguments.push(self.argument(signature, parameter, salt)?);
                }
                None if signature.takes_function && takes_more => {
                    call.chains.push(self.function()?)
                }
                None => return Err(signature.wrong_count().at(self.here())),
            }
            if !self.take(",") && !self.ahead().is_empty() && !self.ahead().starts_with(')') {
                let hint = format!("{}; a pattern goes in single quotes", signature.hint());
                return Err(self.expected("`,` or `)`", &hint));
            }
        }
        self.nesting -= 1;
        Ok(())
    }

    fn function(&mut self) -> Parse<Chain> {
        let mut arrow = *self;
        let is_bracketed = arrow.take("(");
        let variable = arrow.identifier().filter(|_| arrow.take(")") == is_bracketed);
        let Some(variable) = variable.filter(|_| arrow.take("=>")) else { return self.chain() };
        *self = arrow;
        if arrow.identifier() != Some(variable) {
            let hint = format!("as in {variable} => {variable}.fast(2).add(7)");
            return Err(self.expected(&quoted(variable), &hint));
        }
        *self = arrow;
        if self.take(".") { self.chain() } else { Ok(Vec::new()) }
    }

    fn argument(
        &mut self,
        signature: Signature,
        parameter: Parameter,
        salt: u32,
    ) -> Parse<Argument> {
        // Strudel needs `add(note(7))` where a pattern's values have names. Here that is `add(7)`.
        let mut inside = *self;
        let is_wrapped = matches!(inside.identifier(), Some("note" | "n")) && inside.take("(");
        if is_wrapped {
            *self = inside;
        }
        let numbers = match self.pattern_text()? {
            Some(text) => self.numbers(text, signature, parameter, salt)?,
            None => self.number(signature, parameter)?,
        };
        if is_wrapped && !self.take(")") {
            return Err(self.expected("`)`", &signature.hint()));
        }
        let (values, selector) = numbers.into_selector();
        Ok(Argument { values, selector })
    }

    /// The text between quotes, or a `$name`, if one of these comes next.
    fn pattern_text(&mut self) -> Parse<Option<PlacedText<'a>>> {
        let (start, ahead) = (self.next_offset(), self.ahead());
        if let Some(name) = ahead.strip_prefix('$') {
            let text = self.take_bytes(1 + name_length(name));
            return Ok(Some(PlacedText { text, offset: start }));
        }
        let Some(inside) = ahead.strip_prefix(QUOTES) else { return Ok(None) };
        let length = inside.find(&ahead[..1]).ok_or_else(|| {
            NotationError::new(self.here(), "this quote is never closed", "as in mask('1 0')")
        })?;
        self.take_bytes(length + 2);
        Ok(Some(PlacedText { text: &inside[..length], offset: start + 1 }))
    }

    fn numbers(
        &mut self,
        text: PlacedText<'_>,
        signature: Signature,
        parameter: Parameter,
        salt: u32,
    ) -> Parse<Numbers> {
        let (syntax, mut values) = (Syntax { names: self.names, ..Syntax::default() }, Vec::new());
        let parsed = parse(text, syntax, salt, &mut |word| {
            values.push(signature.read(parameter, word)?);
            Ok(1)
        })?;
        self.size += parsed.size;
        if self.size > MAX_TEXT {
            return Err(NotationError::too_long_written_out(text.offset..self.offset));
        }
        Ok(Numbers { part: parsed.part, values })
    }

    fn number(&mut self, signature: Signature, parameter: Parameter) -> Parse<Numbers> {
        let start = self.next_offset();
        let mut word = self.number_word().to_owned();
        if word.is_empty() {
            let hint = format!("{}; a pattern goes in single quotes", signature.hint());
            return Err(self.expected("a number", &hint));
        }
        if self.take("/") {
            word.extend(["/", self.number_word()]);
        }
        let number = signature.read(parameter, &word);
        number.map(Numbers::constant).map_err(|error| error.at(start..self.offset))
    }

    fn number_word(&mut self) -> &'a str {
        self.take_while(|letter| letter.is_alphanumeric() || "+-.".contains(letter))
    }

    fn identifier(&mut self) -> Option<&'a str> {
        let is_next = self.ahead().starts_with(|first: char| first.is_alphabetic() || first == '_');
        is_next.then(|| self.take_while(|letter| letter.is_alphanumeric() || letter == '_'))
    }

    /// The text that is left, after any spaces and comments.
    fn ahead(&self) -> &'a str {
        let mut rest = self.text[self.offset..].trim_start_matches(is_space);
        while let Some(comment) = rest.strip_prefix("//") {
            rest =
                comment.split_once('\n').map_or("", |(_, rest)| rest).trim_start_matches(is_space);
        }
        rest
    }

    fn next_offset(&self) -> usize {
        self.text.len() - self.ahead().len()
    }

    /// The bytes of the next character, or of the last one if none is left.
    fn here(&self) -> Range<usize> {
        match self.ahead().chars().next() {
            Some(letter) => self.next_offset()..self.next_offset() + letter.len_utf8(),
            None => self.text.floor_char_boundary(self.offset.saturating_sub(1))..self.offset,
        }
    }

    fn take(&mut self, sign: &str) -> bool {
        self.ahead().starts_with(sign) && !self.take_bytes(sign.len()).is_empty()
    }

    fn take_while(&mut self, test: impl Fn(char) -> bool) -> &'a str {
        let ahead = self.ahead();
        self.take_bytes(ahead.find(|letter| !test(letter)).unwrap_or(ahead.len()))
    }

    fn take_bytes(&mut self, length: usize) -> &'a str {
        let start = self.next_offset();
        self.offset = start + length;
        &self.text[start..self.offset]
    }

    fn expected(&self, what: &str, hint: &str) -> NotationError {
        let message = match self.ahead().is_empty() {
            true => format!("expected {what} after this"),
            false => format!("expected {what} here"),
        };
        NotationError::new(self.here(), message, hint)
    }
}

fn check_pulses(call: &Call) -> Parse<()> {
    match (call.function, &call.arguments[..]) {
        (Function::Euclid, [pulses, steps]) => {
            NotationError::check_pulses(&pulses.values, &steps.values, &call.range, "euclid(3, 8)")
        }
        _ => Ok(()),
    }
}
