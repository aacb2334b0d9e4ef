//! The boxes that lie over the view until the next key.

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::Stylize;
use ratatui::text::Line;
use ratatui::widgets::{Block, BorderType, Clear, Padding, Paragraph};

use super::devices;
use super::text::{column, cut, wrap};
use crate::view::keys::HELP;
use crate::view::state::{Mode, Overlay, View};

/// The columns and the rows that a box's border and padding take.
const BORDER: (usize, usize) = (4, 2);
const MAX_WIDTH: usize = 110;
const KEY_WIDTHS: [usize; 2] = [7, 11];
const MEANING_WIDTH: usize = 29;

pub fn draw(frame: &mut Frame, view: &View, overlay: Overlay) {
    let area = frame.area();
    let room = usize::from(area.width).min(MAX_WIDTH).saturating_sub(BORDER.0);
    let rows = usize::from(area.height).saturating_sub(BORDER.1);
    let (title, mut lines) = match overlay {
        Overlay::Help => (" Keys ", help(view.mode, room)),
        Overlay::Devices => (" Outputs and inputs ", devices::lines(&view.status, room, rows)),
        Overlay::Messages => (" Errors and warnings ", messages(view, room)),
    };
    if lines.is_empty() {
        lines.push(column("There are none.", title.len()).into());
    }
    let width = lines.iter().map(Line::width).max().unwrap_or(0).max(title.len());
    let area = centred(area, width + BORDER.0, lines.len() + BORDER.1);
    let block = Block::bordered().border_type(BorderType::Rounded).padding(Padding::horizontal(1));
    let block = block.title(title.bold()).title_bottom(Line::from(" Esc ".dim()).right_aligned());
    frame.render_widget(Clear, Rect { x: 0, width: frame.area().width, ..area });
    frame.render_widget(Paragraph::new(lines).block(block), area);
}

/// Two columns side by side, or one under the other where there is no room for that.
fn help(mode: Mode, room: usize) -> Vec<Line<'static>> {
    let entry = |&(keys, meaning): &(&str, &str), key_width, meaning_width| {
        vec![column(keys, key_width).bold(), column(meaning, meaning_width).into()]
    };
    let [left, right] = KEY_WIDTHS;
    let widest = HELP[1].iter().map(|(_, meaning)| meaning.len()).max().unwrap_or(0);
    let mut lines: Vec<Line> = if room >= left + MEANING_WIDTH + right + widest {
        let row = |(one, other)| [entry(one, left, MEANING_WIDTH), entry(other, right, widest)];
        HELP[0].iter().zip(HELP[1]).map(|pair| row(pair).concat().into()).collect()
    } else {
        HELP.into_iter().flatten().map(|keys| entry(keys, right, MEANING_WIDTH).into()).collect()
    };
    let leaving = match mode {
        Mode::Play => "Leaving ends the music.",
        Mode::Attached => "Leaving does not stop the music.",
    };
    lines.extend([Line::default(), leaving.dim().into()]);
    lines
}

fn messages(view: &View, room: usize) -> Vec<Line<'static>> {
    let status = &view.status;
    let mut lines = Vec::new();
    let error = status.error_details.as_ref().or(status.error.as_ref());
    for line in error.into_iter().flat_map(|text| text.lines()) {
        // Quoted text has to stay above its underline.
        let is_quotation =
            line.trim_start().trim_start_matches(char::is_numeric).trim_start().starts_with('|');
        match is_quotation {
            true => lines.push(cut(line, room).into()),
            false => lines.extend(wrap(line, room).into_iter().map(|row| row.red().into())),
        }
    }
    let warning = status.warning.as_deref().filter(|_| !view.warning_repeats_error());
    let warning = wrap(warning.unwrap_or(""), room);
    lines.extend(warning.into_iter().map(|row| row.yellow().into()));
    lines
}

/// The middle of `area`, at most this large.
fn centred(area: Rect, width: usize, height: usize) -> Rect {
    let fit = |wanted: usize, room: u16| wanted.min(room.into()) as u16;
    let (width, height) = (fit(width, area.width), fit(height, area.height));
    Rect::new((area.width - width) / 2, (area.height - height) / 2, width, height)
}
