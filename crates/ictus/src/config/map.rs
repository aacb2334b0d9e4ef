//! Reading a `[[map]]`.

use std::path::Path;

use ictus_engine::{Command, Verb};
use ictus_song::text::{Table, Value};

use super::settings::InputConfig;
use super::values::{Result, flag, optional, reference};
use crate::maps::{Action, Control, Kind, Light, Map, Switch, Template};

pub fn read(table: &Table, inputs: &[InputConfig], folder: &Path) -> Result<Map> {
    table.allow(&[
        "input", "note", "cc", "program", "channel", "command", "release", "toggle", "light",
    ])?;
    let input = match (table.get("input"), inputs) {
        (Some(value), _) => reference(value, "input", inputs.iter().map(|input| &input.name))?,
        (None, [only]) => only.name.clone(),
        (None, _) => return Err(missing(table, "`input`")),
    };
    let control = control(table)?;
    let action = action(table, folder)?;
    if let (Kind::Program, Some(release)) = (control.kind, table.get("release")) {
        return Err(release.key_error("a program change has no release"));
    }
    let light = optional(table, "light", light)?.flatten();
    let can_show = control.kind != Kind::Program && action.switch().is_some();
    if let Some(value) = table.get("light").filter(|_| light.is_some() && !can_show) {
        let hint = "light a note or cc that is mapped to a mute, solo, cue, fill or the transport";
        return Err(value.key_error("this map has nothing to show").with_hint(hint));
    }
    Ok(Map { input, control, action, light })
}

fn missing(table: &Table, what: &str) -> ictus_song::text::Diagnostic {
    let error = table.error(format!("this map has no {what}"));
    error.with_hint("`ictus learn` prints a whole entry for whatever you touch")
}

fn data_byte(value: &Value) -> Result<u8> {
    Ok(value.integer(0..=127)? as u8)
}

fn control(table: &Table) -> Result<Control> {
    let mut given = Kind::ALL.into_iter().filter_map(|kind| Some((kind, table.get(kind.key())?)));
    let (kind, number) = given.next().ok_or_else(|| missing(table, "`note`, `cc` or `program`"))?;
    if let Some((_, second)) = given.next() {
        let error = second.key_error("a map has only one of `note`, `cc` and `program`");
        return Err(error.with_hint("write another [[map]] for this one"));
    }
    let channel = optional(table, "channel", |value| Ok(value.integer(1..=16)? as u8 - 1))?;
    Ok(Control { kind, number: data_byte(number)?, channel })
}

fn action(table: &Table, folder: &Path) -> Result<Action> {
    let value = table.get("command").ok_or_else(|| missing(table, "`command`"))?;
    if let Some(template) = Template::find(value.text()?) {
        if let Some(extra) = table.get("release").or(table.get("toggle")) {
            return Err(extra.key_error("this key is for a button, and a range makes a knob"));
        }
        return template.map(Action::Knob).map_err(|error| value.error(error));
    }
    let push = command(value, folder)?;
    let toggle = flag(table, "toggle")?;
    if toggle && Switch::of(&push.verb).and_then(|switch| switch.undoing()).is_none() {
        let hint = "`toggle` goes with mute, unmute, solo, unsolo, fill and start";
        return Err(value.error("this command has no opposite").with_hint(hint));
    }
    let release = optional(table, "release", |value| command(value, folder))?;
    Ok(Action::Button { push, toggle, release })
}

fn command(value: &Value, folder: &Path) -> Result<Command> {
    match value.text()?.parse::<Command>().map_err(|error| value.error(error))? {
        Command { verb: Verb::Status | Verb::Watch, .. } => {
            Err(value.error("a controller cannot be sent a status"))
        }
        command => Ok(command.relative_to(folder)),
    }
}

fn light(value: &Value) -> Result<Option<Light>> {
    let levels = match (value.boolean(), value.items()) {
        (Ok(false), _) => return Ok(None),
        (Ok(true), _) => vec![127],
        (Err(_), items) => items.iter().map(data_byte).collect::<Result<_>>()?,
    };
    match levels[..] {
        [on] => Ok(Some(Light { off: 0, on, waiting: on })),
        [off, on] => Ok(Some(Light { off, on, waiting: on })),
        [off, on, waiting] => Ok(Some(Light { off, on, waiting })),
        _ => Err(value.error("`light` is true, ON, [OFF, ON] or [OFF, ON, WAITING]")),
    }
}
