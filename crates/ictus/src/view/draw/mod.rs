//! Painting the view. Whatever a colour says, a letter or a shape says too.

mod abilities;
mod devices;
mod footer;
mod header;
mod lane;
mod overlay;
mod text;
mod tracks;

use ratatui::Frame;
use ratatui::layout::Margin;
use ratatui::text::{Line, Text};

use super::state::View;
use crate::terminal::Abilities;

/// The rows that the tracks keep, if they need them, before anything optional is shown.
const TRACK_ROWS: usize = 4;

/// Paints a whole frame, of any size.
pub fn draw(frame: &mut Frame, view: &View, abilities: Abilities) {
    let area = frame.area().inner(Margin::new(1, 0));
    let (width, height) = (usize::from(area.width), usize::from(area.height));

    // From the most needed to the least, each part takes what rows are left.
    let (last_line, cursor) = footer::last_line(view, width);
    let mut header = header::lines(view, width);
    header.truncate(height.saturating_sub(1));
    let below_header = height.saturating_sub(1 + header.len());
    let mut spare = below_header.saturating_sub(1 + view.status.tracks.len().min(TRACK_ROWS));
    let mut messages = footer::messages(view, width);
    messages.truncate(spare.max(1).min(below_header));
    spare = spare.saturating_sub(messages.len());
    let devices = devices::lines(&view.status, width, spare.min(2 + height / 8));
    let rows = below_header - messages.len() - devices.len();
    let mut tracks = tracks::lines(view, width, rows);
    tracks.resize(rows, Line::default());

    let lines = [header, tracks, devices, messages, vec![last_line]].concat();
    frame.render_widget(Text::from(lines), area);
    if let Some(overlay) = view.overlay {
        overlay::draw(frame, view, overlay);
    }
    if let Some(column) = cursor.filter(|_| !area.is_empty()) {
        frame.set_cursor_position((area.x + column as u16, area.bottom() - 1));
    }
    abilities.restrict(frame.buffer_mut());
}
