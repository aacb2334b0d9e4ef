//! Fitting text to columns.

use ictus_song::text::printable;
use ratatui::style::Stylize;
use ratatui::text::{Line, Span};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// The columns that `text` takes once it is safe to show.
pub fn width(text: &str) -> usize {
    printable(text).width()
}

/// `text` made safe to show, and cut with an ellipsis if it is wider than `room`.
pub fn cut(text: &str, room: usize) -> String {
    let text = printable(text);
    if text.width() <= room {
        return text.into_owned();
    }
    let mut used = 0;
    let fits = |letter: &char| {
        used += letter.width().unwrap_or(0);
        used < room
    };
    text.chars().take_while(fits).chain((room > 0).then_some('…')).collect()
}

/// [`cut`], then padded to exactly `room` columns.
pub fn column(text: &str, room: usize) -> String {
    let text = cut(text, room);
    format!("{text}{}", " ".repeat(room.saturating_sub(text.width())))
}

/// `text` in lines of at most `room` columns, broken at spaces.
pub fn wrap(text: &str, room: usize) -> Vec<String> {
    let mut lines = Vec::new();
    for paragraph in text.lines() {
        let mut line = String::new();
        for word in paragraph.split_inclusive(' ') {
            if !line.is_empty() && width(&line) + width(word.trim_end()) > room {
                lines.push(cut(std::mem::take(&mut line).trim_end(), room));
            }
            line += word;
        }
        lines.push(cut(line.trim_end(), room));
    }
    lines
}

/// One group of spans at each end of a line. The right one gives way if both do not fit.
pub fn spread(left: Vec<Span<'static>>, right: Vec<Span<'static>>, room: usize) -> Line<'static> {
    let used: usize = left.iter().chain(&right).map(Span::width).sum();
    match room.checked_sub(used) {
        Some(gap @ 1..) => [left, vec![" ".repeat(gap).into()], right].concat().into(),
        _ => left.into(),
    }
}

/// A number with at most two decimals, and no zeros at its end.
pub fn decimal(value: f64) -> String {
    format!("{value:.2}").trim_end_matches('0').trim_end_matches('.').to_owned()
}

/// A line across the view, with a title at its left and a note at its right.
pub fn rule(title: &str, note: &str, room: usize) -> Line<'static> {
    let note = if note.is_empty() { String::new() } else { format!(" {note}") };
    let length = room.saturating_sub(width(title) + 1 + width(&note));
    Line::from(format!("{title} {}{note}", "─".repeat(length)).dim())
}
