//! One pass of a pattern, drawn as a row of cells.
//!
//! Lanes share one scale of time where they can. Their playheads then move at one speed and wrap
//! at different places, which is what shows layers drifting apart and meeting again.

use ratatui::style::{Style, Stylize};
use ratatui::text::Span;

use crate::status::{Curve, Cycle, Mark};

const HEIGHTS: [&str; 7] = ["▁", "▂", "▃", "▄", "▅", "▆", "▇"];
/// The cells to a quarter note. From 12 up, both sixteenths and triplets fall evenly.
const SCALES: [f64; 7] = [48.0, 36.0, 24.0, 16.0, 12.0, 8.0, 4.0];
/// In fewer cells than this a shape cannot be made out.
const FEWEST_CURVE_CELLS: usize = 8;
/// Keeps an onset that lies exactly on a cell's edge out of the cell before.
const NUDGE: f64 = 1e-4;

/// The cells to a quarter note at which the cycles fit `room`. One that is over twice the usual
/// length has no say, or it would squeeze all the others.
pub fn common_scale<'a>(cycles: impl Iterator<Item = &'a Cycle>, room: usize) -> f64 {
    let mut lengths: Vec<f64> = cycles.map(|cycle| cycle.quarters).collect();
    lengths.sort_by(f64::total_cmp);
    let usual = lengths.get(lengths.len() / 2).copied().unwrap_or(0.0);
    let largest = |length: f64| SCALES.into_iter().find(|scale| scale * length <= room as f64);
    lengths.retain(|&length| length <= 2.0 * usual);
    lengths.into_iter().filter_map(largest).fold(SCALES[0], f64::min)
}

/// The lane of `cycle`, at most `room` cells long.
pub fn spans(cycle: &Cycle, scale: f64, room: usize, style: Style) -> Vec<Span<'static>> {
    let onsets = cycle.notes.chunk_by(|left, right| left.at == right.at).count();
    let count = cell_count(cycle.quarters, onsets, scale, room);
    if count == 0 {
        return Vec::new();
    }
    let edge = |share: f64| (share * count as f64 + NUDGE) as usize;
    let cell = |share: f64| edge(share).min(count - 1);
    let playhead = cell(cycle.phase);
    let mut cells = vec!["·".dim(); count];
    for note in &cycle.notes {
        // A note stops a cell short, so that the next one stands apart.
        let tail = cell(note.at)..edge(note.at + note.length).min(count);
        if let Some((last, held)) = cells.get_mut(tail).and_then(<[_]>::split_last_mut) {
            held.fill(Span::styled("─", style).dim());
            *last = " ".into();
        }
    }
    // Of the notes in one cell the tallest is drawn last, and shows.
    let height = height_of(&cycle.notes);
    let mut onsets: Vec<_> = cycle.notes.iter().map(|note| (height(note), cell(note.at))).collect();
    onsets.sort_unstable();
    for (height, index) in onsets {
        cells[index] = Span::styled(HEIGHTS[height], style);
    }
    cells[playhead] = "┃".bold();
    cells
}

/// One cycle of a curve, as blocks from its lowest value to its highest.
pub fn curve(curve: &Curve, scale: f64, room: usize, style: Style) -> Vec<Span<'static>> {
    let count = cell_count(curve.quarters, FEWEST_CURVE_CELLS, scale, room);
    let [low, high] = curve.range.map(f64::from);
    let playhead = ((curve.phase * count as f64) as usize).min(count.saturating_sub(1));
    let cell = |index: usize| {
        let point = (2 * index + 1) * curve.values.len() / (2 * count);
        match curve.values.get(point).copied().flatten() {
            _ if index == playhead => "┃".bold(),
            Some(value) => {
                let height = (f64::from(value) - low) / (high - low) * HEIGHTS.len() as f64;
                Span::styled(HEIGHTS[(height as usize).min(HEIGHTS.len() - 1)], style)
            }
            None => "·".dim(),
        }
    };
    (0..count).map(cell).collect()
}

/// The common scale, halved until the cycle fits or doubled until its onsets have room.
fn cell_count(quarters: f64, onsets: usize, scale: f64, room: usize) -> usize {
    let (mut cells, room) = ((quarters * scale).clamp(1.0, 1e12), room as f64);
    while cells > room + NUDGE && cells > 1.0 {
        cells /= 2.0;
    }
    while cells < onsets.max(4) as f64 && cells * 2.0 <= room {
        cells *= 2.0;
    }
    cells.round().min(room) as usize
}

/// Height shows pitch, or velocity if there is only one pitch.
fn height_of(notes: &[Mark]) -> impl Fn(&Mark) -> usize {
    let keys = || notes.iter().map(|note| usize::from(note.note));
    let (low, high) = (keys().min().unwrap_or(0), keys().max().unwrap_or(0));
    move |note| match high - low {
        0 => usize::from(note.velocity.min(127)) * HEIGHTS.len() / 128,
        range => 1 + ((usize::from(note.note) - low) * (HEIGHTS.len() - 2) + range / 2) / range,
    }
}
