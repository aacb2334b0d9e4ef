//! The keys of a track, laid over a [`Part`].

use std::sync::Arc;

use ictus_time::{Frac, Nanos};

use super::lane::Reader;
use super::resources::Resources;
use super::values::MAX_DELAY;
use super::{
    controls, divisions, file_track, harmony, instrument, marks, pitches, timeline, transform,
    values,
};
use crate::SongError;
use crate::notation::Polymetric;
use crate::play::{Chase, Humanize, Measure, Music, Pace, Part, PatternLength, Sequence, Target};
use crate::text::{Table, Value};

/// The keys of a track, but for its name, its harmony, its swing and its sound.
pub const KEYS: &[&str] = &[
    "out",
    "channel",
    "notes",
    "degrees",
    "tones",
    "transform",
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
    "accent",
    "gate",
    "transpose",
    "chance",
    "when",
    "delay",
    "humanize",
    "mute",
    "instrument",
    "param",
    "program",
    "bank",
    "program_early",
    "cc",
    "nrpn",
    "bend",
    "pressure",
    "sysex",
    "chase",
    "part",
    "length",
    "port",
];
const MUSIC_KEYS: [&str; 7] = ["notes", "degrees", "tones", "polymetric", "file", "click", "pulse"];

const MAX_HUMANIZED_TIME: Nanos = Nanos::from_millis(500);
const MAX_PULSES: Frac = Frac::int(96);

/// Lays the keys of `table` over `part`. Those of its name and sound are passed over.
pub fn apply(part: &mut Part, table: &Table, resources: &mut Resources<'_>) {
    let before = resources.mistakes.count();
    for (keys, hint) in [
        (&MUSIC_KEYS[..], "a track has one source of notes; add another track"),
        (&["cycle", "step"], "give the whole pass or one step, not both"),
    ] {
        resources.attempt(|_| values::at_most_one(table, keys, hint));
    }
    for (key, value) in table.entries() {
        resources.attempt(|resources| {
            apply_key(part, (&key.to_ascii_lowercase(), value), table, resources)
        });
    }
    let has = |keys: &[&str]| keys.iter().any(|key| table.get(key).is_some());
    if has(&pitches::KEYS)
        && !part.names.are_unknown
        && let Some(notes) = &part.written_notes
    {
        part.marks = resources.attempt(|_| marks::read(notes, &part.names)).flatten();
    }
    if has(&pitches::KEYS) || has(&["transform"]) {
        resources.attempt(|resources| transform::apply(part, resources));
    }
    harmony::apply_shared(&mut part.shared, table, resources);
    let meter = resources.attempt(|_| timeline::meter(table, part.meter.as_ref()));
    part.meter = meter.flatten().or(part.meter.take());
    if resources.mistakes.count() == before {
        resources.attempt(|resources| {
            file_track::choose(part, table, resources)?;
            settle(part, table)
        });
    }
}

/// Works out and checks what follows from several keys together.
fn settle(part: &mut Part, table: &Table) -> Result<(), SongError> {
    part.setting_delay = *part.note_delays().start();
    let last_of = |keys: &[&str]| keys.iter().find_map(|key| table.get(key));
    if let Some(cause) =
        last_of(&["speed", "step", "cycle", "length", "part"]).or(last_of(&MUSIC_KEYS))
    {
        part.pace = pace(part).ok_or_else(|| {
            cause
                .error("the cycle's length cannot be held exactly")
                .with_hint("use simpler fractions")
        })?;
    }
    match last_of(&["transpose", "part", "length"]).or(last_of(&MUSIC_KEYS)) {
        Some(cause) if !part.moves_pitches() => check_transposition(part, cause),
        _ => Ok(()),
    }
}

