//! Reading the kinds of value that several tables have.

use ictus_song::text::{Diagnostic, Table, Value, nearest};

use crate::names::same_name;

pub type Result<T> = std::result::Result<T, Diagnostic>;

pub fn optional<T>(
    table: &Table,
    key: &str,
    read: impl FnOnce(&Value) -> Result<T>,
) -> Result<Option<T>> {
    table.get(key).map(read).transpose()
}

pub fn flag(table: &Table, key: &str) -> Result<bool> {
    Ok(optional(table, key, Value::boolean)?.unwrap_or(false))
}

pub fn each<T>(table: &Table, key: &str, read: impl FnMut(&Value) -> Result<T>) -> Result<Vec<T>> {
    table.get(key).into_iter().flat_map(Value::items).map(read).collect()
}

/// Reads the tables `[key.NAME]`.
pub fn named<T>(
    table: &Table,
    key: &str,
    read: impl Fn(&str, &Value) -> Result<T>,
) -> Result<Vec<T>> {
    const MOST: usize = 64;
    let Some(value) = table.get(key) else { return Ok(Vec::new()) };
    let hint = format!("give each a heading of its own, such as [{key}.synth]");
    let tables = value.table().map_err(|error| error.with_hint(&hint))?;
    let read_one = |(index, (name, value)): (usize, (&str, &Value))| {
        value.table().map_err(|error| error.with_hint(&hint))?;
        if index == MOST {
            Err(value.key_error(format!("the limit is {MOST} {key}s")))
        } else if name.trim().is_empty() || name.contains(char::is_control) {
            Err(value.key_error("a name is one line of plain text").with_hint(&hint))
        } else if tables.entries().take(index).any(|(other, _)| same_name(name, other)) {
            Err(value.key_error(format!("there is already an {key} of this name")))
        } else {
            read(name, value)
        }
    };
    tables.entries().enumerate().map(read_one).collect()
}

/// The name, as its own table spells it, of the `kind` of thing that `value` refers to.
pub fn reference<'a>(
    value: &Value,
    kind: &str,
    names: impl Iterator<Item = &'a String> + Clone,
) -> Result<String> {
    let wanted = value.text()?.trim();
    names.clone().find(|name| same_name(name, wanted)).cloned().ok_or_else(|| {
        let hint = match nearest(wanted, names.map(String::as_str)) {
            Some(name) => format!("did you mean {name:?}?"),
            None => format!("add a table [{kind}.{wanted}] with its `port`"),
        };
        value.error(format!("there is no {kind} named {wanted:?}")).with_hint(hint)
    })
}
