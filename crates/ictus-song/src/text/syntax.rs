//! TOML's syntax, and the slips that people make in it.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use toml::de::DeTable;

use super::place::{Place, is_odd_space};
use super::{Diagnostic, Source, Table};

/// A bound on the keys, values and tables of one file, which keeps the parser under 200 MB.
const MAX_WEIGHT: usize = 1_000_000;
/// A table takes about as much memory as this many other tokens.
const TABLE_WEIGHT: usize = 8;

/// Each mistake of syntax costs another reading of the file, which these two bound.
const MAX_SYNTAX_MISTAKES: usize = 100;
const MAX_BYTES_REREAD: usize = 8 << 20;

const GIVEN_TWICE: &str = "this key is given twice";
const CURLY_QUOTES: [char; 8] = ['“', '”', '„', '‘', '’', '‚', '«', '»'];

/// Reads TOML, keeping the place of every key and value. Keys and the words `true` and `false`
/// may be in any letter case, and a non-breaking space counts as a space.
pub fn parse_toml(source: &Arc<Source>) -> Result<Table, Diagnostic> {
    parse(source, source.text())
}

/// As [`parse_toml`], but a value that is not TOML is noted and read as 0, so that the mistakes
/// after it can be found too. There is no table if the rest cannot be trusted.
pub(crate) fn parse_toml_leniently(source: &Arc<Source>) -> (Option<Table>, Vec<Diagnostic>) {
    let (mut text, mut mistakes) = (Cow::from(source.text()), Vec::new());
    for _ in 0..(MAX_BYTES_REREAD / (text.len() + 1)).clamp(1, MAX_SYNTAX_MISTAKES) {
        let mistake = match parse(source, &text) {
            Ok(table) => return (Some(table), mistakes),
            Err(mistake) => mistake,
        };
        let line = mistake.line().unwrap_or(1);
        if mistakes.last().is_some_and(|last: &Diagnostic| last.line() == Some(line)) {
            break;
        }
        let is_repeat = mistake.message() == GIVEN_TWICE;
        mistakes.push(mistake);
        let start: usize = text.split_inclusive('\n').take(line - 1).map(str::len).sum();
        let line = source.line_around(start);
        let Some(blanked) = blanked(&text[line.clone()], is_repeat) else { break };
        text.to_mut().replace_range(line, &blanked);
    }
    (None, mistakes)
}

/// A line `key = value` of the same length, without its value or, if it `is_repeat`, empty. Nothing
/// can be made of a value that may go on in the next line, or of a name that others refer to.
fn blanked(line: &str, is_repeat: bool) -> Option<String> {
    let (key, value) = line.split_once('=')?;
    let is_open = |open, close| value.matches(open).count() > value.matches(close).count();
    let goes_on = value.trim_start().starts_with(['[', '{'])
        && (is_open('[', ']') || is_open('{', '}'))
        || value.contains("\"\"\"")
        || value.contains("'''");
    let kept = if is_repeat { String::new() } else { format!("{key}=0") };
    let padding = " ".repeat(line.len().checked_sub(kept.len())?);
    (!goes_on && !key.trim().eq_ignore_ascii_case("name")).then(|| kept + &padding)
}

/// Reads `text`, whose bytes lie where those of `source` do.
fn parse(source: &Arc<Source>, text: &str) -> Result<Table, Diagnostic> {
    let tidied = tidy(source, text)?;
    let table = DeTable::parse(&tidied)
        .map_err(|error| explain(source, error.span().unwrap_or_default(), error.message()))?;
    Ok(Table::from_toml(Place::new(source, 0..0), table.into_inner()))
}

/// The text with everything outside strings in lower case and plain spaces. Every byte keeps its
/// offset, so places found in the copy hold in the original.
fn tidy(source: &Source, text: &str) -> Result<String, Diagnostic> {
    let mut tidied = String::with_capacity(text.len());
    let mut weight = 0;
    while let Some(next) = text[tidied.len()..].chars().next() {
        let rest = &text[tidied.len()..];
        weight += match (tidied.chars().next_back(), next) {
            (Some(' '), ' ') => 0,
            (Some('['), '[') => 1,
            (_, '[' | '{' | '.') => TABLE_WEIGHT,
            _ => usize::from(!next.is_alphanumeric()),
        };
        if weight > MAX_WEIGHT {
            let error = source.error(tidied.len()..tidied.len(), "the file has too many entries");
            return Err(error.with_hint("the limit is about 50,000 tables; split the file"));
        }
        match next {
            '#' => tidied.push_str(&rest[..rest.find('\n').unwrap_or(rest.len())]),
            '"' | '\'' => {
                // The parser would blame the lines that follow.
                let unclosed =
                    || explain(source, tidied.len()..text.len(), "this text has no closing quote");
                tidied.push_str(&rest[..string_length(rest, next).ok_or_else(unclosed)?]);
            }
            _ if is_odd_space(next) => tidied.extend(std::iter::repeat_n(' ', next.len_utf8())),
            _ => tidied.push(next.to_ascii_lowercase()),
        }
    }
    Ok(tidied)
}

