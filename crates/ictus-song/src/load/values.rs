//! Reading the values of keys: patterns, lengths, levels and times.

use std::ops::RangeInclusive;
use std::sync::Arc;

use ictus_time::rhythm::Level;
use ictus_time::{Frac, Nanos, ParseFracError};

use crate::SongError;
use crate::notation::{AtomError, NotationError, Pattern, Syntax};
use crate::play::{Condition, GateValue, Measure, Test};
use crate::text::{Mistakes, PlacedText, Table, Value, nearest, quoted, suggestion};

/// The largest `delay` either way, and the earliest program change.
pub const MAX_DELAY: Nanos = Nanos::from_secs(5);
/// The longest gate, in steps.
const MAX_GATE_SHARE: Frac = Frac::int(64);
/// The longest gate that is given as a time.
const MAX_GATE_TIME: Nanos = Nanos::from_secs(3_600);
/// The largest `B` of a condition `A:B`.
const MAX_CONDITION_COUNT: u16 = 1_024;

/// Each wrong word of a pattern costs another reading of it, which these two bound.
const MAX_WRONG_WORDS: usize = 32;
const MAX_BYTES_REREAD: usize = 1 << 16;

/// In characters.
pub const MAX_NAME_LENGTH: usize = 1_000;

const LEVELS: [&str; 8] =
    ["section", "phrase", "bar", "group", "beat", "division", "subdivision", "subsubdivision"];

/// Gives an error a hint, unless it has one.
pub trait OrHint {
    fn or_hint(self, hint: &str) -> Self;
}

impl<T> OrHint for Result<T, SongError> {
    fn or_hint(self, hint: &str) -> Self {
        self.map_err(|error| if error.hint().is_some() { error } else { error.with_hint(hint) })
    }
}

/// Places a mistake in a pattern or expression within the file.
pub fn notation_error(value: &Value, error: NotationError) -> SongError {
    let hint = error.hint.as_deref().unwrap_or("a pattern looks like \"c3 ~ [e3 g3] <b3 c4>\"");
    value.error_within(error.range, error.message).with_hint(hint)
}

/// The plain syntax, with the song's named patterns.
pub fn syntax(value: &Value) -> Syntax<'_> {
    Syntax { names: value.names(), ..Syntax::default() }
}

/// The text of a value that may be a pattern. If it is one `$name`, the text of that pattern.
pub fn pattern_text(value: &Value) -> Result<PlacedText<'_>, SongError> {
    Ok(value.names().follow(value.text()?.into()))
}

/// Reads the `text` of `value` as a pattern. The error holds each word that `atom` refuses, as far as
/// the first mistake in the notation itself.
pub fn read_pattern<T: Copy, V: IntoIterator<Item = T>>(
    value: &Value,
    text: PlacedText<'_>,
    syntax: Syntax<'_>,
    mut atom: impl FnMut(&str) -> Result<V, AtomError>,
) -> Result<Pattern<T>, SongError> {
    let mut mistakes = Mistakes::default();
    // The parser stops at a wrong word, so each reading takes one more of them for a rest.
    for known in 0..=MAX_WRONG_WORDS.min(MAX_BYTES_REREAD / (text.text.len() + 1)) {
        let mut wrong = 0;
        let pattern = Pattern::read(text, syntax, |word| {
            let values = atom(word).inspect_err(|_| wrong += 1);
            let values = if wrong <= known { values.ok() } else { Some(values?) };
            Ok(values.into_iter().flatten())
        });
        match pattern {
            Ok(pattern) => return mistakes.finish().map(|()| pattern),
            Err(error) => mistakes.add(notation_error(value, error)),
        }
        if wrong <= known {
            break;
        }
    }
    Err(mistakes.finish().expect_err("every reading has failed"))
}

/// A single value, or a pattern that has one value at a time.
pub fn patterned<T: Copy>(
    value: &Value,
    atom: impl Fn(&str) -> Result<T, AtomError>,
) -> Result<Arc<Pattern<T>>, SongError> {
    patterned_as(value, syntax(value), atom)
}

