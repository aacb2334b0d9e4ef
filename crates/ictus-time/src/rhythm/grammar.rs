//! Reading time signatures.
//!
//! ```text
//! meter     = signature ["(" signature ")"]
//! signature = "C" | "cut" | term {"+" term}
//! term      = count {"+" count} "/" unit ["."]
//! count     = integer | [integer] ".5" | [integer] "½"
//! unit      = integer | "B" | "L"
//! ```

use super::limits::{MAX_BEATS, MAX_TEXT, MAX_UNIT};
use crate::Frac;

/// Why a text is not a [`Meter`](super::Meter).
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum MeterError {
    /// It is in none of the forms of a meter.
    #[error("expected a meter such as 4/4, 2+2+3/8, 2/4+3/8, 2.5/4, 2/4., 7/11, C or cut")]
    Malformed,
    /// A count has no unit after it.
    #[error("a meter needs a unit after its counts, as in 7/8 or 2+2+3/8")]
    MissingUnit,
    /// A count has a fraction other than a half.
    #[error(
        "a count is whole or ends in a half (2.5 or 2½); for quarters and other decimals \
         take a smaller unit, such as 9/16 for 2.25/4"
    )]
    NotAHalf,
    /// A count has a decimal comma.
    #[error("a half takes a point, not a comma: write 2.5/4 or 2½/4")]
    DecimalComma,
    /// A count or a unit is zero, or begins with one.
    #[error("a count or a unit cannot be 0 or begin with 0")]
    Zero,
    /// A unit is not a whole number, a breve or a longa.
    #[error("a unit is a whole number, B (breve) or L (longa), with at most one dot after it")]
    Unit,
    /// Two numbers have only a space between them.
    #[error("two numbers stand side by side; join groups with +, as in 2+3/8")]
    SplitNumber,
    /// `C` or `cut` is joined to something else.
    #[error("C and cut stand alone; write 4/4 or 2/2 to add groups to them")]
    SymbolNotAlone,
    /// The parentheses are not one pair at the end.
    #[error("one alternate may follow in parentheses, as in 6/8 (3/4)")]
    Alternate,
    /// It is past one of the limits on [`Meter`](super::Meter).
    #[error(
        "a meter has at most {} beats, units down to 1/{} and {} characters",
        MAX_BEATS,
        MAX_UNIT,
        MAX_TEXT
    )]
    TooLarge,
    /// The sum of its groups needs a fraction beyond 64 bits.
    #[error("the meter mixes too many unrelated units for its length to be held exactly")]
    Inexact,
}

/// How a meter's unit is shown. It never changes time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum UnitForm {
    /// As a number.
    #[default]
    Default,
    /// As a note.
    Note,
    /// Not at all.
    None,
}

/// One signature, without an alternate.
pub(super) struct Signature {
    /// Each count with the length of its unit.
    pub counts: Vec<(Frac, Frac)>,
    pub unit_form: UnitForm,
}

/// Parts `6/8 (3/4)` into the meter and its alternate.
pub(super) fn split_alternate(text: &str) -> Result<(&str, Option<&str>), MeterError> {
    let (main, alternate) = match text.strip_suffix(')').and_then(|rest| rest.split_once('(')) {
        Some((main, alternate)) => (main.trim_end(), Some(alternate.trim())),
        None => (text, None),
    };
    if [Some(main), alternate].into_iter().flatten().any(|part| part.contains(['(', ')'])) {
        return Err(MeterError::Alternate);
    }
    Ok((main, alternate))
}

pub(super) fn signature(text: &str) -> Result<Signature, MeterError> {
    let text = without_spaces(text)?.to_ascii_lowercase();
    if let Some(count) = symbol(&text) {
        let counts = vec![(Frac::int(count), Frac::new(1, count))];
        return Ok(Signature { counts, unit_form: UnitForm::None });
    }
    let mut signature = Signature { counts: Vec::new(), unit_form: UnitForm::Default };
    let mut waiting = Vec::new();
    for piece in text.split('+') {
        let Some((last_count, unit_text)) = piece.split_once('/') else {
            waiting.push(count(piece)?);
            continue;
        };
        waiting.push(count(last_count)?);
        let unit = unit(unit_text)?;
        signature.counts.extend(waiting.drain(..).map(|count| (count, unit)));
        if !is_digits(unit_text) {
            signature.unit_form = UnitForm::Note;
        }
    }
    if waiting.is_empty() { Ok(signature) } else { Err(MeterError::MissingUnit) }
}

/// Spaces mean nothing, but dropping the one in `2 3/8` would silently make it 23/8.
fn without_spaces(text: &str) -> Result<String, MeterError> {
    let mut joined = String::with_capacity(text.len());
    for word in text.split_whitespace() {
        let is_digit = |letter: char| letter.is_ascii_digit();
        if joined.ends_with(is_digit) && word.starts_with(is_digit) {
            return Err(MeterError::SplitNumber);
        }
        joined.push_str(word);
    }
    Ok(joined)
}

fn symbol(text: &str) -> Option<i64> {
    match text {
        "c" => Some(4),
        "cut" => Some(2),
        _ => None,
    }
}

fn count(text: &str) -> Result<Frac, MeterError> {
    let half = Frac::new(1, 2);
    match text.strip_suffix(".5").or_else(|| text.strip_suffix('½')) {
        Some("" | "0") => Ok(half),
        Some(whole) if is_digits(whole) => Ok(half + integer(whole, MAX_BEATS)?),
        None if is_digits(text) => integer(text, MAX_BEATS).map(Frac::int),
        _ => Err(why_not_a_count(text)),
    }
}

fn why_not_a_count(text: &str) -> MeterError {
    let fraction = text.trim_start_matches(|letter: char| letter.is_ascii_digit());
    let is_vulgar = |letter| matches!(letter, '¼' | '¾' | '⅐'..='⅞');
    if symbol(text).is_some() {
        MeterError::SymbolNotAlone
    } else if fraction == ",5" {
        MeterError::DecimalComma
    } else if fraction.strip_prefix('.').is_some_and(is_digits) || fraction.contains(is_vulgar) {
        MeterError::NotAHalf
    } else {
        MeterError::Malformed
    }
}

fn unit(text: &str) -> Result<Frac, MeterError> {
    let undotted = text.strip_suffix('.');
    let length = match undotted.unwrap_or(text) {
        "" => return Err(MeterError::MissingUnit),
        "b" => Frac::int(2),
        "l" => Frac::int(4),
        digits if is_digits(digits) => Frac::new(1, integer(digits, MAX_UNIT)?),
        _ => return Err(MeterError::Unit),
    };
    Ok(if undotted.is_some() { length * Frac::new(3, 2) } else { length })
}

fn integer(digits: &str, most: i64) -> Result<i64, MeterError> {
    if digits.starts_with('0') {
        return Err(MeterError::Zero);
    }
    digits.parse().ok().filter(|&value| value <= most).ok_or(MeterError::TooLarge)
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}
