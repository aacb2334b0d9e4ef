//! The notes that a track plays from the top of the song, up to where it repeats or ends.

use std::cell::Cell;
use std::sync::Arc;

use ictus_time::rhythm::{Divisions, Form, MeterMap};
use ictus_time::{Frac, Span, TempoMap};

use super::error::TimebaseError;
use crate::notation::PitchKind;
use crate::notation::harmony::ArpOrder;
use crate::play::{Blend, Lane, Music, Pace, Part, Progression, SectionPart, stages};
use crate::{Event, Gate, Message, Pass, Song, Track};

/// The most notes, and the most cycles, in one passage.
const MAX_COUNT: usize = 1 << 20;

pub(super) struct Passage {
    /// In order of onset.
    pub notes: Vec<Note>,
    /// The track's step, which becomes the unit of its fields.
    pub step: Frac,
    pub length: Frac,
}

#[derive(Clone, Copy)]
pub(super) struct Note {
    pub span: Span,
    pub key: u8,
    pub style: Style,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Style {
    /// From 1.
    pub channel: u8,
    pub velocity: u8,
    /// How many hundredths of its length the note is cut short by; negative if it lasts longer.
    pub staccato: i64,
}

impl Passage {
    /// One period of a track that repeats exactly.
    pub fn repeating(song: &Song, track: &Track) -> Result<Self, TimebaseError> {
        let irregular = |reason| TimebaseError::Irregular { track: track.name().into(), reason };
        if song.form().sections().len() > 1 {
            return Err(irregular("it begins afresh in each section"));
        }
        let here = track.section_part(0, Pass::default());
        let cycle = steady_cycle(&here).ok_or_else(|| irregular("its steps change in length"))?;
        let cycles = period(here.part)
            .ok_or_else(|| irregular("it uses chance, `when` or a lane with its own time"))?;
        let mut length = cycle.checked_mul(cycles);
        if let Some(harmony) = harmony_period(&here).map_err(irregular)? {
            length = length.and_then(|length| length.checked_lcm(harmony));
        }
        if !here.swing().is_straight() {
            let bar =
                steady_bar(here.meters).ok_or_else(|| irregular("it swings in changing bars"))?;
            length = length.and_then(|length| length.checked_lcm(bar));
        }

        // Freed from the bars, the pattern can be followed past the end of a short song.
        let part = Part { pace: Pace::new(None, cycle.recip()), ..here.part.clone() };
        let here = SectionPart { part: &part, span: Span::new(Frac::ZERO, Form::ENDLESS), ..here };
        let length = length.ok_or(TimebaseError::TooLong)?;
        let is_tied_over = Cell::new(false);
        let passage = Self::gather(song, track, length, |span, emit| {
            stages::play(&here, span, &mut |event| {
                is_tied_over
                    .update(|so| so || part.has_slides() && event.at + event.length > length);
                emit(event);
            });
        });
        if is_tied_over.get() {
            Err(irregular("its last note is tied to its first"))
        } else {
            passage
        }
    }

    /// All that a track plays of its `notes` before `end`.
    pub fn whole(song: &Song, track: &Track, end: Frac) -> Result<Self, TimebaseError> {
        Self::gather(song, track, end, |span, emit| {
            track.query(span, Pass::default().into(), |event| {
                let part = track.part_at(event.at);
                if !part.muted && matches!(part.music, Music::Notes(_)) {
                    emit(event);
                }
            });
        })
    }

