//! The top of the view: the transport, the place in the song and what is about to happen.

use std::path::Path;

use ratatui::style::{Style, Stylize};
use ratatui::text::{Line, Span};

use super::text::{cut, decimal, spread, width};
use crate::status::{PendingStatus, State, Status};
use crate::view::state::View;

/// A bar of more beats than this is shown by number alone.
const MAX_LIGHTS: u32 = 16;
const MAX_SECTION_NAME: usize = 20;
const MAX_HARMONY_NAME: usize = 20;
/// So much of the title is shown before the chord and the scale are.
const MIN_TITLE: usize = 12;

pub fn lines(view: &View, room: usize) -> Vec<Line<'static>> {
    let status = &view.status;
    let mut lines = vec![title(status, room), progress(status, room), position(status, room)];
    if !status.sections.is_empty() {
        lines.push(sections(view, room));
    }
    lines.push(outlook(status, room));
    lines
}

fn title(status: &Status, room: usize) -> Line<'static> {
    let state = match status.state {
        State::Started if status.counting_in => " ▶ COUNT-IN ".yellow(),
        State::Started => " ▶ STARTED ".green(),
        State::Paused => " ‖ PAUSED ".yellow(),
        State::Stopped => " ■ STOPPED ".into(),
    };
    let file = status.song.as_ref().and_then(|path| Path::new(path).file_name()?.to_str());
    let unnamed = if status.tracks.is_empty() { "no song" } else { "untitled" };
    let name = status.title.as_deref().or(file).unwrap_or(unnamed);
    let clock = clock(status.seconds.0.as_secs_f64());
    let left_over = room.saturating_sub(state.width() + clock.len() + 4);
    let mut right = harmony(status, left_over.saturating_sub(width(name).min(MIN_TITLE)));
    let name = cut(name, left_over - right.iter().map(Span::width).sum::<usize>());
    right.push(clock.into());
    spread(vec![state.reversed().bold(), "  ".into(), name.bold()], right, room)
}

/// The chord and then the scale, as far as there is room for them.
fn harmony(status: &Status, mut room: usize) -> Vec<Span<'static>> {
    let mut spans = Vec::new();
    for (caption, value) in [("chord ", &status.chord), ("scale ", &status.scale)] {
        let Some(value) = value else { continue };
        // Most chords are padded to one width, so that nothing jumps as they change.
        let value = format!("{:7}  ", cut(value, MAX_HARMONY_NAME));
        let Some(left) = room.checked_sub(caption.len() + width(&value)) else { break };
        room = left;
        spans.extend([caption.dim(), value.bold()]);
    }
    spans
}

/// `m:ss.t`, or `h:mm:ss` from an hour on.
fn clock(seconds: f64) -> String {
    let tenths = (seconds * 10.0) as u64;
    let (minutes, seconds) = (tenths / 600, tenths / 10 % 60);
    match minutes / 60 {
        0 => format!("{minutes}:{seconds:02}.{}", tenths % 10),
        hours => format!("{hours}:{:02}:{seconds:02}", minutes % 60),
    }
}

/// How much of a finite song has been played.
fn progress(status: &Status, room: usize) -> Line<'static> {
    let in_bar = (status.beat - 1.0) / f64::from(status.beats.max(1));
    let share = status.bars.map_or(0.0, |bars| (status.bar as f64 - 1.0 + in_bar) / bars as f64);
    let played = ((share * room as f64) as usize).min(room);
    Line::from(vec!["━".repeat(played).green(), "─".repeat(room - played).dim()])
}

