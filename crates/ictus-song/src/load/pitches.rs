//! The patterns that give a track its pitches: `notes`, `degrees` and `tones`.

use std::sync::Arc;

use super::resources::Resources;
use super::values;
use crate::SongError;
use crate::instrument::TrackNames;
use crate::notation::harmony::{self, chord_symbol};
use crate::notation::{AtomError, Pattern, Pitch, Syntax, WrittenPitch};
use crate::notation::{drum_key, pitches, pitches_among_drums};
use crate::play::{Music, Part, WrittenNotes};
use crate::text::Value;

pub const KEYS: [&str; 3] = ["notes", "degrees", "tones"];
const CHORDS_HINT: &str = "chord symbols go in `chords`, and tones = \"x\" plays them";

type Pitches = Arc<Pattern<WrittenPitch>>;

/// Has the part play `pattern`, which is written in `value`.
pub fn set(part: &mut Part, pattern: Pitches, value: &Value) {
    part.set_music(Music::Notes(Arc::clone(&pattern)));
    part.written_notes = Some(Arc::new(WrittenNotes::new(pattern, value)));
}

pub fn notes(
    value: &Value,
    names: &TrackNames,
    resources: &mut Resources<'_>,
) -> Result<Pitches, SongError> {
    let (mut has_two_readings, mut has_notes) = (false, false);
    let (mut are_symbols, mut has_figure) = (true, false);
    let mut pattern = read(value, "c4 e4 g4", |word| {
        let keys = names.pitches(word, pitches_among_drums(word)).map_err(|error| {
            match chord_symbol(word) {
                Ok(_) => error.with_hint(CHORDS_HINT),
                Err(_) => error,
            }
        })?;
        let is_drum = keys.iter().all(|pitch| pitch.is_drum);
        has_notes |= !is_drum;
        has_two_readings |= is_drum && drum_key(word).is_none();
        // Hardly a tune lies in octaves 7 and 9 alone, but many a progression has those figures.
        let figure = word.trim_start_matches(|letter: char| !letter.is_ascii_digit());
        are_symbols = are_symbols && matches!(figure, "" | "7" | "9") && chord_symbol(word).is_ok();
        has_figure |= !figure.is_empty();
        Ok(written(keys))
    });
    if has_two_readings && has_notes {
        pattern = read(value, "c4 e4 g4", |word| names.pitches(word, pitches(word)).map(written));
    }
    if are_symbols && has_figure && pattern.is_ok() {
        let warning = format!("these are single notes, and very high ones; {CHORDS_HINT}");
        resources.warn(value.error(warning).summary());
    }
    pattern
}

pub fn degrees(value: &Value) -> Result<Pitches, SongError> {
    read(value, "0 2 4", |word| harmony::degree(word).map(|degree| [degree]))
}

pub fn tones(value: &Value) -> Result<Pitches, SongError> {
    read(value, "bass x", |word| harmony::tone(word).map(|tone| [tone]))
}

fn written(keys: Vec<Pitch>) -> impl Iterator<Item = WrittenPitch> {
    keys.into_iter().map(WrittenPitch::from)
}

fn read<V: IntoIterator<Item = WrittenPitch>>(
    value: &Value,
    example: &str,
    atom: impl FnMut(&str) -> Result<V, AtomError>,
) -> Result<Pitches, SongError> {
    let hint = || format!("a pattern is one text: {} = \"{example}\"", value.key());
    let text = value.text().map_err(|error| error.with_hint(hint()))?;
    let syntax = Syntax { marks: true, ..values::syntax(value) };
    values::read_pattern(value, text.into(), syntax, atom).map(Arc::new)
}
