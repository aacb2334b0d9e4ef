//! Reading `scale` and `chords`.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use super::resources::Resources;
use super::values;
use crate::SongError;
use crate::notation::harmony::{Chord, Scale, chord_symbol, symbol_length};
use crate::notation::{AtomError, NotationError, Pattern, Syntax, ends_word};
use crate::play::Progression;
use crate::text::{PlacedText, Value, quoted};

const BARS_HINT: &str = "write a bar to each step between `<` and `>`, as in \"<C [Dm G7] C!2>\"";

pub fn scale(value: &Value) -> Result<Arc<Progression<Scale>>, SongError> {
    let PlacedText { text, offset } = text(value, "c minor")?;
    let has_signs = text.contains(|sign| "<[{(*/!@?|~$".contains(sign));
    let has_several = text.split_whitespace().filter(|word| word.contains(':')).count() > 1;
    if has_signs || has_several {
        let place = patterned_part(text).unwrap_or(0..text.len());
        let (before, after) = (text[..place.start].trim_start(), text[place.end..].trim_end());
        let pattern = PlacedText { offset: offset + place.start, text: &text[place] };
        return read(value, pattern, values::syntax(value), |word| {
            let name = format!("{before}{word}{after}");
            let scale = Scale::parse(&name)
                .map_err(|error| AtomError { message: error.message, hint: error.hint })?;
            Ok((name.into(), scale))
        });
    }
    let scale = Scale::parse(text).map_err(|error| {
        let range = offset + error.range.start..offset + error.range.end;
        values::notation_error(value, NotationError { range, ..error })
    })?;
    Ok(Arc::new(Progression::new(Pattern::constant(0), vec![(text.trim().into(), scale)])))
}

/// The bytes of the pattern, where only the root or only the name is one: `C:<major minor>`.
fn patterned_part(text: &str) -> Option<Range<usize>> {
    let (open, close) = (text.find(['<', '[', '{'])?, text.rfind(['>', ']', '}'])?);
    let start = text[..open].rfind(':').map_or(0, |colon| colon + 1);
    let end = text[close..].find(':').map_or(text.len(), |colon| close + colon);
    let is_one_word = |fixed: &str| !fixed.trim().contains(ends_word);
    let is_joined = text[start..open].trim().is_empty() && !text[close..end].trim().contains(' ');
    (open < close && is_joined && is_one_word(&text[..start]) && is_one_word(&text[end..]))
        .then_some(start..end)
}

pub fn chords(
    value: &Value,
    resources: &mut Resources<'_>,
) -> Result<Arc<Progression<Chord>>, SongError> {
    let placed @ PlacedText { text, offset } = text(value, "<C Am F G7>")?;
    let word_length: fn(&str) -> usize = |text| symbol_length(text, ends_word);
    let syntax = Syntax { word_length: Some(word_length), ..values::syntax(value) };
    let chords = read(value, placed, syntax, |word| Ok((word.into(), chord_symbol(word)?)))?;
    if let Some(bar_line) = bar_line(text).map(|at| offset + at) {
        let warning = format!("`|` chooses by chance, and is no bar line; {BARS_HINT}");
        resources.warn(value.error_within(bar_line..bar_line + 1, warning).summary());
    }
    Ok(chords)
}

fn text<'a>(value: &'a Value, example: &str) -> Result<PlacedText<'a>, SongError> {
    let hint = || format!("write one text, as in {} = \"{example}\"", value.key());
    values::pattern_text(value).map_err(|error| error.with_hint(hint()))
}

/// Where a `|` stands beside a space and outside all square brackets, as it does on a lead sheet.
fn bar_line(text: &str) -> Option<usize> {
    let mut depth = 0;
    let is_bar_line = |&(at, sign): &(usize, char)| {
        depth += i32::from(sign == '[') - i32::from(sign == ']');
        sign == '|' && depth == 0 && (text[..at].ends_with(' ') || text[at + 1..].starts_with(' '))
    };
    text.char_indices().find(is_bar_line).map(|(at, _)| at)
}

/// What to tell someone who has copied a lead sheet, if the mistake in these bytes looks like that.
fn lead_sheet_hint(text: &str, mistake: Range<usize>) -> Option<&'static str> {
    let (at_fault, before) = (text.get(mistake.clone())?, text.get(..mistake.start)?);
    let has_no_word = !at_fault.contains(char::is_alphanumeric);
    if at_fault == "(" || before.ends_with(" (") {
        Some("parentheses hold a chord's changes, and touch its symbol, as in Cm7(b5)")
    } else {
        (matches!(at_fault, "%" | "/") || has_no_word && text.contains('|')).then_some(BARS_HINT)
    }
}

/// `meaning` gives a word's name and its value.
fn read<T: Copy>(
    value: &Value,
    placed @ PlacedText { text, offset }: PlacedText<'_>,
    syntax: Syntax<'_>,
    meaning: impl Fn(&str) -> Result<(Box<str>, T), AtomError>,
) -> Result<Arc<Progression<T>>, SongError> {
    let (mut words, mut indexes) = (Vec::new(), HashMap::new());
    let pattern = Pattern::read(placed, syntax, |word| {
        if !indexes.contains_key(word) {
            words.push(meaning(word)?);
            indexes.insert(word.to_owned(), words.len() as u32 - 1);
        }
        Ok([indexes[word]])
    });
    let pattern = pattern.map_err(|error| {
        let mistake = error.range.start.wrapping_sub(offset)..error.range.end.wrapping_sub(offset);
        let is_chords = syntax.word_length.is_some();
        let hint = lead_sheet_hint(text, mistake).filter(|_| is_chords);
        let hint = hint.map(String::from).or(error.hint);
        values::notation_error(value, NotationError { hint, ..error })
    })?;
    if let Some(comma) = pattern.stacked_at() {
        let message = format!("{} takes one value at a time", quoted(value.key()));
        let error =
            NotationError { range: comma, message, hint: Some("part them with spaces".into()) };
        return Err(values::notation_error(value, error));
    }
    Ok(Arc::new(Progression::new(pattern, words)))
}
