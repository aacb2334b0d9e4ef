//! The structure of an expression, and the length of each part.
//!
//! ```text
//! group   = field ("," field)*          played together, scaled to one length
//! field   = section ("." section)*      played in turn, each scaled to the first
//! section = (note | rest | "_" | control | "{" group "}")*
//! ```

use std::ops::Range;

use ictus_time::Frac;

use super::token::{self, Token};
use crate::notation::error::NotationError;
use crate::notation::limits::MAX_NESTING;
use crate::notation::pitch::midi_key;

type Parse<T> = Result<T, NotationError>;

/// Something that takes time. Its parts are stretched evenly to fill its length.
pub(super) struct Item {
    pub length: Frac,
    pub kind: Kind,
}

pub(super) enum Kind {
    Note(u8, Style),
    Rest,
    Prolong,
    /// Items that share the length in proportion to their own, which add up to the fraction.
    InTurn(Vec<Item>, Frac),
    Together(Vec<Item>),
}

/// What the controls so far say about a note.
#[derive(Clone, Copy, Default)]
pub(super) struct Style {
    pub gate: Option<Frac>,
    pub channel: Option<u8>,
    pub velocity: Option<u8>,
}

/// The state of the field being read, which ends with it.
#[derive(Clone, Copy, Default)]
struct Field {
    style: Style,
    outer_transposition: i64,
    transposition: i64,
    has_begun: bool,
    /// It opens with `_tempo`, so it gives the group its length even if it is not first.
    leads: bool,
}

pub(super) fn parse(text: &str) -> Parse<Item> {
    let mut parser = Parser { text, token: None, range: 0..0 };
    parser.advance()?;
    let whole = parser.group(Field::default(), 0)?;
    if parser.token.is_some() {
        let hint = "remove it, or add the opening brace";
        return Err(NotationError::new(parser.range, "this `}` closes nothing", hint));
    }
    Ok(whole)
}

struct Parser<'a> {
    text: &'a str,
    token: Option<Token>,
    /// The bytes of the token, or of the last one at the end.
    range: Range<usize>,
}

impl Parser<'_> {
    fn advance(&mut self) -> Parse<()> {
        self.token = token::next(self.text, self.range.end)?.map(|(token, range)| {
            self.range = range;
            token
        });
        Ok(())
    }

    fn take(&mut self, token: Token) -> Parse<bool> {
        let is_next = self.token == Some(token);
        if is_next {
            self.advance()?;
        }
        Ok(is_next)
    }

    fn exact(&self, result: Option<Frac>) -> Parse<Frac> {
        result.ok_or_else(|| NotationError::too_fine(self.range.clone()))
    }

    fn group(&mut self, outer: Field, nesting: usize) -> Parse<Item> {
        let (mut fields, mut leading) = (Vec::new(), None);
        loop {
            let outer_transposition = outer.outer_transposition + outer.transposition;
            let mut field = Field { style: outer.style, outer_transposition, ..Field::default() };
            let item = self.field(&mut field, nesting)?;
            if item.length.is_positive() {
                leading = leading.or(field.leads.then_some(item.length));
                fields.push(item);
            }
            if !self.take(Token::Comma)? {
                let length = leading.or(fields.first().map(|first| first.length));
                fields.shrink_to_fit();
                return Ok(Item {
                    length: length.unwrap_or_default(),
                    kind: Kind::Together(fields),
                });
            }
        }
    }

    fn field(&mut self, field: &mut Field, nesting: usize) -> Parse<Item> {
        let mut sections: Vec<Item> = Vec::new();
        loop {
            let section = self.section(field, nesting)?;
            if section.length.is_positive() {
                let length = sections.first().unwrap_or(&section).length;
                sections.push(Item { length, ..section });
            }
            if !self.take(Token::Period)? {
                return self.in_turn(sections);
            }
        }
    }

    fn section(&mut self, field: &mut Field, nesting: usize) -> Parse<Item> {
        let (mut items, mut tempo) = (Vec::new(), Frac::ONE);
        loop {
            let item = match self.token {
                None | Some(Token::Close | Token::Comma | Token::Period) => break,
                Some(Token::Open) => Some(self.braces(*field, nesting)?),
                Some(Token::Tempo(ratio)) => {
                    field.leads |= !field.has_begun;
                    tempo = ratio;
                    None
                }
                Some(token) => self.simple(token, field)?,
            };
            if let Some(item) = item.filter(|item| item.length.is_positive()) {
                field.has_begun = true;
                items.push(Item { length: self.exact(item.length.checked_div(tempo))?, ..item });
            }
            self.advance()?;
        }
        self.in_turn(items)
    }

    /// Reads from `{` up to its `}`, which is left as the token.
    fn braces(&mut self, outer: Field, nesting: usize) -> Parse<Item> {
        let opening = self.range.clone();
        if nesting == MAX_NESTING {
            return Err(NotationError::too_deep(opening));
        }
        self.advance()?;
        let group = self.group(outer, nesting + 1)?;
        if self.token.is_none() {
            let hint = "add a `}` after its last field";
            return Err(NotationError::new(opening, "this `{` is never closed", hint));
        }
        Ok(group)
    }

    /// The item that a token stands for, or none if it only changes the field's state.
    fn simple(&self, token: Token, field: &mut Field) -> Parse<Option<Item>> {
        let item = |length, kind| Ok(Some(Item { length, kind }));
        match token {
            Token::Note(_) if field.style.velocity == Some(0) => {
                return item(Frac::ONE, Kind::Rest);
            }
            Token::Note(key) => {
                let key = key + field.outer_transposition + field.transposition;
                let key = midi_key(key, &self.text[self.range.clone()]);
                let key = key.map_err(|error| error.at(self.range.clone()))?;
                return item(Frac::ONE, Kind::Note(key, field.style));
            }
            Token::Rest(length) => {
                // A quirk of Bol Processor's, kept so that expressions sound the same in both.
                field.leads &= length.is_integer();
                return item(length, Kind::Rest);
            }
            Token::Prolong => return item(Frac::ONE, Kind::Prolong),
            Token::Channel(channel) => field.style.channel = Some(channel),
            Token::Velocity(velocity) => field.style.velocity = Some(velocity),
            Token::Gate(gate) => field.style.gate = Some(gate),
            Token::Transpose(semitones) => field.transposition = semitones,
            Token::Open | Token::Close | Token::Comma | Token::Period | Token::Tempo(_) => {}
        }
        Ok(None)
    }

    fn in_turn(&self, mut items: Vec<Item>) -> Parse<Item> {
        if items.len() == 1 {
            return Ok(items.remove(0));
        }
        items.shrink_to_fit();
        let total = items.iter().try_fold(Frac::ZERO, |sum, item| sum.checked_add(item.length));
        let total = self.exact(total)?;
        Ok(Item { length: total, kind: Kind::InTurn(items, total) })
    }
}
