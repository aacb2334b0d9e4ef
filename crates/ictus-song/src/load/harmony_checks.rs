//! What is wrong with a track's harmony once its sections are known: notes beyond MIDI's range,
//! and keys that can have no effect.

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

use super::resources::Resources;
use super::tracks::TrackDraft;
use super::{harmony, pitches, values};
use crate::notation::harmony::Scale;
use crate::notation::{NotationError, Pattern, PitchKind, WrittenPitch};
use crate::play::{Lane, Music, Part, Query, SectionPart};
use crate::text::quoted;
use crate::{SongError, Track};

/// The most notes that an arpeggio looks through to find the chords that are under way.
const MAX_ARP_NOTES: u64 = 4_096;
const RANGE_HINT: &str = "notes are from 0 (c-1) to 127 (g9)";

pub fn check(
    draft: &TrackDraft,
    track: &Track,
    resources: &mut Resources<'_>,
) -> Result<(), SongError> {
    let has =
        |test: fn(PitchKind) -> bool| draft.parts.iter().any(|part| kind(part).is_some_and(test));
    let has_notes = draft.parts.iter().any(|part| matches!(part.music, Music::Notes(_)));
    let has_degrees = has(|kind| matches!(kind, PitchKind::Degree { .. }));
    let has_tones = has(is_tone);
    let has_arp = draft.parts.iter().any(|part| part.harmony.arp.is_some());
    let (mut seen, mut warnings, mut has_chords) = (HashSet::new(), Vec::new(), false);
    let sections = track.layout.form.sections().len();
    for section in (0..sections).take_while(|_| has_degrees || has_tones || has_arp) {
        let here = track.section_part(section, Query::default());
        let Music::Notes(notes) = &here.part.music else { continue };
        let part = here.range.part as usize;
        if !seen.insert((part, Arc::as_ptr(&here.layout.shared[section]), here.range.plays)) {
            continue;
        }
        let (follows_chords, is_plain) = match kind(here.part) {
            None | Some(PitchKind::Key | PitchKind::Drum) => {
                (false, here.part.harmony.arp.is_none())
            }
            Some(kind) => (is_tone(kind), false),
        };
        has_chords |= follows_chords && here.chords().is_some();
        if here.range.plays && !is_plain {
            check_arpeggio(&here, notes).map_err(|message| {
                let hint = "give the long notes and the many short ones a track each";
                draft.error(part, &["arp"], message, resources).with_hint(hint)
            })?;
            warnings.extend(check_range(&here, notes, draft)?.filter(|_| warnings.is_empty()));
        }
    }
    let mut warn = |keys: &[&str], is_used: bool, why: &str| {
        let parts = (0..draft.parts.len()).take_while(|_| !is_used);
        if let Some(value) = parts.filter_map(|part| draft.value(part, keys)).next() {
            warnings.push(value.key_error(format!("{} has no effect: {why}", quoted(value.key()))));
        }
    };
    warn(&["tones"], has_chords || !has_tones, "there are no `chords` to take them from");
    warn(&["scale"], has_degrees, "it acts on `degrees`, and this track has none");
    warn(&["chords"], has_tones, "add tones = \"x\" to play them");
    warn(
        &["octave"],
        has_degrees || has_tones,
        "it acts on `degrees` and `tones`; use `transpose`",
    );
    warn(&harmony::KEYS[1..], has_notes, "it acts on `notes`, `degrees` and `tones`");
    warnings.iter().for_each(|warning| resources.warn(warning.summary()));
    Ok(())
}

/// What the first word of a part's pattern counts. The others are of its sort.
fn kind(part: &Part) -> Option<PitchKind> {
    let Music::Notes(notes) = &part.music else { return None };
    notes.values().first().map(|pitch| pitch.kind)
}

fn is_tone(kind: PitchKind) -> bool {
    matches!(kind, PitchKind::Tone | PitchKind::WholeChord | PitchKind::Bass)
}

fn check_arpeggio(here: &SectionPart<'_>, notes: &Pattern<WrittenPitch>) -> Result<(), String> {
    let cycles = notes.longest().ceil().unsigned_abs() + 1;
    let count = notes.most_events().saturating_mul(cycles).saturating_mul(here.keys_a_step());
    if here.part.harmony.arp.is_none() || count <= MAX_ARP_NOTES {
        return Ok(());
    }
    Err(format!(
        "up to {count} notes begin around its longest, and with `arp` the limit is {MAX_ARP_NOTES}"
    ))
}

