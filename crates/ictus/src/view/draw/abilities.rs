//! Making do on terminals without colour or without Unicode.

use ratatui::buffer::Buffer;
use ratatui::style::Color;

/// The view's own signs, and the ASCII that stands in for each.
const SIGNS: &str = "▁▂▃▄▅▆▇┃│─━·•●○▶■‖▸…↑↓←→µ×╭╮╰╯";
const ASCII: &str = "_,oox##||-=.o*.>#=>~^v<>ux++++";

/// What a terminal can show.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Abilities {
    pub colour: bool,
    pub unicode: bool,
}

impl Abilities {
    /// What the environment's variables say of the terminal.
    pub fn of(variable: impl Fn(&str) -> Option<String>) -> Self {
        let variable = |name| variable(name).filter(|value| !value.is_empty());
        let terminal = variable("TERM").unwrap_or_default();
        let is_ancient = terminal == "dumb" || terminal.starts_with("vt");
        // A locale that names no encoding, as often over SSH, says nothing about the terminal.
        let locale = ["LC_ALL", "LC_CTYPE", "LANG"].into_iter().find_map(variable);
        let is_other_encoding = locale.is_some_and(|locale| {
            locale.contains('.') && !locale.to_ascii_lowercase().contains(".utf")
        });
        Self {
            colour: !is_ancient && variable("NO_COLOR").is_none(),
            // The fonts of the Linux console lack most of the blocks.
            unicode: !is_ancient && !is_other_encoding && terminal != "linux",
        }
    }

    /// Takes out of a finished frame what the terminal cannot show.
    pub fn restrict(self, frame: &mut Buffer) {
        for cell in &mut frame.content {
            if !self.colour {
                cell.set_fg(Color::Reset).set_bg(Color::Reset);
            }
            let is_here = |&(sign, _): &(char, char)| cell.symbol().starts_with(sign);
            if !self.unicode
                && let Some((_, plain)) = SIGNS.chars().zip(ASCII.chars()).find(is_here)
            {
                cell.set_char(plain);
            }
        }
    }
}
