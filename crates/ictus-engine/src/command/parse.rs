//! From words to a verb and its timing.

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::str::FromStr;

use ictus_time::{Curve, Frac, Nanos, Tempo};

use super::timing::Timing;
use super::verb::Verb;
use super::words::Word;
use crate::error::CommandError;

const SPEED_LIMIT: i64 = 100;
const LARGEST_TEMPO_STEP: i64 = 1_000;
const LONGEST_RAMP: Nanos = Nanos::from_secs(86_400);
const LARGEST_NUDGE: Nanos = Nanos::from_secs(10);

/// Each verb's name, the fewest arguments that it takes, and how they are written.
pub const USAGE: [(&str, usize, &str); 24] = [
    ("start", 0, ""),
    ("pause", 0, ""),
    ("stop", 0, ""),
    ("seek", 1, " POSITION"),
    ("loop", 1, " POSITION POSITION, or loop off"),
    ("tempo", 1, " BPM, tempo +N, tempo -N, or tempo reset"),
    ("ramp", 2, " BPM SECONDS [linear|exponential]"),
    ("speed", 1, " FACTOR"),
    ("tap", 0, ""),
    ("nudge", 1, " MILLISECONDS"),
    ("mute", 1, " TRACK"),
    ("unmute", 1, " TRACK"),
    ("solo", 1, " TRACK"),
    ("unsolo", 1, " TRACK"),
    ("set", 3, " TRACK KEY VALUE"),
    ("cue", 1, " SECTION"),
    ("fill", 1, " on|off"),
    ("load", 1, " FILE"),
    ("reload", 0, " [FILE]"),
    ("next", 0, ""),
    ("previous", 0, ""),
    ("panic", 0, ""),
    ("status", 0, ""),
    ("watch", 0, ""),
];

pub fn parse(words: &[Word]) -> Result<(Verb, Option<Timing>), CommandError> {
    let typed = words.first().map_or("", |word| &word.text);
    let Some(&(name, fewest, usage)) = USAGE.iter().find(|verb| typed.eq_ignore_ascii_case(verb.0))
    else {
        let names = USAGE.iter().map(|verb| verb.0);
        return Err(CommandError::unknown("unknown-command", "command", typed, names));
    };
    let (arguments, timing) = split_timing(&words[1..], fewest)?;
    let arguments: Vec<&str> = arguments.iter().map(|word| word.text.as_str()).collect();
    let verb = verb(name, &arguments)?.ok_or_else(|| {
        let quotes = if fewest > 0 && arguments.len() > fewest { QUOTES_HINT } else { "" };
        CommandError::new("bad-argument", format!("usage: {name}{usage}{quotes}"))
    })?;
    Ok((verb, timing))
}

const QUOTES_HINT: &str = " (an argument with spaces takes double quotes)";

/// Takes `now` or `at LEVEL` off the end, unless the verb needs those words as arguments.
fn split_timing(words: &[Word], fewest: usize) -> Result<(&[Word], Option<Timing>), CommandError> {
    const LEVELS: [Timing; 4] = [Timing::Beat, Timing::Bar, Timing::Phrase, Timing::Section];
    match words {
        [rest @ .., last] if last.is("now") && rest.len() >= fewest => {
            Ok((rest, Some(Timing::Now)))
        }
        [rest @ .., at, level] if at.is("at") && rest.len() >= fewest => {
            let named = LEVELS.into_iter().find(|timing| level.is(timing.name()));
            let timing = named.or(level.is("measure").then_some(Timing::Bar)).ok_or_else(|| {
                let names = LEVELS.iter().map(|timing| timing.name());
                CommandError::unknown(
                    "bad-argument",
                    "level to wait for called",
                    &level.text,
                    names,
                )
            })?;
            Ok((rest, Some(timing)))
        }
        _ => Ok((words, None)),
    }
}

