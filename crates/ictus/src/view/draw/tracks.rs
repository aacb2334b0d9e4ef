//! A row for each track.

use ratatui::style::{Color, Style, Stylize};
use ratatui::text::{Line, Span};

use super::lane;
use super::text::{column, rule, width};
use crate::status::TrackStatus;
use crate::view::state::View;

/// From the terminal's own palette, so that they suit a light theme as well as a dark one.
const COLOURS: [Color; 5] = [Color::Cyan, Color::Magenta, Color::Yellow, Color::Green, Color::Blue];
/// Below this many columns a track's own meter and place are left out.
const NARROW: usize = 60;
/// From this many columns on, a track's output is shown.
const WIDE: usize = 110;

/// The widths that all rows share.
struct Columns {
    number: usize,
    name: usize,
    out: usize,
    meter: usize,
    /// The digits of the bar and of the beat.
    place: Option<(usize, usize)>,
}

/// A rule and then as many tracks as fit in `rows`, the selected one among them.
pub fn lines(view: &View, room: usize, rows: usize) -> Vec<Line<'static>> {
    let tracks = &view.status.tracks;
    let Some(rows) = rows.checked_sub(1) else { return Vec::new() };
    let Some(any) = tracks.first() else {
        return vec![
            rule("tracks", "", room),
            "  none: type :load FILE to open a song".dim().into(),
        ];
    };
    let first = view.track.saturating_sub(rows / 2).min(tracks.len().saturating_sub(rows));
    let shown = &tracks[first..tracks.len().min(first + rows)];
    let note = match shown.len() {
        0 => tracks.len().to_string(),
        count if count < tracks.len() => {
            format!("{}-{} of {}", first + 1, first + count, tracks.len())
        }
        _ => String::new(),
    };

    let columns = Columns::of(tracks, room);
    let lane_room = room.saturating_sub(Line::from(columns.labels(0, any, false)).width());
    let scale =
        lane::common_scale(tracks.iter().filter_map(|track| track.cycle.as_ref()), lane_room);
    let curve_rows: usize = shown.iter().map(|track| track.curves.len()).sum();
    let mut spare_rows = rows - shown.len();
    let all_curves_fit = curve_rows <= spare_rows;
    let is_airy = 2 * tracks.len() - 1 + curve_rows <= rows;
    let mut lines = vec![rule("tracks", &note, room)];
    for (index, track) in (first..).zip(shown) {
        let (is_selected, style) = (index == view.track, style(index, track));
        let mut spans = columns.labels(index, track, is_selected);
        let has_rows = (all_curves_fit || is_selected) && spare_rows > 0;
        match (&track.cycle, track.curves.first()) {
            (Some(cycle), Some(curve)) if cycle.notes.is_empty() && !has_rows => {
                spans.extend(lane::curve(curve, scale, lane_room, style));
            }
            (Some(cycle), _) => spans.extend(lane::spans(cycle, scale, lane_room, style)),
            (None, _) => {}
        }
        lines.push(spans.into());
        for curve in track.curves.iter().take(if has_rows { spare_rows } else { 0 }) {
            let label = format!("{:>1$} ", curve.key, (room - lane_room).saturating_sub(1));
            let mut spans = vec![column(&label, room - lane_room).dim()];
            spans.extend(lane::curve(curve, scale, lane_room, style));
            lines.push(spans.into());
            spare_rows -= 1;
        }
        lines.extend(is_airy.then(Line::default));
    }
    lines
}

fn style(index: usize, track: &TrackStatus) -> Style {
    match track.audible && track.cycle.is_some() {
        true => Style::new().fg(COLOURS[index % COLOURS.len()]),
        false => Style::new().dim(),
    }
}

impl Columns {
    fn of(tracks: &[TrackStatus], room: usize) -> Self {
        let widest = |text: fn(&TrackStatus) -> &str, limit: usize| {
            tracks.iter().map(|track| width(text(track))).max().unwrap_or(0).min(limit)
        };
        let digits = |number: fn(&TrackStatus) -> i64, fewest: usize| {
            tracks.iter().map(number).max().unwrap_or(0).to_string().len().max(fewest)
        };
        let place = (digits(|track| track.bar, 2), digits(|track| track.beat as i64, 2));
        Self {
            number: tracks.len().to_string().len(),
            name: widest(|track| &track.name, (room / 8).clamp(6, 20)),
            out: if room >= WIDE { widest(|track| &track.out, 12) } else { 0 },
            meter: widest(|track| &track.meter, room / 10),
            place: (room >= NARROW).then_some(place),
        }
    }

    /// All of a row that comes before its lane.
    fn labels(&self, index: usize, track: &TrackStatus, is_selected: bool) -> Vec<Span<'static>> {
        let name = Span::styled(column(&track.name, self.name), style(index, track));
        let flag = |is_on: bool, letter: Span<'static>| match is_on {
            true => letter.reversed().bold(),
            false => " ".into(),
        };
        let mut spans = vec![
            if is_selected { "▸".bold() } else { " ".into() },
            format!("{:>1$} ", index + 1, self.number).dim(),
            if is_selected { name.bold() } else { name },
            " ".into(),
            flag(track.muted, "M".red()),
            flag(track.solo, "S".yellow()),
            " ".into(),
        ];
        if self.out > 0 {
            spans.push(format!("{} ", column(&track.out, self.out)).dim());
        }
        if let Some((bar_width, beat_width)) = self.place {
            let (meter, bar, beat) =
                (column(&track.meter, self.meter), track.bar, track.beat as i64);
            spans.push(format!("{meter} {bar:>bar_width$}:{beat:<beat_width$} ").dim());
        }
        spans
    }
}
