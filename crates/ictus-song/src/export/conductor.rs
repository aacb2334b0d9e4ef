//! A file's first track: its title, time signatures, tempos and markers.

use ictus_time::Frac;

use super::chunk::{Chunk, Meta, check_size};
use super::ruler::{Ruler, Stretch};
use super::tempo_list::TempoList;
use super::{ExportError, Tick};

/// A meta event and its tick.
pub(super) type Entry = (Tick, Meta, Vec<u8>);

/// Merges the three kinds of event, which on one tick come in the order of the arguments.
pub(super) fn conductor(
    title: Option<&str>,
    ruler: &Ruler,
    tempos: &TempoList,
    markers: impl Iterator<Item = Entry>,
) -> Result<Chunk, ExportError> {
    let tempos = (tempos.steps().iter())
        .map(|step| (step.tick, Meta::Tempo, step.micros.to_be_bytes()[1..].to_vec()));
    let mut chunk = Chunk::named(title);
    for (tick, kind, content) in merge(merge(signatures(ruler), tempos), markers) {
        chunk.meta(tick, kind, &content);
        check_size(chunk.size())?;
    }
    Ok(chunk)
}

/// A time signature wherever the one in force no longer holds.
fn signatures(ruler: &Ruler) -> impl Iterator<Item = Entry> {
    let stretches = ruler.stretches();
    let ends = stretches[1..].iter().map(|next| next.first_tick);
    let ends = ends.chain([Frac::int(ruler.end().max(1).into())]);
    let mut in_force = None;
    (stretches.iter().zip(ends))
        .flat_map(|(stretch, end)| bar_lines(stretch, ruler.ppq(), end))
        .filter(move |&(_, bytes)| in_force.replace(bytes) != Some(bytes))
        .map(|(tick, bytes)| (ruler.nearest(tick), Meta::Signature, bytes.to_vec()))
}

/// The first bar line of a stretch, or all of them if its bars are split unevenly.
fn bar_lines(stretch: &Stretch, ppq: u16, end: Frac) -> impl Iterator<Item = (Frac, [u8; 4])> {
    let signature = stretch.signature;
    let most = if signature.is_even() { 1 } else { usize::MAX };
    let parts = std::iter::repeat(signature).flat_map(|bar| bar.parts()).take(most);
    parts.scan(stretch.first_tick, move |next, (length, bytes)| {
        let tick = std::mem::replace(next, *next + length * (4 * i64::from(ppq)));
        (tick < end).then_some((tick, bytes))
    })
}

/// Two series in order of their ticks. On one tick the first goes first.
fn merge(
    first: impl Iterator<Item = Entry>,
    second: impl Iterator<Item = Entry>,
) -> impl Iterator<Item = Entry> {
    let (mut first, mut second) = (first.peekable(), second.peekable());
    std::iter::from_fn(move || {
        let is_due = |entry: &Entry| second.peek().is_none_or(|other| entry.0 <= other.0);
        first.next_if(is_due).or_else(|| second.next())
    })
}
