//! Finding positions in a song: those that commands name, and the borders that they wait for.

use ictus_song::Song;
use ictus_time::rhythm::{Level, Section};
use ictus_time::{Frac, Nanos};

use super::refusal::Refusal;
use crate::command::{Place, Timing};

/// Loading shows that a song is exact for this long, so no command may lead further.
const FURTHEST: Nanos = Nanos::from_secs(365 * 86_400);

/// A position from the top up to and including the end.
pub fn find(song: &Song, place: &Place, from: Frac) -> Result<Frac, Refusal> {
    let position = match place {
        Place::Bar { bar, beat } => {
            let bar = i64::try_from(*bar).map_err(|_| Refusal::TooFar)?;
            let missing = match (song.form().position_of(bar, Frac::ONE), song.end()) {
                (Some(start), end) if end != Some(start) => Refusal::NoSuchBeat,
                (_, Some(_)) => Refusal::PastTheEnd,
                _ => Refusal::TooFar,
            };
            song.form().position_of(bar, *beat).ok_or(missing)?
        }
        Place::Quarters(quarters) => quarters.checked_div(4.into()).ok_or(Refusal::TooFar)?,
        Place::Time(time) => song.tempo_map().position_at(*time),
        Place::Section(name) => section_start(song, name, from)?,
    };
    match song.end() {
        Some(end) if position > end => Err(Refusal::PastTheEnd),
        None if song.tempo_map().time_at(position) > FURTHEST => Err(Refusal::TooFar),
        _ => Ok(position),
    }
}

/// The first place from `position` on that `timing` waits for. The song's end is one for all.
pub fn border(song: &Song, timing: Timing, position: Frac) -> Frac {
    let level = match timing {
        Timing::Now => return position,
        Timing::Beat => Level::Beat,
        Timing::Bar => Level::Bar,
        Timing::Section if section_end(song, position).is_some() => Level::Section,
        // A section that never ends would keep the command waiting for ever.
        Timing::Phrase | Timing::Section => Level::Phrase,
    };
    let unit = song.form().unit_at(level, position).span;
    let border = if unit.start == position { position } else { unit.end };
    song.end().map_or(border, |end| border.min(end).max(position))
}

/// Where the section at `position` ends, if it does.
pub fn section_end(song: &Song, position: Frac) -> Option<Frac> {
    let section = section_at(song, position).filter(|section| section.bars().is_some());
    section.map(|section| section.span().end).into_iter().chain(song.end()).min()
}

/// Where a seek to `place` leads, which may be anywhere but the very end.
pub fn seek_target(song: &Song, place: &Place, from: Frac) -> Result<Frac, Refusal> {
    let target = find(song, place, from)?;
    let is_the_end = target.is_positive() && song.end() == Some(target);
    if is_the_end { Err(Refusal::PastTheEnd) } else { Ok(target) }
}

pub fn section_at(song: &Song, position: Frac) -> Option<&Section> {
    song.form().sections().get(song.form().section_at(position)?)
}

/// The next occurrence from `from` on, else the first.
pub fn section_start(song: &Song, name: &str, from: Frac) -> Result<Frac, Refusal> {
    let named = song.form().sections().iter().filter(|section| section.name() == Some(name));
    let mut starts = named.map(|section| section.span().start);
    let first = starts.clone().next().ok_or(Refusal::NoSuchSection)?;
    Ok(starts.find(|&start| start >= from).unwrap_or(first))
}

/// The same bar and beat in another version. Without that beat it is the next bar line, and
/// without that bar, the end.
pub fn same_place(old: &Song, new: &Song, position: Frac) -> Frac {
    let here = old.form().locate(position);
    let found = new.form().position_of(here.bar, here.beat);
    let found = found.or_else(|| new.form().position_of(here.bar + 1, Frac::ONE));
    found.into_iter().chain(new.end()).min().unwrap_or(position)
}
