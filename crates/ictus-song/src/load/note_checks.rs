//! What is wrong with a track's transforms and marks once its sections are known.

use std::cell::Cell;
use std::collections::{BTreeSet, HashSet};
use std::sync::Arc;

use ictus_time::{Frac, Span};

use super::harmony_checks::may_leave_range;
use super::resources::Resources;
use super::tracks::TrackDraft;
use crate::play::{Music, OutOfRange, Part, Query, SectionPart, Target, stages};
use crate::{SongError, Track};

/// About how many notes of one section, and of one track, are tried.
const NOTES_A_SECTION: u64 = 2_048;
const NOTES_A_TRACK: u64 = 16_384;
const MOST_CYCLES: u64 = 64;

pub fn check(
    draft: &TrackDraft,
    track: &Track,
    resources: &mut Resources<'_>,
) -> Result<(), SongError> {
    let mut warned = BTreeSet::new();
    for part in &draft.parts {
        let (Some(table), Some(notes)) = (&part.marks, &part.written_notes) else { continue };
        let has_lane = |target| part.controllers.iter().any(|known| known.target == target);
        for (&target, place) in table.locked.iter().zip(&table.lock_places) {
            if !has_lane(target) && warned.insert(target) {
                let message = format!(
                    "this lock has nothing to return to, so it stays; give the track its own value, as in {}",
                    example_lane(target)
                );
                resources.warn(notes.value.error_within(place.clone(), message).summary());
            }
        }
    }
    if let Some(transform) = draft.parts.iter().find_map(|part| part.transform.as_ref())
        && draft.parts.iter().all(|part| part.written_notes.is_none())
    {
        let message = "`transform` has no effect: it acts on `notes`, `degrees` and `tones`";
        resources.warn(transform.value.key_error(message).summary());
    }
    if draft.parts.iter().any(Part::moves_pitches) { check_range(track, resources) } else { Ok(()) }
}

fn example_lane(target: Target) -> String {
    match target {
        Target::Control(number) => format!("cc.{number} = 64"),
        Target::Nrpn(number) => format!("nrpn.{number} = 0"),
        Target::Pair { .. } | Target::CoarseNrpn(_) => "param.NAME = 0".into(),
        Target::Bend => "bend = 0".into(),
        Target::Pressure => "pressure = 0".into(),
    }
}

/// Plays the opening of each section, since what a transform adds to a note depends on where the two
/// meet. A note that leaves MIDI's range is refused, or warned of if chance has put it there.
fn check_range(track: &Track, resources: &mut Resources<'_>) -> Result<(), SongError> {
    let (mut seen, mut tried) = (HashSet::new(), 0);
    for section in 0..track.layout.form.sections().len() {
        let here = track.section_part(section, Query::default());
        let (Music::Notes(pattern), Some(notes)) = (&here.part.music, &here.part.written_notes)
        else {
            continue;
        };
        let keys = (here.range.part, Arc::as_ptr(&here.layout.shared[section]));
        if tried > NOTES_A_TRACK
            || !here.range.plays
            || !seen.insert(keys)
            || !here.part.moves_pitches()
            || !may_leave_range(&here, pattern)
        {
            continue;
        }
        let cycles = (NOTES_A_SECTION / pattern.most_events().max(1)).clamp(1, MOST_CYCLES);
        let Some(note) = first_out_of_range(&here, cycles, &mut tried) else { continue };
        let (bar, key) = (track.locate(note.at).bar, note.key);
        let message = format!("in bar {bar} this comes to note {key}, which is out of range");
        let error = notes.value.error_within(pattern.place(note.atom), message);
        if pattern.period().is_some() {
            return Err(error.with_hint("notes are from 0 (c-1) to 127 (g9)"));
        }
        resources.warn(format!("{}; such notes are dropped", error.summary()));
        break;
    }
    Ok(())
}

fn first_out_of_range(here: &SectionPart<'_>, cycles: u64, tried: &mut u64) -> Option<OutOfRange> {
    // Controllers have no bearing on this, and a curve takes long to play.
    let part = &Part { controllers: Arc::default(), ..here.part.clone() };
    let first = Cell::new(None::<OutOfRange>);
    let keep = |note: OutOfRange| {
        first.set(first.get().filter(|first| first.at <= note.at).or(Some(note)))
    };
    let here = SectionPart { part, out_of_range: Some(&keep), ..*here };
    let (map, mut start) = (here.cycles(), here.span.start);
    let most = *tried + NOTES_A_SECTION;
    for cycle in 1..=cycles as i64 {
        if first.get().is_some() || start >= here.span.end || *tried > most {
            break;
        }
        let end =
            map.position_of(map.head_start() + cycle).min(here.span.end).min(start + Frac::int(64));
        stages::play(&here, Span::new(start, end), &mut |_| *tried += 1);
        (start, *tried) = (end, *tried + 1);
    }
    first.get()
}
