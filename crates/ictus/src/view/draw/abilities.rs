//! Making do on terminals without colour or without Unicode.

use ratatui::buffer::Buffer;
use ratatui::style::Color;

use crate::terminal::Abilities;

/// The view's own signs, and the ASCII that stands in for each.
const SIGNS: &str = "▁▂▃▄▅▆▇┃│─━·•●○▶■‖▸…↑↓←→µ×╭╮╰╯";
const ASCII: &str = "_,oox##||-=.o*.>#=>~^v<>ux++++";

impl Abilities {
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