/// `None` if the arguments do not have the verb's shape.
fn verb(name: &str, arguments: &[&str]) -> Result<Option<Verb>, CommandError> {
    let is = |word: &str, keyword: &str| word.eq_ignore_ascii_case(keyword);
    Ok(Some(match (name, arguments) {
        ("start", []) => Verb::Start,
        ("pause", []) => Verb::Pause,
        ("stop", []) => Verb::Stop,
        ("seek", [place]) => Verb::Seek(place.parse()?),
        ("loop", [word]) if is(word, "off") => Verb::LoopOff,
        ("loop", [start, end]) => Verb::Loop(start.parse()?, end.parse()?),
        ("tempo", [word]) if is(word, "reset") => Verb::TempoReset,
        ("tempo", [step]) if step.starts_with(['+', '-']) => {
            let range = Frac::int(-LARGEST_TEMPO_STEP)..=Frac::int(LARGEST_TEMPO_STEP);
            let step = value(step.strip_prefix('+').unwrap_or(step))?;
            Verb::TempoBy(within(step, range, "a change of tempo", "quarter notes a minute")?)
        }
        ("tempo", [_] | [_, _, _]) => Verb::Tempo(value::<Tempo>(&arguments.join(" "))?),
        ("ramp", [tempo, seconds]) => ramp(tempo, seconds, "linear")?,
        ("ramp", [tempo, seconds, curve]) => ramp(tempo, seconds, curve)?,
        ("speed", [factor]) => {
            let range = Frac::new(1, SPEED_LIMIT)..=Frac::int(SPEED_LIMIT);
            Verb::Speed(within(value(factor)?, range, "a speed", "times the tempo")?)
        }
        ("tap", []) => Verb::Tap,
        ("nudge", [shift]) => {
            let range = -LARGEST_NUDGE..=LARGEST_NUDGE;
            Verb::Nudge(within(duration(shift, "ms")?, range, "a nudge", "seconds")?)
        }
        ("mute", &[track]) => Verb::Mute(track.into()),
        ("unmute", &[track]) => Verb::Unmute(track.into()),
        ("solo", &[track]) => Verb::Solo(track.into()),
        ("unsolo", &[track]) => Verb::Unsolo(track.into()),
        ("set", &[track, key, _, ..]) => {
            Verb::Set { track: track.into(), key: key.into(), value: arguments[2..].join(" ") }
        }
        ("cue", &[section]) => Verb::Cue(section.into()),
        ("fill", [word]) if is(word, "on") || is(word, "off") => Verb::Fill(is(word, "on")),
        ("load", &[path]) => Verb::Load(path.into()),
        ("reload", [] | [_]) => Verb::Reload(arguments.first().map(Into::into)),
        ("next", []) => Verb::Next,
        ("previous", []) => Verb::Previous,
        ("panic", []) => Verb::Panic,
        ("status", []) => Verb::Status,
        ("watch", []) => Verb::Watch,
        _ => return Ok(None),
    }))
}

fn ramp(tempo: &str, seconds: &str, curve: &str) -> Result<Verb, CommandError> {
    let length = within(duration(seconds, "s")?, Nanos::ZERO..=LONGEST_RAMP, "a ramp", "seconds")?;
    let curve = Curve::named(curve).ok_or_else(|| {
        CommandError::unknown("bad-argument", "curve", curve, ["linear", "exponential"].into_iter())
    })?;
    Ok(Verb::Ramp { tempo: value(tempo)?, length, curve })
}

fn duration(text: &str, default_unit: &str) -> Result<Nanos, CommandError> {
    let unit = if text.ends_with(char::is_alphabetic) { "" } else { default_unit };
    format!("{text}{unit}").parse().map_err(|error| bad_value(text, error))
}

fn value<T: FromStr<Err: Display>>(text: &str) -> Result<T, CommandError> {
    text.parse().map_err(|error| bad_value(text, error))
}

fn bad_value(text: &str, error: impl Display) -> CommandError {
    CommandError::new("bad-argument", format!("{text:?}: {error}"))
}

fn within<T: Ord + Display>(
    value: T,
    range: RangeInclusive<T>,
    what: &str,
    unit: &str,
) -> Result<T, CommandError> {
    if range.contains(&value) {
        return Ok(value);
    }
    let (low, high) = range.into_inner();
    Err(CommandError::new("bad-argument", format!("{what} is from {low} to {high} {unit}")))
}
