//! Reading `scale` and `chords`.

use std::collections::HashMap;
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
    let has_signs = text.contains(|sign| "<[{*!@|~$".contains(sign));
    let has_several = text.split_whitespace().filter(|word| word.contains(':')).count() > 1;
    if has_signs || has_several {
        return read(value, values::syntax(value), |word| {
            Scale::parse(word)
                .map_err(|error| AtomError { message: error.message, hint: error.hint })
        });
    }
    let scale = Scale::parse(text).map_err(|error| {
        let range = offset + error.range.start..offset + error.range.end;
        values::notation_error(value, NotationError { range, ..error })
    })?;
    Ok(Arc::new(Progression::new(Pattern::constant(0), vec![(text.trim().into(), scale)])))
}

pub fn chords(
    value: &Value,
    resources: &mut Resources<'_>,
) -> Result<Arc<Progression<Chord>>, SongError> {
    let PlacedText { text, offset } = text(value, "<C Am F G7>")?;
    let word_length: fn(&str) -> usize = |text| symbol_length(text, ends_word);
    let syntax = Syntax { word_length: Some(word_length), ..values::syntax(value) };
    let chords = read(value, syntax, chord_symbol)?;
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

/// Where a `|` stands outside all square brackets, as it does on a lead sheet.
fn bar_line(text: &str) -> Option<usize> {
    let mut depth = 0;
    text.find(|sign| {
        depth += i32::from(sign == '[') - i32::from(sign == ']');
        sign == '|' && depth == 0
    })
}

fn read<T: Copy>(
    value: &Value,
    syntax: Syntax<'_>,
    meaning: impl Fn(&str) -> Result<T, AtomError>,
) -> Result<Arc<Progression<T>>, SongError> {
    let placed @ PlacedText { text, offset } = values::pattern_text(value)?;
    let (mut words, mut indexes) = (Vec::new(), HashMap::new());
    let pattern = Pattern::read(placed, syntax, |word| {
        if !indexes.contains_key(word) {
            words.push((word.into(), meaning(word)?));
            indexes.insert(word.to_owned(), words.len() as u32 - 1);
        }
        Ok([indexes[word]])
    });
    let pattern = pattern.map_err(|error| {
        let at_fault =
            text.get(error.range.start.wrapping_sub(offset)..error.range.end.wrapping_sub(offset));
        let is_lead_sheet = bar_line(text).is_some() || matches!(at_fault, Some("%" | "/"));
        let is_sign = at_fault.is_some_and(|sign| !sign.contains(char::is_alphanumeric));
        let hint = if is_lead_sheet && is_sign { Some(BARS_HINT.into()) } else { error.hint };
        values::notation_error(value, NotationError { hint, ..error })
    })?;
    if let Some(comma) = pattern.stacked_at() {
        let message = format!("{} takes one value at a time", quoted(value.key()));
        let error = NotationError { range: comma, message, hint: Some(BARS_HINT.into()) };
        return Err(values::notation_error(value, error));
    }
    Ok(Arc::new(Progression::new(pattern, words)))
}