fn patterned_as<T: Copy>(
    value: &Value,
    syntax: Syntax<'_>,
    atom: impl Fn(&str) -> Result<T, AtomError>,
) -> Result<Arc<Pattern<T>>, SongError> {
    let placed @ PlacedText { text, offset } = pattern_text(value)?;
    // In a pattern `/` slows and a space parts steps, so "2/3" and "10 ms" are tried whole first.
    let whole = text.trim();
    let number = whole.trim_end_matches(char::is_alphabetic);
    match (atom(whole), number.parse::<Frac>()) {
        (Ok(constant), _) => return Ok(Arc::new(Pattern::constant(constant))),
        (_, Err(ParseFracError::DecimalComma)) => {
            let error = value.error("a decimal comma is not read: a number takes a point");
            let pointed = whole.replace(',', ".");
            return Err(error.with_hint(format!("write {} = \"{pointed}\"", value.key())));
        }
        (Err(AtomError { message, hint }), Ok(_)) => {
            let start = offset + text.len() - text.trim_start().len();
            let range = start..start + whole.len();
            return Err(notation_error(value, NotationError { range, message, hint }));
        }
        (Err(_), Err(_)) => {}
    }
    let pattern = read_pattern(value, placed, syntax, |word| atom(word).map(|one| [one]))?;
    if let Some(comma) = pattern.stacked_at() {
        let message = format!("{} takes one value at a time", quoted(value.key()));
        let hint = "part steps with spaces, and write decimals with a point";
        return Err(value.error_within(comma, message).with_hint(hint));
    }
    Ok(Arc::new(pattern))
}

/// Whole numbers within `range`, alone or as a pattern. `what` is their name in messages.
pub fn integers(
    value: &Value,
    what: &str,
    range: RangeInclusive<i16>,
) -> Result<Arc<Pattern<i16>>, SongError> {
    patterned(value, |word| integer(word, what, range.clone()))
}

pub fn integer(word: &str, what: &str, range: RangeInclusive<i16>) -> Result<i16, AtomError> {
    let (low, high) = (*range.start(), *range.end());
    let whole = word.parse::<Frac>().ok().filter(|number| number.is_integer());
    let number = whole.and_then(|number| i16::try_from(number.numer()).ok());
    number.filter(|number| range.contains(number)).ok_or_else(|| {
        AtomError::new(format!(
            "{what} is a whole number from {low} to {high}, not {}",
            quoted(word)
        ))
        .with_hint(format!("write one number, or a pattern such as \"{high} ~ {}\"", high / 2))
    })
}

pub fn chances(value: &Value) -> Result<Arc<Pattern<Frac>>, SongError> {
    patterned(value, chance)
}

pub fn chance(word: &str) -> Result<Frac, AtomError> {
    let chance = word.parse().ok().filter(|chance| (Frac::ZERO..=Frac::ONE).contains(chance));
    chance.ok_or_else(|| {
        AtomError::new(format!("a chance is from 0 to 1, not {}", quoted(word)))
            .with_hint("0.25 plays one note in four")
    })
}

pub fn gates(value: &Value) -> Result<Arc<Pattern<GateValue>>, SongError> {
    patterned(value, gate)
}

pub fn gate(word: &str) -> Result<GateValue, AtomError> {
    match (word.parse::<Frac>(), word.parse::<Nanos>()) {
        (Ok(share), _) if share.is_positive() && share <= MAX_GATE_SHARE => {
            Ok(GateValue::Share(share))
        }
        (_, Ok(time)) if time > Nanos::ZERO && time <= MAX_GATE_TIME => Ok(GateValue::Time(time)),
        _ => Err(AtomError::new(format!("{} is not a gate", quoted(word))).with_hint(format!(
            "a gate is a share of the step, above 0 and up to {MAX_GATE_SHARE}, such as 0.9, \
             or a time up to an hour, such as \"10ms\""
        ))),
    }
}

pub fn conditions(value: &Value) -> Result<Arc<Pattern<Condition>>, SongError> {
    patterned_as(value, Syntax { negation: true, ..syntax(value) }, condition)
}

pub fn condition(word: &str) -> Result<Condition, AtomError> {
    let word = word.to_ascii_lowercase();
    let name = word.strip_prefix('!').unwrap_or(&word);
    let counted = || {
        let (nth, of) = name.split_once(':')?;
        let (nth, of) = (nth.parse().ok()?, of.parse().ok()?);
        (1 <= nth && nth <= of && of <= MAX_CONDITION_COUNT).then_some(Test::Every { nth, of })
    };
    let test = match name {
        "always" => Test::Always,
        "fill" => Test::Fill,
        "first" => Test::First,
        _ => counted().ok_or_else(|| {
            let hint = match nearest(name, ["always", "fill", "first"]) {
                Some(best) => format!("did you mean `{best}`?"),
                None => format!(
                    "write `fill`, `first`, `always` or `A:B` for pass A of every B (up to \
                     {MAX_CONDITION_COUNT}); `!` before one negates it"
                ),
            };
            AtomError::new(format!("{} is not a condition", quoted(name))).with_hint(hint)
        })?,
    };
    Ok(Condition { test, negated: name != word })
}

/// A number above zero. `example` shows one in the hint.
pub fn positive(value: &Value, example: &str) -> Result<Frac, SongError> {
    let hint = format!("for example, {} = {example}", value.key());
    match value.number().or_hint(&hint)? {
        number if number.is_positive() => Ok(number),
        _ => Err(value.error(format!("{} must be above 0", quoted(value.key()))).with_hint(hint)),
    }
}

