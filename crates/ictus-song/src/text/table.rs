//! TOML tables.

use std::fmt::Display;

use toml::de::DeTable;

use super::value::Place;
use super::{Diagnostic, Value, quoted, suggestion};

/// Keys and their values, in the order of the file.
#[derive(Clone, Debug)]
pub struct Table {
    place: Place,
    entries: Vec<Value>,
}

impl Table {
    pub(super) fn from_toml(place: Place, table: DeTable<'_>) -> Self {
        let mut entries: Vec<_> = table.into_iter().collect();
        entries.sort_by_key(|(key, _)| key.span().start);
        let convert = |(key, value)| Value::from_toml(&place.key(key), value);
        Self { entries: entries.into_iter().map(convert).collect(), place }
    }

    /// The value of `key`, which may be written in any letter case.
    pub fn get(&self, key: &str) -> Option<&Value> {
        self.entries.iter().find(|value| value.key().eq_ignore_ascii_case(key))
    }

    /// Each key as it is written, with its value.
    pub fn entries(&self) -> impl Iterator<Item = (&str, &Value)> {
        self.entries.iter().map(|value| (value.key(), value))
    }

    /// Refuses any key but these, suggesting the nearest, and any that is given twice.
    pub fn allow(&self, keys: &[&str]) -> Result<(), Diagnostic> {
        for (key, value) in self.entries() {
            if !keys.iter().any(|known| known.eq_ignore_ascii_case(key)) {
                let error = value.key_error(format!("unknown key {}", quoted(key)));
                return Err(error.with_hint(suggestion(key, keys)));
            }
            if self.get(key).is_some_and(|first| !std::ptr::eq(first, value)) {
                return Err(value.key_error("this key is given twice").with_hint("remove one"));
            }
        }
        Ok(())
    }

    /// A mistake in the table as a whole, such as a missing key. It points at the heading.
    pub fn error(&self, message: impl Display) -> Diagnostic {
        self.place.error(message)
    }
}
