//! The names of tracks and of sections.

use std::collections::HashMap;

use super::values;
use crate::SongError;
use crate::text::{Mistakes, Table, Value, quoted, suggestion};

/// The names of tracks or of sections, which differ in more than letter case.
pub struct Names {
    kind: &'static str,
    written: Vec<String>,
    indexes: HashMap<String, usize>,
}

impl Names {
    pub fn new(kind: &'static str) -> Self {
        Self { kind, written: Vec::new(), indexes: HashMap::new() }
    }

    /// Adds the `name` of `table`, or else one such as `track2`.
    pub fn add_from(&mut self, table: &Table, mistakes: &mut Mistakes) -> String {
        let numbered = format!("{}{}", self.kind, self.written.len() + 1);
        let name = mistakes.attempt(|| self.add_written(table, &numbered));
        name.unwrap_or_else(|| self.add_like(&numbered))
    }

    fn add_written(&mut self, table: &Table, numbered: &str) -> Result<String, SongError> {
        let written = table.get("name");
        let name = written.map_or(Ok(numbered), values::name)?;
        if !self.add(name) {
            let message = format!("there is already a {} named {}", self.kind, quoted(name));
            let error =
                written.map_or_else(|| table.error(&message), |value| value.error(&message));
            return Err(error.with_hint(format!("give each {} a name of its own", self.kind)));
        }
        Ok(name.into())
    }

    /// Adds `wanted`, with a number after it if it is taken.
    pub fn add_like(&mut self, wanted: &str) -> String {
        let numbered = (2..).map(|number| format!("{wanted} {number}"));
        std::iter::once(wanted.into())
            .chain(numbered)
            .find(|name| self.add(name))
            .unwrap_or_default()
    }

    fn add(&mut self, name: &str) -> bool {
        let is_new = *self.indexes.entry(name.to_lowercase()).or_insert(self.written.len())
            == self.written.len();
        if is_new {
            self.written.push(name.into());
        }
        is_new
    }

    /// The index of `name`. `error` says where it is written.
    pub fn find(
        &self,
        name: &str,
        error: impl FnOnce(String) -> SongError,
    ) -> Result<usize, SongError> {
        self.indexes.get(&name.trim().to_lowercase()).copied().ok_or_else(|| {
            let choices: Vec<&str> = self.written.iter().map(String::as_str).collect();
            error(format!("there is no {} {}", self.kind, quoted(name)))
                .with_hint(suggestion(name, &choices))
        })
    }

    /// The indexes of the names in a list. Those that are unknown are noted and left out.
    pub fn find_all(&self, list: &Value, mistakes: &mut Mistakes) -> Vec<usize> {
        let find = |item: &Value| self.find(item.text()?, |message| item.error(message));
        list.items().iter().filter_map(|item| mistakes.attempt(|| find(item))).collect()
    }
}
