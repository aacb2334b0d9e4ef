//! A command with a place for a knob's value.

use ictus_engine::{Command, CommandError};

/// A command such as `tempo {60..180}`.
#[derive(Clone, Debug)]
pub struct Template {
    before: String,
    after: String,
    low: f64,
    high: f64,
    decimals: usize,
}

impl Template {
    /// The template in `text`, if that holds `{LOW..HIGH}`, or `{}` for 0 to 127. Other braces
    /// belong to a pattern. It is an error if either end of the range makes a bad command.
    pub fn find(text: &str) -> Option<Result<Self, CommandError>> {
        let template = text.match_indices('{').find_map(|(open, _)| {
            let (range, after) = text[open + 1..].split_once('}')?;
            let (low, high) =
                if range.is_empty() { ("0", "127") } else { range.split_once("..")? };
            Some(Self {
                before: text[..open].to_owned(),
                after: after.to_owned(),
                low: low.trim().parse().ok()?,
                high: high.trim().parse().ok()?,
                decimals: if low.contains('.') || high.contains('.') { 3 } else { 0 },
            })
        })?;
        Some(template.command(0).and(template.command(127)).map(|_| template))
    }

    /// The command for a value from 0 to 127.
    pub fn command(&self, value: u8) -> Result<Command, CommandError> {
        let Self { before, after, low, high, decimals } = self;
        let scaled = low + (high - low) * f64::from(value) / 127.0;
        let number = format!("{scaled:.decimals$}");
        let number = if number == "-0" { "0" } else { &number };
        format!("{before}{number}{after}").parse()
    }
}
