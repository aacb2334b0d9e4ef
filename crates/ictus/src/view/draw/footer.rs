//! The bottom of the view: what has gone wrong, and the keys or the prompt.

use ratatui::style::Stylize;
use ratatui::text::{Line, Span};

use super::text::{cut, spread, width, wrap};
use crate::view::state::{Mode, View};

/// The rows that one message may take. `e` shows the rest.
const MESSAGE_ROWS: usize = 2;
const KEYS: [(&str, &str); 8] = [
    ("space", "play"),
    ("x", "stop"),
    ("m", "mute"),
    ("c", "cue"),
    ("t", "tap"),
    ("p", "panic"),
    (":", "command"),
    ("s", "solo"),
];

/// A refused command, the last failed load and the last warning, in that order.
pub fn messages(view: &View, room: usize) -> Vec<Line<'static>> {
    let error = view.status.error.as_deref();
    let refusal = view.refusal.as_deref().filter(|&refusal| Some(refusal) != error);
    let kinds = [
        (" REFUSED ".red(), refusal),
        (" ERROR ".red(), error),
        (" WARNING ".yellow(), view.warning()),
    ];
    let mut lines = Vec::new();
    for (badge, message) in kinds {
        let indent = badge.width() + 1;
        let mut rows = wrap(message.unwrap_or(""), room.saturating_sub(indent));
        if rows.len() > MESSAGE_ROWS {
            let rest = rows.split_off(MESSAGE_ROWS - 1).join(" ");
            rows.push(cut(&rest, room.saturating_sub(indent)));
        }
        let mut margin = Some(badge.clone().reversed().bold());
        lines.extend(rows.into_iter().map(|row| {
            let margin = margin.take().unwrap_or_else(|| " ".repeat(indent - 1).into());
            Line::from(vec![margin, " ".into(), Span::styled(row, badge.style)])
        }));
    }
    lines
}

/// The last line, and the cursor's column if that is the prompt.
pub fn last_line(view: &View, room: usize) -> (Line<'static>, Option<usize>) {
    if !view.prompt.is_open() {
        return (keys(view.mode, room), None);
    }
    // Scroll a long line so that the cursor stays in sight.
    let mut used = 2;
    let fits = |letter: &char| {
        used += width(letter.encode_utf8(&mut [0; 4]));
        used <= room
    };
    let backwards: Vec<char> = view.prompt.before.chars().rev().take_while(fits).collect();
    let before = format!(":{}", String::from_iter(backwards.into_iter().rev()));
    let text = cut(&format!("{before}{}", view.prompt.after), room);
    let hint = cut(&view.prompt.hint(&view.status), room.saturating_sub(width(&text) + 3));
    (Line::from(vec![text.into(), "   ".into(), hint.dim()]), Some(width(&before)))
}

/// As many of the main keys as fit, and always how to get help and how to leave.
fn keys(mode: Mode, room: usize) -> Line<'static> {
    let entry = |(key, meaning): (&'static str, &str)| [key.bold(), format!(" {meaning}  ").dim()];
    let leave = if mode == Mode::Play { " quit" } else { " detach" };
    let always = [&entry(("?", "help"))[..], &["q".bold(), leave.dim()]].concat();
    let mut used = always.iter().map(Span::width).sum::<usize>();
    let fits = |entry: &[Span; 2]| {
        used += entry.iter().map(Span::width).sum::<usize>();
        used <= room
    };
    let mut main: Vec<Span> = KEYS.into_iter().map(entry).take_while(fits).flatten().collect();
    match main.last_mut() {
        Some(last) => last.content = last.content.trim_end().to_owned().into(),
        None => return always.into(),
    }
    spread(main, always, room)
}
