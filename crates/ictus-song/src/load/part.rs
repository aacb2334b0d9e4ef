//! The keys of a track, laid over a [`Part`].

use std::sync::Arc;

use ictus_time::rhythm::Level;
use ictus_time::{Frac, Nanos};

use super::resources::Resources;
use super::values::{self, OrHint};
use super::{controls, divisions, timeline};
use crate::SongError;
use crate::notation::{Pattern, Polymetric, drum_key, pitches, pitches_among_drums};
use crate::play::{Measure, Music, Pace, Part, PatternLength, Sequence, Target};
use crate::text::{Table, Value};

/// The keys of a track, but for its name and its sound.
pub const KEYS: [&str; 30] = [
    "out",
    "channel",
    "notes",
    "polymetric",
    "file",
    "click",
    "pulse",
    "cycle",
    "step",
    "speed",
    "meter",
    "unit",
    "divisions",
    "velocity",
    "gate",
    "transpose",
    "chance",
    "when",
    "swing",
    "swing_step",
    "delay",
    "mute",
    "program",
    "bank",
    "program_early",
    "cc",
    "nrpn",
    "bend",
    "pressure",
    "sysex",
];
const MUSIC_KEYS: [&str; 5] = ["notes", "polymetric", "file", "click", "pulse"];

/// The largest `delay` either way, and the earliest program change.
const MAX_DELAY: Nanos = Nanos::from_secs(5);
const MAX_PULSES: Frac = Frac::int(96);

/// Lays the keys of `table` over `part`. Keys that are not in [`KEYS`] are passed over.
pub fn apply(part: &mut Part, table: &Table, resources: &mut Resources<'_>) {
    let before = resources.mistakes.count();
    for (keys, hint) in [
        (&MUSIC_KEYS[..], "a track has one source of notes; add another track"),
        (&["cycle", "step"], "give the whole pass or one step, not both"),
    ] {
        resources.attempt(|_| values::at_most_one(table, keys, hint));
    }
    for (key, value) in table.entries() {
        resources.attempt(|resources| apply_key(part, &key.to_ascii_lowercase(), value, resources));
    }
    let meter = resources.attempt(|_| timeline::meter(table, part.meter.as_ref()));
    part.meter = meter.flatten().or(part.meter.take());
    if resources.mistakes.count() == before {
        resources.attempt(|_| settle(part, table));
    }
}

/// Works out and checks what follows from several keys together.
fn settle(part: &mut Part, table: &Table) -> Result<(), SongError> {
    let last_of = |keys: &[&str]| keys.iter().find_map(|key| table.get(key));
    if let Some(cause) = last_of(&["speed", "step", "cycle"]).or(last_of(&MUSIC_KEYS)) {
        part.pace = pace(part).ok_or_else(|| {
            cause
                .error("the cycle's length cannot be held exactly")
                .with_hint("use simpler fractions")
        })?;
    }
    match last_of(&["transpose"]).or(last_of(&MUSIC_KEYS)) {
        Some(cause) => check_transposition(part, cause),
        None => Ok(()),
    }
}

fn apply_key(
    part: &mut Part,
    key: &str,
    value: &Value,
    resources: &mut Resources<'_>,
) -> Result<(), SongError> {
    match key {
        "out" => part.out = resources.output(Some(values::name(value)?))?,
        "channel" => part.written_channel = Some(value.integer(1..=16)? as u8 - 1),
        "notes" => part.set_music(notes(value)?),
        "polymetric" => part.set_music(polymetric(value)?),
        "file" => part.set_music(Music::Sequence(resources.sequence(value)?)),
        "click" if value.boolean()? => part.set_music(Music::Click),
        "click" if matches!(part.music, Music::Click) => part.set_music(Music::Rest),
        "pulse" => part.set_music(pulse(value)?),
        "cycle" => part.length = Some(PatternLength::Cycle(values::measure(value)?)),
        "step" => part.length = Some(PatternLength::Step(values::measure(value)?)),
        "speed" => part.speed = Some(values::positive(value, "\"3/2\"")?),
        "divisions" => part.divisions = Some(divisions::read(value)?),
        "velocity" => part.velocity = Some(values::integers(value, "a velocity", 0..=127)?),
        "gate" => part.gate = Some(values::gates(value)?),
        "transpose" => {
            part.transpose = Some(values::integers(value, "a transposition", -127..=127)?)
        }
        "chance" => part.chance = Some(values::chances(value)?),
        "when" => part.when = Some(values::conditions(value)?),
        "swing" => part.swing.ratio = swing(value)?,
        "swing_step" => part.swing.step = swing_step(value)?,
        "delay" => part.delay = values::time(value, -MAX_DELAY..=MAX_DELAY)?,
        "mute" => part.muted = value.boolean()?,
        "program" => part.patch.program = Some(controls::seven_bits(value)?),
        "bank" => controls::bank(&mut part.patch, value)?,
        "program_early" => part.program_early = values::time(value, Nanos::ZERO..=MAX_DELAY)?,
        "cc" => controls::controllers(part, value)?,
        "nrpn" => controls::parameters(part, value)?,
        "bend" => controls::lane(part, Target::Bend, value)?,
        "pressure" => controls::lane(part, Target::Pressure, value)?,
        "sysex" => part.sysex = controls::sysex(value, resources)?,
        _ => {}
    }
    Ok(())
}

