//! Reading a pattern's text a sign or a word at a time.

use std::ops::Range;

use crate::notation::is_space;

/// The signs that end a word. `.`, `_` and `-` are signs only when they stand alone.
const SIGNS: &str = "[]<>{}(),|*/!@?%~";

#[derive(Clone, Copy)]
pub(super) struct Scanner<'a> {
    text: &'a str,
    offset: usize,
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, offset: 0 }
    }

    /// The text that is left, with any spaces before it.
    pub fn rest(self) -> &'a str {
        &self.text[self.offset..]
    }

    /// Where the next sign or word begins.
    pub fn next_offset(self) -> usize {
        self.text.len() - self.rest().trim_start_matches(is_space).len()
    }

    /// The bytes from `start` to the end of what was last taken.
    pub fn since(self, start: usize) -> Range<usize> {
        start..self.offset.max(start)
    }

    /// The text from `start` to the end of what was last taken.
    pub fn taken_since(self, start: usize) -> &'a str {
        &self.text[self.since(start)]
    }

    /// The next character after any spaces.
    pub fn peek(self) -> Option<char> {
        self.text[self.next_offset()..].chars().next()
    }

    /// The bytes of the next character, or of the last one if none is left.
    pub fn here(self) -> Range<usize> {
        match self.peek() {
            Some(letter) => self.next_offset()..self.next_offset() + letter.len_utf8(),
            None => self.text.floor_char_boundary(self.offset.saturating_sub(1))..self.offset,
        }
    }

    /// Takes `sign` if it comes next.
    pub fn take(&mut self, sign: char) -> bool {
        let is_next = self.peek() == Some(sign);
        if is_next {
            self.offset = self.here().end;
        }
        is_next
    }

    /// Takes the next word if it passes `test`.
    pub fn take_word_if(&mut self, test: impl FnOnce(&str) -> bool) -> Option<&'a str> {
        let start = self.next_offset();
        let ends_word = |letter| is_space(letter) || SIGNS.contains(letter);
        let word = self.text[start..].split(ends_word).next()?;
        (!word.is_empty() && test(word)).then(|| {
            self.offset = start + word.len();
            word
        })
    }

    /// Takes the word that follows with no space before it.
    pub fn take_attached_word(&mut self) -> Option<&'a str> {
        let is_attached = self.next_offset() == self.offset;
        self.take_word_if(|_| is_attached)
    }
}
