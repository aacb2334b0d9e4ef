//! The words and signs of an expression.

use std::ops::{Range, RangeInclusive};

use ictus_time::Frac;

use crate::notation::error::{AtomError, NotationError, quoted};
use crate::notation::pitch;
use crate::notation::spaces::is_space;
use crate::text::nearest;

const CONTROLS: [&str; 6] = ["tempo", "chan", "vel", "staccato", "legato", "transpose"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token {
    Open,
    Close,
    Comma,
    Period,
    /// A key, before it is transposed and checked.
    Note(i64),
    /// This many units of silence.
    Rest(Frac),
    Prolong,
    Tempo(Frac),
    Channel(u8),
    Velocity(u8),
    Gate(Frac),
    Transpose(i64),
}

/// The first token from `offset` on, and its bytes.
pub(super) fn next(
    text: &str,
    offset: usize,
) -> Result<Option<(Token, Range<usize>)>, NotationError> {
    let rest = text[offset..].trim_start_matches(is_space);
    let start = text.len() - rest.len();
    let Some(first) = rest.chars().next() else { return Ok(None) };
    let word = &rest[..word_length(rest, first)];
    let range = start..start + word.len();
    match read(word) {
        Ok(token) => Ok(Some((token, range))),
        Err(error) => Err(error.at(range)),
    }
}

fn word_length(text: &str, first: char) -> usize {
    let run = |from: usize, test: fn(char) -> bool| {
        text.len() - text[from..].trim_start_matches(test).len()
    };
    let in_name = |letter: char| letter.is_alphanumeric() || "#♯♭♮".contains(letter);
    let in_fraction = |letter: char| letter.is_ascii_digit() || letter == '/';
    match first {
        '0'..='9' => {
            let end = run(0, in_fraction);
            let has_decimals = text[end..].starts_with('.') && run(end + 1, in_fraction) > end + 1;
            if has_decimals { run(end + 1, in_fraction) } else { end }
        }
        '/' | '*' => run(1, in_fraction),
        '.' if text.starts_with("...") => 3,
        '_' => {
            let end = run(1, in_name);
            let argument = text[end..].trim_start_matches(is_space);
            match &text[1..end] {
                name if name.is_empty() || pitch::note(name).is_some() => 1,
                name if name.starts_with(|letter: char| letter.is_ascii_digit()) => 1,
                _ if !argument.starts_with('(') => end,
                _ => text.find(')').map_or(text.len() - argument.len() + 1, |close| close + 1),
            }
        }
        _ if in_name(first) => {
            let end = run(0, in_name);
            let has_octave = text[..end].ends_with(|letter: char| letter.is_ascii_digit());
            if !has_octave && text[end..].starts_with("-1") { end + 2 } else { end }
        }
        _ => first.len_utf8(),
    }
}

fn read(word: &str) -> Result<Token, AtomError> {
    let refuse = |why: &str, hint: &str| {
        Err(AtomError::new(format!("{} {why}", quoted(word))).with_hint(hint))
    };
    match word {
        "{" => Ok(Token::Open),
        "}" => Ok(Token::Close),
        "," => Ok(Token::Comma),
        "." | "•" => Ok(Token::Period),
        "-" => Ok(Token::Rest(Frac::ONE)),
        "_" => Ok(Token::Prolong),
        "&" => refuse("(a tie) is not supported", "prolong the note with `_`"),
        "~" => refuse("is not a rest here", "write `-`"),
        _ if matches!(word, "..." | "…") || word.eq_ignore_ascii_case("_rest") => {
            refuse("(a rest of undetermined length) is not supported", "give its length, as in 3/4")
        }
        _ if word.starts_with(['/', '*']) => {
            refuse("(an absolute speed marker) is not supported", "write `_tempo(2)` for `/2`")
        }
        _ if word.starts_with(|letter: char| letter.is_ascii_digit()) => match word.parse() {
            _ if word.contains('.') => refuse(
                "could be one rest, or two with a period between them",
                "write a fraction such as 3/2, or put spaces round the period",
            ),
            Ok(length) => Ok(Token::Rest(length)),
            Err(error) => refuse("is not the length of a rest", &format!("{error}")),
        },
        _ if word.starts_with('_') => control(&word[1..]),
        _ => match key(word) {
            Some(key) => Ok(Token::Note(key)),
            None => refuse("is not a note", "write a letter, any # or b, and the octave: F#4"),
        },
    }
}

/// Bol Processor writes the octave below 0 as `00`.
fn key(name: &str) -> Option<i64> {
    let is_lowest = name.trim_start_matches(|letter: char| !letter.is_ascii_digit()) == "00";
    Some(pitch::note(name)? - if is_lowest { 12 } else { 0 })
}

fn control(word: &str) -> Result<Token, AtomError> {
    let (written, argument) = word.split_once('(').unwrap_or((word, ""));
    let name = written.trim_end_matches(is_space).to_ascii_lowercase();
    let number = argument.strip_suffix(')').and_then(|number| number.parse::<Frac>().ok());
    let wrong = |rule: String, example: &str| {
        AtomError::new(format!("`_{name}` takes {rule}"))
            .with_hint(format!("as in _{name}({example})"))
    };
    let whole = |range: RangeInclusive<i64>, example| {
        let whole = number.filter(|number| number.is_integer()).map(Frac::numer);
        whole.filter(|whole| range.contains(whole)).ok_or_else(|| {
            wrong(format!("a whole number from {} to {}", range.start(), range.end()), example)
        })
    };
    match name.as_str() {
        "tempo" => (number.filter(|ratio| ratio.is_positive()).map(Token::Tempo))
            .ok_or_else(|| wrong("a number above 0, such as 1.5".into(), "3/2")),
        "chan" => Ok(Token::Channel(whole(1..=16, "2")? as u8 - 1)),
        "vel" => Ok(Token::Velocity(whole(0..=127, "90")? as u8)),
        "staccato" => Ok(Token::Gate(Frac::new((100 - whole(0..=100, "25")?).max(1), 100))),
        "legato" => Ok(Token::Gate(Frac::new(100 + whole(0..=1_000, "25")?, 100))),
        "transpose" => Ok(Token::Transpose(whole(-127..=127, "-12")?)),
        _ => {
            let hint = match nearest(&name, CONTROLS) {
                Some(known) => format!("did you mean `_{known}`?"),
                None => format!("the controls are _{}", CONTROLS.join(", _")),
            };
            let message = format!("{} is not a supported control", quoted(&format!("_{name}")));
            Err(AtomError::new(message).with_hint(hint))
        }
    }
}
