//! The keys of harmony, and those that the song, its sections and its tracks have in common.

use ictus_time::Frac;

use super::lane::Reader;
use super::progressions;
use super::resources::Resources;
use super::values::{self, OrHint};
use crate::SongError;
use crate::notation::harmony::ArpOrder;
use crate::notation::{AtomError, pitches};
use crate::play::{Harmony, SharedKeys, Voicing};
use crate::text::{Table, Value, quoted, suggestion};

/// Of the song, of a section and of a track.
pub const SHARED_KEYS: [&str; 4] = ["scale", "chords", "swing", "swing_step"];
/// Of a track alone.
pub const KEYS: [&str; 6] = ["octave", "top", "voicing", "arp", "arp_step", "arp_octaves"];

/// Lays those keys of `table` that are in [`SHARED_KEYS`] over `keys`.
pub fn apply_shared(keys: &mut SharedKeys, table: &Table, resources: &mut Resources<'_>) {
    let chords = table.get("chords");
    let chords = chords.and_then(|value| resources.attempt(|it| progressions::chords(value, it)));
    keys.chords = chords.or(keys.chords.take());
    keys.scale = resources.key(table, "scale", progressions::scale).or(keys.scale.take());
    keys.swing = resources.key(table, "swing", swing).or(keys.swing);
    keys.swing_step = resources.key(table, "swing_step", swing_step).or(keys.swing_step);
}

/// Sets one of [`KEYS`], and passes over any other.
pub fn apply_key(harmony: &mut Harmony, key: &str, value: &Value) -> Result<(), SongError> {
    match key {
        "octave" => {
            let pattern = &|value: &Value| values::integers(value, "an octave", -1..=9);
            Reader { pattern, range: None }.read_into(&mut harmony.octave, value)
        }
        "top" => {
            let pattern = &|value: &Value| values::patterned(value, top);
            Reader { pattern, range: None }.read_into(&mut harmony.top, value)
        }
        "voicing" => {
            let pattern = &|value: &Value| values::patterned(value, voicing);
            Reader { pattern, range: None }.read_into(&mut harmony.voicing, value)
        }
        "arp" => {
            let pattern = &|value: &Value| values::patterned(value, ArpOrder::parse);
            Reader { pattern, range: None }.read_into(&mut harmony.arp, value)?;
            harmony.arp.take_if(|orders| orders.values().iter().all(Option::is_none));
            Ok(())
        }
        "arp_step" => arp_step(value).map(|step| harmony.arp_step = step),
        "arp_octaves" => {
            let pattern = &|value: &Value| values::integers(value, "a number of octaves", 1..=8);
            Reader { pattern, range: None }.read_into(&mut harmony.arp_octaves, value)
        }
        _ => Ok(()),
    }
}

fn arp_step(value: &Value) -> Result<Frac, SongError> {
    match values::positive(value, "\"1/16\"")? {
        step if step < Frac::int(4) => Ok(step),
        _ => Err(value
            .error("`arp_step` is shorter than four whole notes")
            .with_hint("it is a length: sixteenth notes are \"1/16\"")),
    }
}

fn top(word: &str) -> Result<i16, AtomError> {
    match pitches(word).as_deref() {
        Ok([pitch]) if !pitch.is_drum => Ok(pitch.key.into()),
        _ => Err(AtomError::new(format!("{} is not a note", quoted(word)))
            .with_hint("`top` is one note from c-1 to g9, such as c5, or a pattern of them")),
    }
}

fn voicing(word: &str) -> Result<Voicing, AtomError> {
    match word.to_ascii_lowercase().as_str() {
        "close" => Ok(Voicing::Close),
        "drop2" => Ok(Voicing::Drop2),
        _ => Err(AtomError::new(format!("{} is not a voicing", quoted(word)))
            .with_hint(suggestion(word, &["close", "drop2"]))),
    }
}

fn swing(value: &Value) -> Result<Frac, SongError> {
    const HINT: &str = "0.5 is straight, and \"2/3\" a triplet feel";
    match value.number().or_hint(HINT)? {
        ratio if ratio.is_positive() && ratio < Frac::ONE => Ok(ratio),
        _ => Err(value.error("`swing` lies between 0 and 1").with_hint(HINT)),
    }
}

fn swing_step(value: &Value) -> Result<Frac, SongError> {
    match values::positive(value, "\"1/8\"")? {
        step if step <= Frac::ONE => Ok(step),
        _ => Err(value
            .error("`swing_step` is a whole note at most")
            .with_hint("it is a length: eighth notes are \"1/8\"")),
    }
}