    fn gather(
        song: &Song,
        track: &Track,
        length: Frac,
        query: impl Fn(Span, &mut dyn FnMut(Event)),
    ) -> Result<Self, TimebaseError> {
        let (cycle, steps) = match (track.cycle_at(Frac::ZERO), &track.part_at(Frac::ZERO).music) {
            (Some(cycle), Music::Notes(notes)) => (cycle.length(), notes.steps()),
            _ => (Frac::ONE, 4.into()),
        };
        let mut notes = Vec::new();
        // A cycle at a time, so that a track that is too long is found out early.
        for index in 0..length.div_ceil(cycle) {
            if notes.len().max(index as usize) > MAX_COUNT {
                return Err(TimebaseError::TooLong);
            }
            let span = Span::new(cycle * index, length.min(cycle * (index + 1)));
            query(span, &mut |event| notes.extend(Note::of(event, length, song.tempo_map())));
        }
        notes.sort_by_key(|note| note.span.start);
        Ok(Self { notes, step: cycle / steps, length })
    }
}

impl Note {
    /// The note of `event`, if it is one. What lies past `limit` becomes legato.
    fn of(event: Event, limit: Frac, tempo_map: &TempoMap) -> Option<Self> {
        let Message::Note { key, velocity, gate } = event.message else { return None };
        let span = Span::new(event.at, limit.min(event.at + event.length));
        let share = match gate {
            Gate::Until(end) => (end - event.at) / span.length(),
            Gate::For(time) => {
                Frac::new(time.0, (tempo_map.time_at(span.end) - tempo_map.time_at(span.start)).0)
            }
        };
        let staccato = ((Frac::ONE - share) * 100).floor().clamp(-1_000, 99);
        Some(Self { span, key, style: Style { channel: event.channel + 1, velocity, staccato } })
    }
}

/// The length of every bar, if there is only one.
fn steady_bar(meters: &MeterMap) -> Option<Frac> {
    meters.like_bars(0).is_none().then(|| meters.bar(0).length)
}

/// The length of every cycle, if there is only one.
fn steady_cycle(here: &SectionPart) -> Option<Frac> {
    let pace @ Pace { level, rate, .. } = here.part.pace;
    let Some(level) = level else { return Some(rate.recip()) };
    steady_bar(here.meters)?;
    let units = pace.counted(here.grid()).units(level, here.span).take(Divisions::MAX_PERIOD);
    let mut lengths = units.map(|unit| unit.whole.length());
    let first = lengths.next()?;
    lengths.all(|length| length == first).then(|| first / rate)
}

/// The length after which the scales or chords that a part follows repeat, if they change at all.
fn harmony_period(here: &SectionPart) -> Result<Option<Frac>, &'static str> {
    fn of<T: Copy>(progression: Option<&Progression<T>>) -> Option<Option<u64>> {
        progression
            .filter(|it| !it.is_constant())
            .map(|it| it.period().filter(|_| it.has_opening()))
    }
    let (Music::Notes(notes), own) = (&here.part.music, &here.part.shared) else { return Ok(None) };
    let (bars, is_own) = match notes.values().first().map(|pitch| pitch.kind) {
        None | Some(PitchKind::Key | PitchKind::Drum) => return Ok(None),
        Some(PitchKind::Degree { .. }) => (of(here.scale()), own.scale.is_some()),
        Some(_) => (of(here.chords()), own.chords.is_some()),
    };
    let Some(bars) = bars else { return Ok(None) };
    let bars = bars.ok_or("its harmony is left to chance, or opens with a rest")?;
    let meters = if is_own { here.meters } else { here.layout.form.meters() };
    let bar = steady_bar(meters).ok_or("its harmony follows bars that change in length")?;
    Ok(Some(bar * bars as i64))
}

/// The cycles after which the notes and all that shapes them repeat.
fn period(part: &Part) -> Option<Frac> {
    /// A lane with time of its own does not repeat with the notes.
    fn of<T: Blend>(lane: &Option<Arc<Lane<T>>>) -> Option<u64> {
        lane.as_ref().map_or(Some(1), |lane| lane.period().filter(|_| lane.pace.is_none()))
    }
    let Music::Notes(notes) = &part.music else { return None };
    let marks = || part.marks.iter().flat_map(|table| &table.marks);
    let chances = part.chance.iter().flat_map(|chance| chance.values());
    let mut chances = chances.chain(marks().filter_map(|marks| marks.chance.as_ref()));
    let harmony = &part.harmony;
    let wanders = part.humanize.velocity > 0
        || marks().any(|marks| marks.when.is_some())
        || harmony.arp.iter().any(|arp| arp.values().contains(&Some(ArpOrder::Random)))
        || part.chance.as_ref().is_some_and(|chance| chance.stepped().is_none());
    if wanders || part.when.is_some() || !chances.all(|chance| chance.is_integer()) {
        return None;
    }
    [notes.period(), of(&part.velocity), of(&part.transpose), of(&part.gate), of(&part.chance)]
        .into_iter()
        .chain([&part.accent, &harmony.octave, &harmony.top, &harmony.arp_octaves].map(of))
        .chain([of(&harmony.voicing), of(&harmony.arp)])
        .try_fold(Frac::ONE, |all, period| all.checked_lcm(Frac::int(period?.try_into().ok()?)))
}