fn notes(value: &Value) -> Result<Music, SongError> {
    let text = value
        .text()
        .map_err(|error| error.with_hint("a pattern is one text: notes = \"c4 e4 g4\""))?;
    let (mut has_two_readings, mut has_notes) = (false, false);
    let mut pattern = Pattern::read(text, values::syntax(value), |atom| {
        let keys = pitches_among_drums(atom)?;
        let is_drum = keys.iter().all(|pitch| pitch.is_drum);
        has_notes |= !is_drum;
        has_two_readings |= is_drum && drum_key(atom).is_none();
        Ok(keys)
    });
    if has_two_readings && has_notes {
        pattern = Pattern::read(text, values::syntax(value), pitches);
    }
    let pattern = pattern.map_err(|error| values::notation_error(value, error))?;
    Ok(Music::Notes(Arc::new(pattern)))
}

fn polymetric(value: &Value) -> Result<Music, SongError> {
    let expression =
        Polymetric::parse(value.text()?).map_err(|error| values::notation_error(value, error))?;
    Ok(Music::Sequence(Arc::new(Sequence::from_polymetric(&expression))))
}

fn pulse(value: &Value) -> Result<Music, SongError> {
    let per_quarter = values::positive(value, "2")?;
    if per_quarter > MAX_PULSES {
        let error = value.error(format!("there are at most {MAX_PULSES} pulses to a quarter note"));
        return Err(error.with_hint("Volcas and Pocket Operators take 2, DIN sync 24"));
    }
    Ok(Music::Pulse(per_quarter))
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

/// How fast the part's patterns go by, if that can be held exactly.
pub fn pace(part: &Part) -> Option<Pace> {
    let (own_length, steps) = match &part.music {
        Music::Notes(notes) => (None, notes.steps()),
        Music::Sequence(sequence) => {
            (Some(sequence.length), sequence.length.checked_mul(4.into())?)
        }
        Music::Rest | Music::Click | Music::Pulse(_) => (None, Frac::ONE),
    };
    let (measure, per_cycle) = match part.length {
        Some(PatternLength::Cycle(measure)) => (measure, Frac::ONE),
        Some(PatternLength::Step(measure)) => (measure, steps),
        None => (own_length.map_or(Measure::Level(Level::Bar), Measure::Length), Frac::ONE),
    };
    let rate = part.speed.unwrap_or(Frac::ONE).checked_div(per_cycle)?;
    Some(match measure {
        Measure::Level(level) => Pace { level: Some(level), rate },
        Measure::Length(length) => Pace { level: None, rate: rate.checked_div(length)? },
    })
}

fn check_transposition(part: &Part, cause: &Value) -> Result<(), SongError> {
    let (Some(transpose), Some((low, high))) = (&part.transpose, part.music.key_range()) else {
        return Ok(());
    };
    let moves = transpose.values().iter().flat_map(|&shift| [(low, shift), (high, shift)]);
    match moves.into_iter().find(|&(key, shift)| !(0..=127).contains(&(i16::from(key) + shift))) {
        Some((key, shift)) => Err(cause
            .error(format!("note {key} transposed by {shift} is out of range"))
            .with_hint("notes are from 0 (c-1) to 127 (g9)")),
        None => Ok(()),
    }
}