/// A length, a level of the hierarchy, or a number of those: `"3/4"`, `"bar"`, `"8 bars"`.
pub fn measure(value: &Value) -> Result<Measure, SongError> {
    const EXAMPLE: &str = "\"3/4\", \"bar\" or \"8 bars\"";
    let text = value.text()?.trim();
    let count = text.trim_end_matches(char::is_alphabetic);
    let name = &text[count.len()..];
    if name.is_empty() && !text.starts_with(char::is_alphabetic) {
        return positive(value, EXAMPLE).map(Measure::Length);
    }
    let singular = name.strip_suffix(['s', 'S']).filter(|_| !count.is_empty());
    let level = Some(singular.unwrap_or(name)).filter(|name| !name.eq_ignore_ascii_case("group"));
    let level = level.map(str::parse::<Level>).transpose().map_err(|_| {
        let error = value.error(format!("{} is neither a level nor a length", quoted(text)));
        error.with_hint(suggestion(name, &LEVELS))
    })?;
    match if count.is_empty() { Ok(Frac::ONE) } else { count.trim().parse::<Frac>() } {
        Ok(count) if count.is_positive() => {
            Ok(level.map_or(Measure::Groups(count), |level| Measure::Units(count, level)))
        }
        _ => Err(value
            .error(format!("the number of {} must be above 0", quoted(name)))
            .with_hint(format!("for example, {} = {EXAMPLE}", value.key()))),
    }
}

/// Times of up to `most` either way, alone or as a pattern. Zero needs no unit.
pub fn times(value: &Value, most: Nanos) -> Result<Arc<Pattern<Nanos>>, SongError> {
    let hint = format!("for example, {} = \"10ms\"", value.key());
    patterned(value, |word| {
        signed_time(word, value.key(), most).map_err(|error| error.with_hint(&hint))
    })
}

pub fn signed_time(word: &str, key: &str, most: Nanos) -> Result<Nanos, AtomError> {
    let is_zero = word.parse() == Ok(Frac::ZERO);
    match if is_zero { Ok(Nanos::ZERO) } else { word.parse::<Nanos>() } {
        Ok(time) if (-most..=most).contains(&time) => Ok(time),
        Ok(_) => Err(AtomError::new(format!("{} is from {}s to {most}s", quoted(key), -most))),
        Err(error) => Err(AtomError::new(error.to_string())),
    }
}

/// A time with its unit, within `range`. Zero needs no unit.
pub fn time(value: &Value, range: RangeInclusive<Nanos>) -> Result<Nanos, SongError> {
    let hint = format!("for example, {} = \"10ms\"", value.key());
    let is_zero = value.number().is_ok_and(|number| number == Frac::ZERO);
    let time = if is_zero { Nanos::ZERO } else { value.parse().or_hint(&hint)? };
    if !range.contains(&time) {
        let (key, low, high) = (quoted(value.key()), range.start(), range.end());
        return Err(value.error(format!("{key} is from {low}s to {high}s")).with_hint(hint));
    }
    Ok(time)
}

/// One of `choices`, in any letter case.
pub fn keyword<T: Copy>(value: &Value, choices: &[(&str, T)]) -> Result<T, SongError> {
    let text = value.text()?.trim();
    let found = choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(text));
    found.map(|&(_, choice)| choice).ok_or_else(|| {
        let names: Vec<&str> = choices.iter().map(|&(name, _)| name).collect();
        let error = value.error(format!("{} cannot be {}", quoted(value.key()), quoted(text)));
        error.with_hint(suggestion(text, &names))
    })
}

/// The name of a track, section or output.
pub fn name(value: &Value) -> Result<&str, SongError> {
    match value.text()?.trim() {
        "" => Err(value.error("a name cannot be empty").with_hint("write one, or remove the key")),
        name if name.chars().count() > MAX_NAME_LENGTH => {
            let error = value.error(format!("a name has at most {MAX_NAME_LENGTH} characters"));
            Err(error.with_hint("shorten it"))
        }
        name => Ok(name),
    }
}

/// Refuses a table that has more than one of `keys`.
pub fn at_most_one(table: &Table, keys: &[&str], hint: &str) -> Result<(), SongError> {
    let is_listed = |key: &str| keys.iter().any(|listed| listed.eq_ignore_ascii_case(key));
    let is_off =
        |value: &Value| value.key().eq_ignore_ascii_case("click") && value.boolean() == Ok(false);
    let mut given = table.entries().filter(|&(key, value)| is_listed(key) && !is_off(value));
    match (given.next(), given.next()) {
        (Some((first, _)), Some((second, value))) => {
            let message = format!("{} cannot go with {}", quoted(second), quoted(first));
            Err(value.key_error(message).with_hint(hint))
        }
        _ => Ok(()),
    }
}