/// The length of the string that opens `text` with `quote`, if it closes.
fn string_length(text: &str, quote: char) -> Option<usize> {
    let triple = text.chars().take(3).eq([quote; 3]);
    let fence = &text[..if triple { 3 } else { 1 }];
    let mut characters = text.char_indices().skip(fence.len());
    while let Some((offset, character)) = characters.next() {
        if character == '\\' && quote == '"' {
            characters.next();
        } else if character == '\n' && !triple {
            break;
        } else if text[offset..].starts_with(fence) {
            // A long string may end in quotes of its own, just before its fence.
            let run = text[offset..].chars().take(5).take_while(|&next| next == quote).count();
            return Some(offset + if triple { run } else { 1 });
        }
    }
    None
}

/// Names the likely cause of a syntax error, where the parser only saw its effect.
fn explain(source: &Source, range: Range<usize>, message: &str) -> Diagnostic {
    let line = source.line_around(range.start);
    let text = &source.text()[line.clone()];
    if message.contains("duplicate key") {
        let hint = "give each key once; every track begins with a line `[[track]]` of its own";
        return source.error(range, GIVEN_TWICE).with_hint(hint);
    }
    if message.contains("recurs") {
        let hint = "a pattern goes in quotes: notes = \"[c4 e4]\"";
        return source.error(range, "the brackets nest too deeply").with_hint(hint);
    }
    let slip = text.split_once('=').filter(|_| text.len() <= 500).and_then(|(key, rest)| {
        let value = without_comment(rest).trim();
        let start = line.end - rest.trim_start().len();
        let (message, hint) = slip_in(key.trim(), value)?;
        (range.start >= start)
            .then(|| source.error(start..start + value.len(), message).with_hint(hint))
    });
    slip.unwrap_or_else(|| {
        let hint =
            "a line is `key = value` or a heading such as `[[track]]`; text goes in \"quotes\"";
        source.error(range, message).with_hint(hint)
    })
}

/// A `#` straight after a letter is more likely a sharp than a comment.
fn without_comment(text: &str) -> &str {
    text.split(" #").next().unwrap_or(text)
}

/// The message and hint for a common slip in `key = value`.
fn slip_in(key: &str, value: &str) -> Option<(&'static str, String)> {
    let only = |allowed: &str| value.chars().all(|c| c.is_ascii_digit() || allowed.contains(c));
    let outside_quotes = || value.split('"').step_by(2);
    let unclosed = value.matches('"').count() % 2 == 1;
    let curly = outside_quotes().any(|part| part.contains(CURLY_QUOTES))
        || unclosed && value.ends_with(CURLY_QUOTES);
    Some(if curly {
        let fixed = value.replace(CURLY_QUOTES, "\"");
        ("curly quotes do not mark text", format!("use straight quotes: {key} = {fixed}"))
    } else if value.is_empty() {
        ("the value is missing", format!("write a value after `{key} =`, or remove the line"))
    } else if value.matches(',').count() == 1 && only(",+-") && !value.ends_with(',') {
        let hint = format!("write {key} = {}", value.replace(',', "."));
        ("a decimal comma is not read: a number takes a point", hint)
    } else if value.contains('/') && only("/+. ") {
        ("a fraction needs quotes", format!("write {key} = \"{value}\""))
    } else if value.starts_with('"') && !value.starts_with("\"\"\"") && value.contains('\\') {
        let hint = "write paths with `/`, or put the text in 'single quotes'";
        ("a backslash in double quotes begins an escape", hint.into())
    } else if value.starts_with('"') && !value.starts_with("\"\"\"") && unclosed {
        let hint = "close it with \"; text over several lines goes between \"\"\" and \"\"\"";
        ("this text has no closing quote on its line", hint.into())
    } else if !value.contains('"') && !value.starts_with(['\'', '[', '{']) {
        ("text needs quotes", format!("write {key} = \"{value}\""))
    } else {
        return None;
    })
}
