//! The harmony stage: from a degree or a tone to keys, by the scale or chord in force.

use std::sync::Arc;

use ictus_time::Frac;
use ictus_time::rhythm::{Grid, Level};

use super::lanes::{self, DiceOf};
use super::note::Step;
use crate::notation::{PitchKind, WrittenPitch, mix};
use crate::play::{Layout, Progression, SectionPart};

/// Gives the keys that `pitch` stands for on `step`. They may lie outside MIDI's range.
#[inline]
pub fn keys(here: &SectionPart<'_>, step: Step, pitch: WrittenPitch, mut emit: impl FnMut(i16)) {
    let octave = || lanes::read(here, &here.part.harmony.octave, DiceOf::Octave, step);
    let mut emit_wide = |key: i32| emit(key.clamp(-1_000, 1_000) as i16);
    let (own, shared, at) = (&here.part.shared, here.shared(), step.span.start);
    match pitch.kind {
        PitchKind::Key | PitchKind::Drum => emit_wide(pitch.number.into()),
        PitchKind::Degree { accidental } => {
            let written = || in_force(here, [&own.scale, &shared.scale], DiceOf::Scale, at);
            let scale = here.query.scale.or_else(written).unwrap_or_default();
            emit_wide(scale.key(pitch.number, octave()) + i32::from(accidental));
        }
        PitchKind::Tone | PitchKind::WholeChord | PitchKind::Bass => {
            if let Some(chord) = in_force(here, [&own.chords, &shared.chords], DiceOf::Chords, at) {
                chord.keys(pitch, octave(), emit_wide);
            }
        }
    }
}

/// The value at a position of the track's own progression, or else of the section's.
#[inline]
fn in_force<T: Copy>(
    here: &SectionPart<'_>,
    [own, shared]: [&Option<Arc<Progression<T>>>; 2],
    dice: DiceOf,
    at: Frac,
) -> Option<T> {
    let dice = shared_dice(here.layout, here.section, here.query.pass.number, dice);
    let word = match own {
        Some(own) => own.at(|| here.cycles_at(Default::default()).count_at(at), dice),
        None => shared.as_ref()?.at(|| bars_into(here.layout, here.section, at), dice),
    };
    word.map(|&(_, value)| value)
}

/// The scale and the chord that the song or its section has at a position, as they are written.
pub fn written_at(layout: &Layout, pass: u64, at: Frac) -> [Option<&str>; 2] {
    let Some(section) = layout.form.section_at(at) else { return [None; 2] };
    let (shared, bars) = (&layout.shared[section], || bars_into(layout, section, at));
    let dice = |dice| shared_dice(layout, section, pass, dice);
    let scale = shared.scale.as_ref().and_then(|scale| scale.at(bars, dice(DiceOf::Scale)));
    let chord = shared.chords.as_ref().and_then(|chords| chords.at(bars, dice(DiceOf::Chords)));
    [scale.map(|(word, _)| &**word), chord.map(|(word, _)| &**word)]
}

/// How many of the song's bars lie between a section's start and a position.
fn bars_into(layout: &Layout, section: usize, at: Frac) -> Frac {
    let grid = Grid::new(&layout.form, section, layout.form.meters(), &layout.divisions[section]);
    grid.unit_at(Level::Bar, at).count_at(at)
}

/// These dice leave out the track's name, so that all tracks agree on a chord chosen by chance.
#[inline]
fn shared_dice(layout: &Layout, section: usize, pass: u64, dice: DiceOf) -> u64 {
    mix(mix(mix(layout.seed, pass), section as u64), dice as u64)
}