fn apply_key(
    part: &mut Part,
    (key, value): (&str, &Value),
    table: &Table,
    resources: &mut Resources<'_>,
) -> Result<(), SongError> {
    match key {
        "notes" | "param" | "program" if part.names.are_unknown => {}
        "out" => part.out = resources.output(Some(values::name(value)?))?,
        "channel" => part.written_channel = Some(value.integer(1..=16)? as u8 - 1),
        "notes" => pitches::set(part, pitches::notes(value, &part.names, resources)?, value),
        "degrees" => pitches::set(part, pitches::degrees(value)?, value),
        "tones" => pitches::set(part, pitches::tones(value)?, value),
        "transform" => part.transform = transform::read(value)?,
        "polymetric" => part.set_music(polymetric(value)?),
        "file" => {
            part.set_music(Music::Sequence(resources.sequence(value)?));
            part.file_keys.whole = None;
        }
        "part" => part.file_keys.part = Some(value.text()?.trim().into()),
        "length" => part.file_keys.length = Some(file_track::length(value)?),
        "port" => file_track::ports(part, value, resources)?,
        "chase" => {
            part.chase = if value.boolean()? { Chase::SysExAndNotes } else { Chase::Nothing }
        }
        "click" if value.boolean()? => part.set_music(Music::Click),
        "click" if matches!(part.music, Music::Click) => part.set_music(Music::Rest),
        "pulse" => part.set_music(pulse(value)?),
        "cycle" => part.length = Some(PatternLength::Cycle(values::measure(value)?)),
        "step" => part.length = Some(PatternLength::Step(values::measure(value)?)),
        "speed" => part.speed = Some(values::positive(value, "\"3/2\"")?),
        "divisions" => part.divisions = Some(divisions::read(value)?),
        "velocity" | "accent" | "gate" | "transpose" | "chance" | "when" | "delay" => {
            note_lane(part, key, value)?;
        }
        "humanize" => part.humanize = humanize(value, part.humanize)?,
        "mute" => part.muted = value.boolean()?,
        "program" => instrument::program(part, value, table, resources)?,
        "param" => instrument::parameters(part, value)?,
        "bank" => controls::bank(&mut part.patch, value)?,
        "program_early" => part.program_early = values::time(value, Nanos::ZERO..=MAX_DELAY)?,
        "cc" => controls::controllers(part, value)?,
        "nrpn" => controls::parameters(part, value)?,
        "bend" => controls::lane(part, Target::Bend, value)?,
        "pressure" => controls::lane(part, Target::Pressure, value)?,
        "sysex" => part.sysex = controls::sysex(value, resources)?,
        _ => harmony::apply_key(&mut part.harmony, key, value)?,
    }
    Ok(())
}

/// Reads one of the lanes that are read at each note.
fn note_lane(part: &mut Part, key: &str, value: &Value) -> Result<(), SongError> {
    match key {
        "velocity" | "accent" => {
            let lane = if key == "accent" { &mut part.accent } else { &mut part.velocity };
            let pattern = &|value: &Value| values::integers(value, "a velocity", 0..=127);
            Reader { pattern, range: Some([1, 127]) }.read_into(lane, value)
        }
        "transpose" => {
            let pattern = &|value: &Value| values::integers(value, "a transposition", -127..=127);
            Reader { pattern, range: None }.read_into(&mut part.transpose, value)
        }
        "chance" => Reader { pattern: &values::chances, range: Some([Frac::ZERO, Frac::ONE]) }
            .read_into(&mut part.chance, value),
        "gate" => Reader { pattern: &values::gates, range: None }.read_into(&mut part.gate, value),
        "when" => {
            Reader { pattern: &values::conditions, range: None }.read_into(&mut part.when, value)
        }
        _ => {
            let pattern = &|value: &Value| values::times(value, MAX_DELAY);
            Reader { pattern, range: None }.read_into(&mut part.delay, value)
        }
    }
}

/// As in a lane, braces give the whole table and dotted keys change the one `before`.
fn humanize(value: &Value, before: Humanize) -> Result<Humanize, SongError> {
    let hint = "write humanize = { time = \"8ms\", velocity = 10 }";
    let table = value.table().map_err(|error| error.with_hint(hint))?;
    table.allow(&["time", "velocity"])?;
    let mut humanize = if value.is_in_braces() { Humanize::default() } else { before };
    if let Some(time) = table.get("time") {
        humanize.time = values::time(time, Nanos::ZERO..=MAX_HUMANIZED_TIME)?;
    }
    if let Some(velocity) = table.get("velocity") {
        humanize.velocity = controls::seven_bits(velocity)?;
    }
    Ok(humanize)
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

/// How fast the part's patterns go by, if that can be held exactly.
pub fn pace(part: &Part) -> Option<Pace> {
    let (own_length, steps) = match &part.music {
        Music::Notes(notes) => (None, notes.steps()),
        Music::Sequence(sequence) => {
            (Some(sequence.length), sequence.length.checked_mul(4.into())?)
        }
        Music::Rest | Music::Click | Music::Pulse(_) => (None, Frac::ONE),
    };
    let own = own_length.map(|length| PatternLength::Cycle(Measure::Length(length)));
    let length = part.length.or(own).unwrap_or(PatternLength::BAR);
    length.pace(steps, part.speed.unwrap_or(Frac::ONE))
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
