//! The health of outputs and inputs.

use ratatui::style::Stylize;
use ratatui::text::{Line, Span};

use super::text::{column, cut, rule, width};
use crate::status::{OutputStatus, Status};

const HEADINGS: [&str; 6] = ["median", "p99", "worst", "late", "drop", "under"];
const WIDTHS: [usize; 6] = [7, 7, 7, 6, 6, 6];
/// The columns that a row needs before its figures are shown.
const MIN_LABEL: usize = 14;

/// A rule and the devices, in at most `rows`. If not all fit, those in trouble come first.
pub fn lines(status: &Status, room: usize, rows: usize) -> Vec<Line<'static>> {
    let outputs = status.outputs.iter().map(|output| &output.name);
    let names = outputs.chain(status.inputs.iter().map(|input| &input.name));
    let name_room = names.map(|name| width(name)).max().unwrap_or(0).min(room / 5);
    let has_figures = room >= MIN_LABEL + WIDTHS.iter().sum::<usize>();

    let outputs = status.outputs.iter().map(|output| {
        let is_slipping = output.late + output.dropped + output.underruns > 0;
        let label = label(&output.name, output.connected, name_room);
        ((output.connected, !is_slipping), output_row(output, label, room, has_figures))
    });
    let inputs = status.inputs.iter().map(|input| {
        let mut spans = label(&input.name, input.connected, name_room);
        spans.push(if input.connected { "input".dim() } else { "input, not connected".red() });
        ((input.connected, true), Line::from(spans))
    });
    let mut devices: Vec<_> = outputs.chain(inputs).collect();
    if devices.is_empty() || rows < 2 {
        return Vec::new();
    }
    let mut title = "outputs".to_owned();
    if devices.len() >= rows {
        title += &format!(" ({} more: o)", devices.len() + 1 - rows);
        devices.sort_by_key(|&(health, _)| health);
        devices.truncate(rows - 1);
    }
    let headings = HEADINGS.iter().zip(WIDTHS).map(|(heading, width)| format!("{heading:>width$}"));
    let headings: String = headings.filter(|_| has_figures).collect();
    let rule = rule(&title, headings.trim_start(), room);
    [rule].into_iter().chain(devices.into_iter().map(|(_, row)| row)).collect()
}

fn label(name: &str, is_connected: bool, room: usize) -> Vec<Span<'static>> {
    let light = if is_connected { " ● ".green() } else { " × ".red().bold() };
    vec![light, column(name, room).into(), "  ".into()]
}

fn output_row(
    output: &OutputStatus,
    mut spans: Vec<Span<'static>>,
    room: usize,
    has_figures: bool,
) -> Line<'static> {
    let room = room.saturating_sub(spans.iter().map(Span::width).sum());
    if !output.connected {
        spans.push(cut(output.problem.as_deref().unwrap_or("not connected"), room).red());
        return spans.into();
    }
    let figures = if has_figures { figures(output) } else { Vec::new() };
    let port_room = room.saturating_sub(figures.iter().map(Span::width).sum());
    spans.push(column(output.port.as_deref().unwrap_or(""), port_room).dim());
    [spans, figures].concat().into()
}

fn figures(output: &OutputStatus) -> Vec<Span<'static>> {
    let times = match output.lateness {
        Some(late) => [late.median_us, late.p99_us, late.worst_us].map(|it| duration(it).into()),
        None => ["-"; 3].map(Stylize::dim),
    };
    let counts = [output.late, output.dropped, output.underruns].map(|count| match count {
        0 => "0".dim(),
        1..100_000 => count.to_string().yellow().bold(),
        _ => "many".yellow().bold(),
    });
    let align = |(span, width): (Span<'static>, usize)| {
        Span::styled(format!("{:>width$}", span.content), span.style)
    };
    times.into_iter().chain(counts).zip(WIDTHS).map(align).collect()
}

fn duration(micros: f64) -> String {
    match micros {
        ..999.5 => format!("{micros:.0} µs"),
        ..9_950.0 => format!("{:.1} ms", micros / 1e3),
        ..999_500.0 => format!("{:.0} ms", micros / 1e3),
        _ => format!("{:.0} s", micros / 1e6),
    }
}