fn position(status: &Status, room: usize) -> Line<'static> {
    // Numbers keep their width as they count, so that nothing beside them jumps.
    let digits = |most: i64| most.to_string().len();
    let bar = format!("{:>1$}", status.bar, status.bars.map_or(3, digits));
    let beat = format!("{:>1$}", status.beat as i64, digits(status.beats.into()));
    let mut spans = vec!["bar ".dim(), bar.bold()];
    spans.extend(status.bars.map(|bars| format!("/{bars}").dim()));
    spans.extend(["   beat ".dim(), beat.bold(), "  ".into()]);

    let mut tempo = vec!["   tempo ".dim(), decimal(status.tempo).bold()];
    if status.speed > 0.0 && status.speed != 1.0 {
        tempo.push(format!(" ×{}", decimal(status.speed)).yellow());
    }
    let used = |spans: &[Span]| spans.iter().map(Span::width).sum::<usize>();
    let left_over = room.saturating_sub(used(&spans) + used(&tempo) + "meter  ".len());
    let meter = cut(&status.meter, left_over);
    if status.beats <= MAX_LIGHTS && 2 * status.beats as usize + width(&meter) <= left_over {
        spans.extend((1..=status.beats).map(|beat| light(beat, status)));
    }
    spread(spans, [vec!["meter ".dim(), meter.bold()], tempo].concat(), room)
}

fn light(beat: u32, status: &Status) -> Span<'static> {
    match beat {
        _ if beat != status.beat as u32 => "○ ".dim(),
        1 => "● ".yellow(),
        _ => "● ".green(),
    }
}

/// Every section: the present one in brackets, and a pointer at the one that `c` would cue.
fn sections(view: &View, room: usize) -> Line<'static> {
    let (status, selected) = (&view.status, view.selected_section().unwrap_or(0));
    let label = |(index, name): (usize, &String)| {
        let is = |section: &Option<String>| section.as_ref() == Some(name);
        let pointer = if index == selected { "▸" } else { " " };
        let (open, close) = if is(&status.section) { ("[", "]") } else { ("", "") };
        let style = match () {
            () if is(&status.cued) => Style::new().yellow().bold(),
            () if is(&status.section) => Style::new().green().bold(),
            () if index == selected => Style::new(),
            () => Style::new().dim(),
        };
        Span::styled(format!("{pointer}{open}{}{close} ", cut(name, MAX_SECTION_NAME)), style)
    };
    let labels: Vec<Span> = status.sections.iter().enumerate().map(label).collect();

    // Scroll just far enough for the selected one to show.
    const CAPTION: &str = "section ";
    let mut used = CAPTION.len() + 1;
    let fits = |label: &&Span| {
        used += label.width();
        used <= room
    };
    let first = selected + 1 - labels[..=selected].iter().rev().take_while(fits).count().max(1);
    let more = if first > 0 { "…" } else { "" };
    [CAPTION.dim(), more.dim()].into_iter().chain(labels.into_iter().skip(first)).collect()
}

/// Commands that wait, and the modes that are on.
fn outlook(status: &Status, room: usize) -> Line<'static> {
    let looped = |[start, end]: [f64; 2]| format!("LOOP {}q-{}q", decimal(start), decimal(end));
    let modes = [
        status.held.then(|| "HOLD".to_owned()),
        status.fill.then(|| "FILL".to_owned()),
        status.looped.map(looped),
        status.clock.as_ref().map(|clock| cut(&format!("{}: {}", clock.source, clock.state), 30)),
    ];
    let badge = |mode| [" ".into(), format!(" {mode} ").cyan().reversed()];
    let modes: Vec<Span> = modes.into_iter().flatten().flat_map(badge).collect();

    let describe = |pending: &PendingStatus| match pending.due {
        Some(seconds) => format!("{} ({:.1} s)", pending.command, seconds.max(0.0)),
        None => pending.command.clone(),
    };
    let mut waiting: Vec<String> = status.pending.iter().map(describe).collect();
    if waiting.is_empty() {
        waiting.extend(status.cued.iter().map(|section| format!("cue {section}")));
    }
    const CAPTION: &str = "pending  ";
    let taken = modes.iter().map(Span::width).sum::<usize>() + CAPTION.len() + 1;
    let left = match waiting.is_empty() {
        true => Vec::new(),
        false => vec![CAPTION.dim(), cut(&waiting.join(", "), room.saturating_sub(taken)).yellow()],
    };
    spread(left, modes, room)
}
