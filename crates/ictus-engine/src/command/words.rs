//! Splitting a line into words, and quoting a word so that it splits back the same.

use std::fmt::{self, Write};

use ictus_time::Frac;

use crate::error::CommandError;

#[derive(Clone, Debug)]
pub struct Word {
    pub text: String,
    pub quoted: bool,
}

impl Word {
    /// Whether this is `keyword`, in any letter case. Quotes make a word a plain argument.
    pub fn is(&self, keyword: &str) -> bool {
        !self.quoted && self.text.eq_ignore_ascii_case(keyword)
    }
}

pub fn split(line: &str) -> Result<Vec<Word>, CommandError> {
    let mut words = Vec::new();
    let mut rest = line.trim_start();
    while !rest.is_empty() {
        let (word, after) = match rest.strip_prefix('"') {
            Some(inside) => quoted_word(inside)?,
            None if rest.starts_with(['“', '”', '„']) => {
                return Err(CommandError::new(
                    "bad-argument",
                    "write straight quotes (\"), not “ ”",
                ));
            }
            None => {
                let (text, after) = rest.split_once(char::is_whitespace).unwrap_or((rest, ""));
                (Word { text: text.to_owned(), quoted: false }, after)
            }
        };
        words.push(word);
        rest = after.trim_start();
    }
    Ok(words)
}

/// Reads up to the closing quote. A backslash escapes a quote, a backslash, `n` and `r`.
fn quoted_word(inside: &str) -> Result<(Word, &str), CommandError> {
    let mut text = String::new();
    let mut chars = inside.chars();
    while let Some(character) = chars.next() {
        match character {
            '"' => return Ok((Word { text, quoted: true }, chars.as_str())),
            '\\' => match chars.next() {
                Some('n') => text.push('\n'),
                Some('r') => text.push('\r'),
                Some(escaped @ ('"' | '\\')) => text.push(escaped),
                other => text.extend(['\\'].into_iter().chain(other)),
            },
            plain => text.push(plain),
        }
    }
    Err(CommandError::new("bad-argument", "a quote is opened and never closed"))
}

/// An argument, in quotes where it needs them.
pub struct Quoted<'a>(pub &'a str);

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_special = |c: char| c.is_whitespace() || "\"“”„#".contains(c);
        let is_keyword = ["now", "at"].iter().any(|word| self.0.eq_ignore_ascii_case(word));
        if !self.0.is_empty() && !is_keyword && !self.0.contains(is_special) {
            return f.write_str(self.0);
        }
        f.write_char('"')?;
        for character in self.0.chars() {
            match character {
                '\n' => f.write_str("\\n")?,
                '\r' => f.write_str("\\r")?,
                '"' | '\\' => write!(f, "\\{character}")?,
                plain => f.write_char(plain)?,
            }
        }
        f.write_char('"')
    }
}

/// Prints a fraction as a decimal where a short one is exact.
pub struct Decimal(pub Frac);

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let decimal = self.0.to_f64().to_string();
        if decimal.parse() == Ok(self.0) { f.write_str(&decimal) } else { self.0.fmt(f) }
    }
}
