//! A file's first track: its title, time signatures, tempos and markers.

use ictus_time::Frac;

use super::ExportError;
use super::chunk::{Chunk, check_size};
use super::limits::Tick;
use super::tempo_list::TempoList;
use super::tick_map::{MeterSegment, TickMap};
use crate::smf::meta;

/// A meta event: its tick, its kind and its content.
pub(super) type MetaEvent = (Tick, u8, Vec<u8>);

/// Merges the three kinds of event, which on one tick come in the order of the arguments.
pub(super) fn conductor(
    title: Option<&str>,
    tick_map: &TickMap,
    tempos: &TempoList,
    markers: impl Iterator<Item = MetaEvent>,
) -> Result<Chunk, ExportError> {
    let tempos = (tempos.steps().iter())
        .map(|step| (step.tick, meta::TEMPO, step.micros.to_be_bytes()[1..].to_vec()));
    let mut chunk = Chunk::named(title);
    for (tick, kind, content) in merge(merge(signatures(tick_map), tempos), markers) {
        chunk.meta(tick, kind, &content);
        check_size(chunk.size())?;
    }
    Ok(chunk)
}

/// A time signature wherever the one in force no longer holds.
fn signatures(tick_map: &TickMap) -> impl Iterator<Item = MetaEvent> {
    let segments = tick_map.segments();
    let ends = segments[1..].iter().map(|next| next.first_tick);
    let ends = ends.chain([Frac::int(tick_map.end().max(1).into())]);
    let mut in_force = None;
    (segments.iter().zip(ends))
        .flat_map(|(segment, end)| bar_lines(segment, tick_map.ppq(), end))
        .filter(move |&(_, bytes)| in_force.replace(bytes) != Some(bytes))
        .map(|(tick, bytes)| (tick_map.nearest(tick), meta::TIME_SIGNATURE, bytes.to_vec()))
}

/// The first bar line of a segment, or all of them if its bars are split unevenly.
fn bar_lines(segment: &MeterSegment, ppq: u16, end: Frac) -> impl Iterator<Item = (Frac, [u8; 4])> {
    let signature = segment.signature;
    let most = if signature.is_even() { 1 } else { usize::MAX };
    let parts = std::iter::repeat(signature).flat_map(|bar| bar.parts()).take(most);
    parts.scan(segment.first_tick, move |next, (length, bytes)| {
        let tick = std::mem::replace(next, *next + length * (4 * i64::from(ppq)));
        (tick < end).then_some((tick, bytes))
    })
}

/// Two series in order of their ticks. On one tick the first goes first.
fn merge(
    first: impl Iterator<Item = MetaEvent>,
    second: impl Iterator<Item = MetaEvent>,
) -> impl Iterator<Item = MetaEvent> {
    let (mut first, mut second) = (first.peekable(), second.peekable());
    std::iter::from_fn(move || {
        let is_due = |entry: &MetaEvent| second.peek().is_none_or(|other| entry.0 <= other.0);
        first.next_if(is_due).or_else(|| second.next())
    })
}
