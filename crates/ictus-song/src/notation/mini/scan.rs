//! Reading a pattern's text a sign or a word at a time.

use std::ops::Range;

use super::names::name_length;
use super::syntax::Syntax;
use crate::notation::spaces::is_space;
use crate::text::PlacedText;

/// The signs that end a word. `.`, `_` and `-` are signs only when they stand alone.
const SIGNS: &str = "[]<>{}(),|*/!@?%~";

/// Whether a word ends before this letter, in any pattern.
pub fn ends_word(letter: char) -> bool {
    is_space(letter) || SIGNS.contains(letter)
}

/// Offsets count as those of the [`PlacedText`] do.
#[derive(Clone, Copy)]
pub(super) struct Scanner<'a> {
    whole: PlacedText<'a>,
    offset: usize,
    /// Whether `:` ends a word.
    has_marks: bool,
    /// Whether `!` may be part of one.
    has_negation: bool,
}

impl<'a> Scanner<'a> {
    pub fn new(whole: PlacedText<'a>, syntax: Syntax<'_>) -> Self {
        Self { whole, offset: whole.offset, has_marks: syntax.marks, has_negation: syntax.negation }
    }

    /// The text that is left, with any spaces before it.
    pub fn rest(self) -> &'a str {
        &self.whole.text[self.offset - self.whole.offset..]
    }

    /// The text from the next sign or word on.
    pub fn ahead(self) -> &'a str {
        self.rest().trim_start_matches(is_space)
    }

    /// Where the next sign or word begins.
    pub fn next_offset(self) -> usize {
        self.whole.offset + self.whole.text.len() - self.ahead().len()
    }

    /// The bytes from `start` to the end of what was last taken.
    pub fn since(self, start: usize) -> Range<usize> {
        start..self.offset.max(start)
    }

    /// The text from `start` to the end of what was last taken.
    pub fn taken_since(self, start: usize) -> &'a str {
        let Range { start, end } = self.since(start);
        &self.whole.text[start - self.whole.offset..end - self.whole.offset]
    }

    /// The next character after any spaces.
    pub fn peek(self) -> Option<char> {
        self.ahead().chars().next()
    }

    /// The bytes of the next character, or of the last one if none is left.
    pub fn here(self) -> Range<usize> {
        if let Some(letter) = self.peek() {
            return self.next_offset()..self.next_offset() + letter.len_utf8();
        }
        let last = self.taken_since(self.whole.offset).chars().next_back();
        self.offset - last.map_or(0, char::len_utf8)..self.offset
    }

    /// Takes `sign` if it comes next.
    pub fn take(&mut self, sign: char) -> bool {
        let is_next = self.peek() == Some(sign) && !self.negates(self.ahead());
        if is_next {
            self.offset = self.here().end;
        }
        is_next
    }

    /// Takes so many bytes after any spaces.
    pub fn take_bytes(&mut self, length: usize) -> &'a str {
        let taken = &self.ahead()[..length];
        self.offset = self.next_offset() + length;
        taken
    }

    /// The next word, which is empty if a sign comes first.
    pub fn peek_word(self) -> &'a str {
        &self.ahead()[..self.word_length(self.ahead())]
    }

    /// Takes the next word if it passes `test`.
    pub fn take_word_if(&mut self, test: impl FnOnce(&str) -> bool) -> Option<&'a str> {
        let word = self.peek_word();
        (!word.is_empty() && test(word)).then(|| self.take_bytes(word.len()))
    }

    /// Takes the word that follows with no space before it.
    pub fn take_attached_word(&mut self) -> Option<&'a str> {
        let is_attached = self.next_offset() == self.offset;
        self.take_word_if(|_| is_attached)
    }

    /// Takes a `$` and the name after it, and gives the name.
    pub fn take_name(&mut self) -> Option<&'a str> {
        let length = name_length(self.ahead().strip_prefix('$')?);
        Some(&self.take_bytes(1 + length)[1..])
    }

    /// Takes a `:` that follows with no space before it and the mark after it, and gives the mark.
    pub fn take_mark(&mut self) -> Option<&'a str> {
        const WHEN: &str = "when=";
        let text = self.rest().strip_prefix(':').filter(|_| self.has_marks)?;
        let mut length = self.word_length(text);
        // A condition has signs of its own: `when=!3:4`.
        if text.get(..WHEN.len()).is_some_and(|key| key.eq_ignore_ascii_case(WHEN)) {
            let start = WHEN.len() + usize::from(text[WHEN.len()..].starts_with('!'));
            length = start + self.word_length(&text[start..]);
            if text[..length].ends_with(|last: char| last.is_ascii_digit())
                && let Some(count) = text[length..].strip_prefix(':')
            {
                length += 1 + self.word_length(count);
            }
        }
        Some(&self.take_bytes(1 + length)[1..])
    }

    fn word_length(self, text: &str) -> usize {
        let is_end = |&(at, letter): &(usize, char)| match letter {
            ':' => self.has_marks,
            '!' => !self.negates(&text[at..]),
            _ => ends_word(letter),
        };
        text.char_indices().find(is_end).map_or(text.len(), |(at, _)| at)
    }

    /// Whether `text` begins with a `!` that negates what follows, and repeats no step.
    fn negates(self, text: &str) -> bool {
        text.strip_prefix('!').filter(|_| self.has_negation).is_some_and(|rest| {
            rest.starts_with(|first: char| first.is_ascii_alphabetic())
                || rest.trim_start_matches(|digit: char| digit.is_ascii_digit()).starts_with(':')
        })
    }
}
