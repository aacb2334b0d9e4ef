//! The keys that give names and use them: `instrument`, `kit`, `param` and `program`.

use std::path::PathBuf;
use std::sync::Arc;

use ictus_time::Frac;

use super::controls;
use super::resources::Resources;
use super::values::OrHint;
use crate::SongError;
use crate::instrument::{self, Address, Definition, TrackNames};
use crate::notation::AtomError;
use crate::play::{Part, Target};
use crate::text::{Mistakes, Table, Value, quoted};

/// The most names that a `kit` gives to notes.
const MAX_KIT_NAMES: usize = 1_024;

/// The names for a track with these tables. They hold for the keys of all of them, so a later
/// `instrument` or `kit` changes what an earlier `notes` means.
pub fn names(layers: &[&Table], resources: &mut Resources<'_>) -> TrackNames {
    let names = resources.attempt(|resources| read_names(layers, resources));
    names.unwrap_or(TrackNames { are_unknown: true, ..TrackNames::default() })
}

fn read_names(layers: &[&Table], resources: &mut Resources<'_>) -> Result<TrackNames, SongError> {
    let last = |key| layers.iter().rev().find_map(|table| table.get(key));
    let instrument = last("instrument").map(|value| definition(value, resources)).transpose()?;
    let program = last("program").filter(|value| !is_number(value));
    let program = program.and_then(|name| instrument.as_ref()?.programs.get(name.text().ok()?));
    let program = program.copied();

    let kits = layers.iter().filter_map(|table| table.get("kit")?.as_table());
    let mut kit = Vec::new();
    for (name, value) in kits.flat_map(Table::entries) {
        if kit.len() == MAX_KIT_NAMES {
            return Err(value.key_error(format!("a kit has at most {MAX_KIT_NAMES} names")));
        }
        let note = is_number(value).then(|| controls::seven_bits(value)).transpose()?;
        kit.push((name.trim().to_owned(), note));
    }
    Ok(TrackNames { instrument, program, kit: kit.into(), are_unknown: false })
}

/// Whether a section's table changes what the names in the track's own keys mean.
pub fn changes_names(table: &Table, before: &TrackNames) -> bool {
    let has = |key| table.get(key).is_some();
    has("instrument")
        || kit_values(table).any(is_number)
        || has("kit") && before.kit.iter().any(|(_, note)| note.is_some())
        || (has("program") || has("kit")) && before.instrument.is_some()
}

/// Whether `table` has a `kit` that only gives names to notes, and so chooses no sound.
pub fn only_names_notes(table: &Table) -> bool {
    kit_values(table).next().is_some() && kit_values(table).all(is_number)
}

fn kit_values(table: &Table) -> impl Iterator<Item = &Value> {
    let kit = table.get("kit").and_then(Value::as_table);
    kit.into_iter().flat_map(Table::entries).map(|(_, value)| value)
}

/// Whether the value is a number, with or without quotes, and so names neither a file nor a patch.
pub fn is_number(value: &Value) -> bool {
    value.text().is_ok_and(|text| text.trim().parse::<Frac>().is_ok())
}

fn definition(value: &Value, resources: &mut Resources<'_>) -> Result<Arc<Definition>, SongError> {
    let written = value.path(resources.folder())?;
    if let Some(known) = resources.tables.instruments.get(&written) {
        return Ok(Arc::clone(known));
    }
    let beside_song = instrument::is_definition(&written).then(|| resources.read(value));
    let file = match beside_song {
        Some(Ok(file)) => file,
        unreadable => {
            let path = look_up(value, resources)
                .map_err(|unknown| unreadable.and_then(Result::err).unwrap_or(unknown))?;
            resources.read_at(&path, value)?
        }
    };
    let triggers = instrument::triggers_beside(file.path());
    let triggers = triggers.and_then(|path| resources.read_at(&path, value).ok());
    let triggers = triggers.as_ref().map(|it| (it.path().to_string_lossy(), it.bytes()));
    let triggers = triggers.as_ref().map(|(name, bytes)| (&**name, *bytes));
    let definition = Definition::read(&file.path().to_string_lossy(), file.bytes(), triggers)
        .map_err(|error| {
            let hint = error.hint().unwrap_or("correct the instrument's file");
            value.error(error.summary()).with_hint(hint)
        })?;
    let definition = Arc::new(definition);
    Arc::make_mut(&mut resources.tables).instruments.insert(written, Arc::clone(&definition));
    Ok(definition)
}

fn look_up(value: &Value, resources: &Resources<'_>) -> Result<PathBuf, SongError> {
    const HINT: &str = "name a .csv or .midnam file, or one that is in the folder `instruments` \
                        beside the configuration";
    let name = value.text()?.trim();
    instrument::find(name, &resources.instruments()).map(Into::into).map_err(|unknown| {
        let how_many = if unknown.is_ambiguous { "more than one" } else { "no" };
        let error = value.error(format!("there is {how_many} instrument {}", quoted(name)));
        error.with_hint(unknown.hint(HINT))
    })
}

/// Where the values of a named parameter go, and the lowest and the highest of them.
pub fn target(names: &TrackNames, name: &str) -> Result<(Target, [i16; 2]), AtomError> {
    let parameter = names.parameter(name)?;
    let target = match parameter.address() {
        Some(Address::Control(number)) => Target::Control(number),
        Some(Address::Pair(coarse, fine)) => Target::Pair { coarse, fine, shift: parameter.shift },
        Some(Address::Nrpn(number)) if parameter.shift > 0 => Target::CoarseNrpn(number),
        Some(Address::Nrpn(number)) => Target::Nrpn(number),
        None => {
            let message = format!("the instrument's file gives {} no number", quoted(name));
            return Err(AtomError::new(message).with_hint("use `cc` or `nrpn` for it"));
        }
    };
    Ok((target, [parameter.min as i16, parameter.max as i16]))
}

/// Reads `param.NAME = LANE`.
pub fn parameters(part: &mut Part, value: &Value) -> Result<(), SongError> {
    let table = value.table().or_hint("write param.cutoff = \"20 60 100\"")?;
    Mistakes::among(table.entries().map(|(name, lane)| {
        let (target, range) = target(&part.names, name)
            .map_err(|error| with_hint_of(lane.key_error(&error.message), error))?;
        controls::lane_within(part, target, (&quoted(name), range), lane)
    }))
}

/// Reads a number, or a name, which brings its bank unless `table` has one of its own.
pub fn program(
    part: &mut Part,
    value: &Value,
    table: &Table,
    resources: &mut Resources<'_>,
) -> Result<(), SongError> {
    if is_number(value) {
        part.patch.program = Some(controls::seven_bits(value)?);
        return Ok(());
    }
    let program = (part.names.program(value.text()?))
        .map_err(|error| with_hint_of(value.error(&error.message), error))?;
    part.patch.program = Some(program.number);
    if table.get("bank").is_none() && program.bank_msb.or(program.bank_lsb).is_some() {
        (part.patch.bank_msb, part.patch.bank_lsb) = (program.bank_msb, program.bank_lsb);
    }
    if program.needs_more && table.get("sysex").is_none() {
        let warning = "the synth needs more than bank select to reach this program; the \
                       instrument's file has the message, which `sysex` can send";
        resources.warn(value.error(warning).summary());
    }
    Ok(())
}

fn with_hint_of(error: SongError, cause: AtomError) -> SongError {
    cause.hint.into_iter().fold(error, SongError::with_hint)
}
