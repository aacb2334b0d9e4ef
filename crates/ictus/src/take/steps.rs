//! From the lines of a take to the engine's steps.

use std::collections::HashMap;

use ictus_engine::{Command, CommandError, Snapshot, Step, Toggle, Verb};
use ictus_io::midi::Parser;
use ictus_song::text::{Diagnostic, printable};
use ictus_time::Nanos;

use super::file::AS_GIVEN;
use super::read::{Take, seconds, split_word};
use crate::config::Config;
use crate::maps::{Mapper, Response, Switch};
use crate::names::same_name;

/// Past this many lines that hold no command, the file is taken not to be a take.
const MOST_REFUSED: usize = 100;

/// As on stage, a command that is badly written changes nothing, and the rest go on.
pub fn resolve(take: &Take, config: &Config) -> Result<Vec<(Nanos, Step)>, Diagnostic> {
    let mut steps = Steps {
        take,
        config,
        mapper: config.mapper(),
        parsers: HashMap::new(),
        steps: Vec::with_capacity(take.lines.len()),
        refused: 0,
    };
    // The first song is loaded before the steps begin.
    let first = take.first_command().filter(|_| take.recorded);
    let skipped = usize::from(matches!(first, Some(Command { verb: Verb::Load(_), .. })));
    for (at, line) in &take.lines[skipped..] {
        steps.add_line(*at, &take.source.text()[line.clone()])?;
    }
    // The last line's time is the end, even if that line gave no step.
    if let Some(&(end, _)) = take.lines.last().filter(|(end, _)| steps.last_time() < Some(*end)) {
        steps.steps.push((end, Step::Command(Verb::Stop.into())));
    }
    Ok(steps.steps)
}

struct Steps<'a> {
    take: &'a Take,
    config: &'a Config,
    mapper: Mapper,
    parsers: HashMap<&'a str, Parser>,
    steps: Vec<(Nanos, Step)>,
    refused: usize,
}

impl<'a> Steps<'a> {
    fn last_time(&self) -> Option<Nanos> {
        self.steps.last().map(|(at, _)| *at)
    }

    fn add_line(&mut self, at: Nanos, line: &'a str) -> Result<(), Diagnostic> {
        match split_word(line) {
            (word, "") if word.eq_ignore_ascii_case("end") => Ok(()),
            (word, "") if word.eq_ignore_ascii_case(AS_GIVEN) => {
                self.steps.push((at, Step::AsGiven));
                Ok(())
            }
            (word, rest) if word.eq_ignore_ascii_case("in") => self.add_midi(at, line, rest),
            _ => {
                let command =
                    line.parse().map(|command: Command| command.relative_to(&self.take.folder));
                self.add_command(at, line, command)
            }
        }
    }

    fn add_command(
        &mut self,
        at: Nanos,
        line: &str,
        command: Result<Command, CommandError>,
    ) -> Result<(), Diagnostic> {
        match command {
            Ok(command) => self.steps.push((at, Step::Command(command))),
            Err(error) if self.refused == MOST_REFUSED => {
                let hint = format!("{MOST_REFUSED} lines before this one hold no command either");
                return Err(self.take.error(line, error).with_hint(hint));
            }
            Err(error) => {
                let mistake = self.take.error(line, &error);
                let placed = CommandError::new(error.code(), mistake.summary());
                self.refused += 1;
                self.steps.push((at, Step::Refused(placed.with_details(mistake.to_string()))));
            }
        }
        Ok(())
    }

    fn add_midi(&mut self, at: Nanos, line: &str, arguments: &'a str) -> Result<(), Diagnostic> {
        let (name, rest) = match arguments.strip_prefix('"').and_then(|rest| rest.split_once('"')) {
            Some(quoted) => quoted,
            None => split_word(arguments),
        };
        let (bytes, arrived) = self.midi_words(line, rest)?;
        let Some(input) = self.config.inputs.iter().find(|input| same_name(&input.name, name))
        else {
            if self.parsers.insert(name, Parser::new()).is_none() {
                let message = format!("no [input.{}] is configured to hear this", printable(name));
                tracing::warn!("{}", self.take.error(name, message).summary());
            }
            return Ok(());
        };
        let mut messages = Vec::new();
        let parser = self.parsers.entry(&input.name).or_default();
        parser.push(&bytes, |message| messages.push(message.to_vec()));
        for bytes in messages {
            let is_clock = ictus_midi::status::is_clock(bytes[0]);
            if is_clock && self.config.followed() == Some(&input.name) {
                self.steps.push((at, Step::Heard { bytes, arrived }));
                continue;
            }
            for response in self.mapper.responses(&input.name, &bytes) {
                if let Ok(Response { command: on, undo: Some(off) }) = response {
                    let toggle = Toggle { on, off, holds: is_in_force };
                    self.steps.push((at, Step::Toggle(Box::new(toggle))));
                } else {
                    self.add_command(at, line, response.map(|response| response.command))?;
                }
            }
        }
        Ok(())
    }

    /// The bytes, and the instant after `@` at which a recorded clock message arrived.
    fn midi_words(&self, line: &str, words: &str) -> Result<(Vec<u8>, Option<Nanos>), Diagnostic> {
        let mistake = |part, message| {
            self.take
                .error(part, message)
                .with_hint("write `in INPUT HEX…`, such as `in pads 90 24 7F`")
        };
        let (mut bytes, mut arrived) = (Vec::new(), None);
        for word in words.split_whitespace() {
            match word.strip_prefix('@') {
                Some(time) => {
                    arrived = Some(seconds(time).ok_or_else(|| mistake(word, "expected a time"))?)
                }
                None => bytes.extend(
                    hex(word).ok_or_else(|| mistake(word, "expected pairs of hex digits"))?,
                ),
            }
        }
        if bytes.is_empty() {
            Err(mistake(line, "the message is missing"))
        } else {
            Ok((bytes, arrived))
        }
    }
}

fn hex(word: &str) -> Option<Vec<u8>> {
    let digits = word.strip_prefix("0x").unwrap_or(word).as_bytes();
    let digit = |byte: u8| char::from(byte).to_digit(16).map(|digit| digit as u8);
    let byte = |pair: &[u8]| Some(digit(*pair.first()?)? << 4 | digit(*pair.get(1)?)?);
    digits.chunks(2).map(byte).collect()
}

fn is_in_force(verb: &Verb, snapshot: &Snapshot) -> bool {
    Switch::of(verb).is_some_and(|switch| switch.will_be_on(snapshot))
}