/// Refuses a word that is out of range whatever holds when it plays, and gives a warning for one
/// that may be.
fn check_range(
    here: &SectionPart<'_>,
    notes: &Pattern<WrittenPitch>,
    draft: &TrackDraft,
) -> Result<Option<SongError>, SongError> {
    let Some(value) = draft.value(here.range.part as usize, &pitches::KEYS) else {
        return Ok(None);
    };
    // What a transform or a mark adds is not in the written words.
    if here.part.moves_pitches() {
        return Ok(None);
    }
    let ([down, up, climb], mut warning) = (moves(here.part), None);
    for (atom, pitch) in outermost(notes) {
        let Some([low, high]) = key_range(here, pitch) else { continue };
        let (low, high) = (low + down, high + up);
        let error = |verb: &str, key: i32| {
            let message = format!("this {verb} note {key}, which is out of range");
            let hint = Some(RANGE_HINT.into());
            values::notation_error(value, NotationError { range: notes.place(atom), message, hint })
        };
        match (low, high + climb) {
            (128.., _) => return Err(error("comes to", low)),
            _ if high < 0 => return Err(error("comes to", high)),
            (key @ ..0, _) | (_, key @ 128..) => warning = Some(error("can come to", key)),
            _ => {}
        }
    }
    Ok(warning)
}

/// Whether the bounds on a part's notes, with its transform and marks, go past MIDI's range.
pub fn may_leave_range(here: &SectionPart<'_>, notes: &Pattern<WrittenPitch>) -> bool {
    let (part, [down, up, climb]) = (here.part, moves(here.part));
    let reach = part.transform.as_ref().map_or([0; 2], |transform| transform.chain.reach());
    let marked =
        part.marks.iter().flat_map(|table| &table.marks).filter_map(|marks| marks.transpose);
    let (down, up) =
        marked.fold((down, up), |(down, up), shift| (down.min(shift.into()), up.max(shift.into())));
    let moved = |(_, pitch): (u32, WrittenPitch)| reach.map(|amount| pitch.plus(amount));
    let mut ranges = outermost(notes).flat_map(moved).filter_map(|pitch| key_range(here, pitch));
    ranges.any(|[low, high]| low + down < 0 || high + up + climb > 127)
}

/// The lowest and highest `transpose`, and how far an arpeggio climbs.
fn moves(part: &Part) -> [i32; 3] {
    let shifts = || possible(&part.transpose).map(|shift| i32::from(shift.unwrap_or(0)));
    let (down, up) = (shifts().min().unwrap_or(0), shifts().max().unwrap_or(0));
    let octaves = possible(&part.harmony.arp_octaves).flatten().max();
    let climb =
        octaves.filter(|_| part.harmony.arp.is_some()).map_or(0, |most| 12 * (i32::from(most) - 1));
    [down, up, climb]
}

/// The lowest and the highest value of each kind, with their indexes.
fn outermost(notes: &Pattern<WrittenPitch>) -> impl Iterator<Item = (u32, WrittenPitch)> {
    let mut found = BTreeMap::new();
    for atom @ (_, pitch) in (0..).zip(notes.values().iter().copied()) {
        let [low, high] = found.entry(pitch.kind).or_insert([atom; 2]);
        if pitch < low.1 {
            *low = atom;
        } else if pitch > high.1 {
            *high = atom;
        }
    }
    found.into_values().flatten()
}

/// The lowest and the highest key that `pitch` can stand for, if it ever sounds.
fn key_range(here: &SectionPart<'_>, pitch: WrittenPitch) -> Option<[i32; 2]> {
    let harmony = &here.part.harmony;
    let mut keys = Vec::new();
    for octave in possible(&harmony.octave) {
        match pitch.kind {
            PitchKind::Key | PitchKind::Drum => keys.push(pitch.number.into()),
            PitchKind::Degree { accidental } => {
                let written = here.scale().into_iter().flat_map(|scale| scale.words());
                let default = here.scale().is_none_or(|it| !it.has_opening()).then(Scale::default);
                let scales = written.map(|&(_, scale)| scale).chain(default);
                keys.extend(scales.map(|it| it.key(pitch.number, octave) + i32::from(accidental)));
            }
            PitchKind::Tone | PitchKind::WholeChord | PitchKind::Bass => {
                for (_, chord) in here.chords()?.words() {
                    chord.keys(pitch, octave, |key| keys.push(key));
                }
            }
        }
    }
    let (low, high) = (*keys.iter().min()?, *keys.iter().max()?);
    let voiced = |top: Option<i16>| match top.filter(|_| pitch.kind.is_voiced()) {
        Some(top) => [i32::from(top) - 11, top.into()],
        None => [low, high],
    };
    let keys = || possible(&harmony.top).flat_map(voiced);
    Some([keys().min()?, keys().max()?])
}

/// The lowest and highest value of a lane, and `None` unless it is sure to have one.
fn possible(lane: &Option<Arc<Lane<i16>>>) -> impl Iterator<Item = Option<i16>> {
    let values = lane.as_ref().map_or(&[][..], |lane| lane.values());
    let may_rest = lane.as_ref().is_none_or(|lane| lane.as_constant().is_none());
    let extremes = [values.iter().min(), values.iter().max()].into_iter().flatten();
    extremes.copied().map(Some).chain(may_rest.then_some(None))
}
