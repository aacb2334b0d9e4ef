//! A line that a client sends, over the socket or from the view.

use ictus_engine::{Command, CommandError, Verb};

use crate::status::Detail;

/// What a line asks for.
pub enum Request {
    /// It is blank.
    Nothing,
    Status,
    Watch(Detail),
    Command(Command),
}

impl Request {
    /// The line that asks for statuses with every track's notes.
    pub const WATCH_NOTES: &str = "watch notes";

    /// Reads a line of the command language, or [`Self::WATCH_NOTES`].
    pub fn parse(line: &[u8]) -> Result<Self, CommandError> {
        let not_text = |_| CommandError::new("bad-argument", "the line is not UTF-8 text");
        let line = str::from_utf8(line).map_err(not_text)?.trim_start_matches('\u{feff}').trim();
        if line.is_empty() {
            return Ok(Self::Nothing);
        }
        if line.eq_ignore_ascii_case(Self::WATCH_NOTES) {
            return Ok(Self::Watch(Detail::Notes));
        }
        line.parse::<Command>().map(Self::from)
    }
}

impl From<Command> for Request {
    fn from(command: Command) -> Self {
        match command.verb {
            Verb::Status => Self::Status,
            Verb::Watch => Self::Watch(Detail::Plain),
            _ => Self::Command(command),
        }
    }
}
