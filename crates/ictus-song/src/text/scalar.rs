//! Reading a value as a truth, a number or anything else that one word can be.

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::str::FromStr;

use ictus_time::{Frac, ParseFracError};

use super::{Diagnostic, Value, quoted};

impl Value {
    /// `true` or `false`, with or without quotes. `on`, `off`, `yes` and `no` will do too.
    pub fn boolean(&self) -> Result<bool, Diagnostic> {
        match self.text()?.trim().to_lowercase().as_str() {
            "true" | "on" | "yes" => Ok(true),
            "false" | "off" | "no" => Ok(false),
            _ => {
                let error = self.error(format!("{} is true or false", quoted(self.key())));
                Err(error.with_hint(format!("write {} = true", self.key())))
            }
        }
    }

    /// An exact number, with or without quotes: `3`, `0.75` or `"3/4"`.
    pub fn number(&self) -> Result<Frac, Diagnostic> {
        self.parse()
    }

    /// A whole number within `range`, with or without quotes.
    pub fn integer(&self, range: RangeInclusive<i64>) -> Result<i64, Diagnostic> {
        let (key, text) = (quoted(self.key()), self.text()?.trim());
        let (low, high) = (range.start(), range.end());
        let message = match text.parse::<Frac>() {
            Ok(number) if !number.is_integer() => format!("{key} is a whole number, not {text}"),
            Ok(number) if range.contains(&number.numer()) => return Ok(number.numer()),
            Ok(number) => format!("{key} is from {low} to {high}, not {number}"),
            Err(ParseFracError::TooLarge) => format!("{key} is from {low} to {high}"),
            Err(_) => format!("{key} is a whole number, not {}", quoted(text)),
        };
        Err(self.error(message).with_hint(format!("write a whole number from {low} to {high}")))
    }

    /// Anything that can be parsed from the text, such as a tempo or a duration.
    pub fn parse<T: FromStr<Err: Display>>(&self) -> Result<T, Diagnostic> {
        let text = self.text()?.trim();
        text.parse().map_err(|error| {
            let pointed = text.replace(',', ".");
            match pointed.parse::<T>() {
                Ok(_) => self
                    .error("a decimal comma is not read: a number takes a point")
                    .with_hint(format!("write {} = \"{pointed}\"", self.key())),
                Err(_) => self.error(error),
            }
        })
    }
}
