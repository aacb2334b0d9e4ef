//! TOML values and tables that know their place.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::named::NamedPatterns;
use super::place::{Key, Place, is_odd_space, offsets_in_string};
use super::source_place::SourcePlace;
use super::{Diagnostic, Mistakes, quoted, suggestion};

/// The value of a key, or one item of a list. Its readers give errors that point at it.
#[derive(Clone, Debug)]
pub struct Value {
    key: Arc<Key>,
    range: Range<usize>,
    kind: Kind,
    /// What a `$name` in its text stands for.
    named: Option<Arc<NamedValues>>,
}

/// The entries of a song's `[pattern]` table.
#[derive(Debug, Default)]
pub(crate) struct NamedValues {
    patterns: NamedPatterns,
    values: Vec<Value>,
}

impl NamedValues {
    pub fn add(&mut self, value: &Value) -> Result<(), Diagnostic> {
        self.patterns.add(value.key(), value.text()?);
        self.values.push(value.clone());
        Ok(())
    }

    /// Makes a rest of the pattern with this index.
    pub fn silence(&mut self, index: usize) {
        self.patterns.silence(index);
    }

    pub fn patterns(&self) -> &NamedPatterns {
        &self.patterns
    }

    /// A mistake in these bytes, if they are those of a named pattern.
    pub fn error_within(&self, range: Range<usize>, message: impl Display) -> Option<Diagnostic> {
        let (index, range) = self.patterns.locate(range)?;
        Some(self.values[index].error_within(range, message))
    }
}

#[derive(Clone, Debug)]
enum Kind {
    /// A string with plain spaces, or a number in decimal. A path needs `verbatim`, if it differs.
    Text {
        plain: Box<str>,
        verbatim: Option<Box<str>>,
    },
    List(Vec<Value>),
    Table(Table),
}

impl Kind {
    fn text(text: &str) -> Self {
        let verbatim = text.contains(is_odd_space).then(|| text.into());
        Self::Text { plain: text.replace(is_odd_space, " ").into(), verbatim }
    }
}

impl Value {
    pub(super) fn from_toml(key: &Arc<Key>, value: Spanned<DeValue<'_>>) -> Self {
        let range = value.span();
        let kind = match value.into_inner() {
            DeValue::String(text) => Kind::text(&text),
            DeValue::Integer(integer) => {
                match i128::from_str_radix(integer.as_str(), integer.radix()) {
                    Ok(integer) => Kind::text(&integer.to_string()),
                    Err(_) => Kind::text(&integer.to_string()),
                }
            }
            DeValue::Float(float) => match float.as_str().parse::<f64>() {
                Ok(value) if float.as_str().contains('e') => Kind::text(&value.to_string()),
                _ => Kind::text(float.as_str()),
            },
            DeValue::Boolean(boolean) => Kind::text(&boolean.to_string()),
            DeValue::Datetime(datetime) => Kind::text(&datetime.to_string()),
            DeValue::Array(items) => {
                Kind::List(items.into_iter().map(|item| Self::from_toml(key, item)).collect())
            }
            DeValue::Table(table) => {
                let place = Place::new(&key.place.source, range.clone());
                Kind::Table(Table::from_toml(place, table))
            }
        };
        Self { key: Arc::clone(key), range, kind, named: None }
    }

    pub(crate) fn key(&self) -> &str {
        &self.key.name
    }

    /// The patterns that its text may use by name.
    pub(crate) fn names(&self) -> &NamedPatterns {
        self.named.as_ref().map_or(NamedPatterns::NONE, |named| &named.patterns)
    }

    fn with_names(&self, named: &Arc<NamedValues>) -> Self {
        let kind = match &self.kind {
            Kind::Text { .. } => self.kind.clone(),
            Kind::List(items) => {
                Kind::List(items.iter().map(|item| item.with_names(named)).collect())
            }
            Kind::Table(table) => Kind::Table(table.with_names(named)),
        };
        Self {
            key: Arc::clone(&self.key),
            range: self.range.clone(),
            kind,
            named: Some(Arc::clone(named)),
        }
    }

    /// Visits this value if it is a text, and otherwise every text inside it.
    pub(crate) fn each_text<E>(
        &self,
        visit: &mut impl FnMut(&Self, &str) -> Result<(), E>,
    ) -> Result<(), E> {
        match &self.kind {
            Kind::Text { plain, .. } => visit(self, plain),
            Kind::List(items) => items.iter().try_for_each(|item| item.each_text(visit)),
            Kind::Table(table) => table.entries.iter().try_for_each(|item| item.each_text(visit)),
        }
    }

    /// A mistake in this value.
    pub fn error(&self, message: impl Display) -> Diagnostic {
        self.key.place.source.error(self.range.clone(), message)
    }

    /// A mistake in this value's key.
    pub fn key_error(&self, message: impl Display) -> Diagnostic {
        self.key.place.error(message)
    }

    /// A mistake in these bytes of [`text`](Self::text), which escapes and line breaks may have
    /// moved from where they are in the file. They may also be those of a named pattern that it uses.
    pub fn error_within(&self, range: Range<usize>, message: impl Display) -> Diagnostic {
        if let Some(named) = &self.named
            && let message = format!("{message} (where {} uses this pattern)", quoted(self.key()))
            && let Some(error) = named.error_within(range.clone(), message)
        {
            return error;
        }
        let found = self.in_source(&[range.start, range.end]);
        let range =
            found.map_or(self.range.clone(), |found| found[&range.start]..found[&range.end]);
        self.key.place.source.error(range, message)
    }

    /// Where in the file each of these ranges is, which count as in [`error_within`](Self::error_within).
    /// The value of an edit has no place there.
    pub(crate) fn places(&self, ranges: &[Range<usize>]) -> Vec<Option<SourcePlace>> {
        // By the named pattern that they lie in, and then in order.
        let mut sorted = BTreeMap::<_, BTreeMap<_, Vec<usize>>>::new();
        for (index, range) in ranges.iter().enumerate() {
            let (named, range) = self
                .names()
                .locate(range.clone())
                .map_or((None, range.clone()), |(named, range)| (Some(named), range));
            sorted
                .entry(named)
                .or_default()
                .entry((range.start, range.end))
                .or_default()
                .push(index);
        }
        let mut places = vec![None; ranges.len()];
        for (named, ranges) in sorted {
            let value =
                self.named.as_ref().zip(named).map_or(self, |(all, index)| &all.values[index]);
            let source = &value.key.place.source;
            let found = value.in_source(
                &ranges.keys().flat_map(|&(start, end)| [start, end]).collect::<Vec<_>>(),
            );
            let in_source = ranges.keys().map(|(start, end)| match &found {
                Some(found) => (found[start], found[end]),
                None => (value.range.start, value.range.end),
            });
            for (place, indices) in
                SourcePlace::of_all(source.text(), in_source).zip(ranges.values())
            {
                indices.iter().for_each(|&index| places[index] = source.is_file().then_some(place));
            }
        }
        places
    }

    /// Where in the source each of these offsets of its text lies, unless it is not a string.
    fn in_source(&self, offsets: &[usize]) -> Option<BTreeMap<usize, usize>> {
        let written = self.key.place.source.text().get(self.range.clone())?;
        let text = self.text().ok().filter(|_| written.starts_with(['"', '\'']))?;
        let starts = text.char_indices().map(|(start, _)| start).chain([text.len()]);
        let mut both = starts.zip(offsets_in_string(written)).peekable();
        let mut found: BTreeMap<_, _> = offsets.iter().map(|&offset| (offset, 0)).collect();
        let mut last = 0;
        for (&offset, in_source) in &mut found {
            while let Some((_, next)) = both.next_if(|&(start, _)| start <= offset) {
                last = next;
            }
            *in_source = self.range.start + last;
        }
        Some(found)
    }

    /// A string, or the digits of a number.
    pub fn text(&self) -> Result<&str, Diagnostic> {
        let what = match &self.kind {
            Kind::Text { plain, .. } => return Ok(plain),
            Kind::List(_) => "a list",
            Kind::Table(_) => "a table",
        };
        let error = self.error(format!("{} takes one value, not {what}", quoted(self.key())));
        Err(error.with_hint(format!("write {} = \"…\"", self.key())))
    }

    /// A path. Unless it is absolute, it is taken from `folder`.
    pub fn path(&self, folder: &Path) -> Result<PathBuf, Diagnostic> {
        match &self.kind {
            Kind::Text { verbatim: Some(verbatim), .. } => Ok(folder.join(&**verbatim)),
            _ if self.text()?.trim().is_empty() => Err(self
                .error("the file's name is empty")
                .with_hint("name a file, or remove the key")),
            _ => Ok(folder.join(self.text()?)),
        }
    }

    /// A table.
    pub fn table(&self) -> Result<&Table, Diagnostic> {
        let Kind::Table(table) = &self.kind else {
            let error = self.error(format!("{} takes keys of its own", quoted(self.key())));
            return Err(error.with_hint(format!("write {}.KEY = VALUE", self.key())));
        };
        Ok(table)
    }

    /// The table, if it is one.
    pub(crate) fn as_table(&self) -> Option<&Table> {
        if let Kind::Table(table) = &self.kind { Some(table) } else { None }
    }

    /// Whether it is a table written whole, and not one that dotted keys or a heading imply.
    pub(crate) fn is_in_braces(&self) -> bool {
        let written = self.key.place.source.text().get(self.range.clone());
        written.is_some_and(|written| written.starts_with('{'))
    }

    /// The items of a list. Any other value is a list of one.
    pub fn items(&self) -> &[Value] {
        match &self.kind {
            Kind::List(items) => items,
            _ => std::slice::from_ref(self),
        }
    }
}

/// Keys and their values, in the order of the file. A clone shares them.
#[derive(Clone, Debug)]
pub struct Table {
    place: Place,
    entries: Arc<[Value]>,
}

impl Table {
    pub(super) fn from_toml(place: Place, table: DeTable<'_>) -> Self {
        let mut entries: Vec<_> = table.into_iter().collect();
        entries.sort_by_key(|(key, _)| key.span().start);
        let convert = |(key, value)| Value::from_toml(&place.key(key), value);
        Self { entries: entries.into_iter().map(convert).collect(), place }
    }

    /// The same table, in all of whose values a `$name` stands for one of `named`.
    pub(crate) fn with_names(&self, named: &Arc<NamedValues>) -> Self {
        if named.values.is_empty() {
            return self.clone();
        }
        let entries = self.entries.iter().map(|value| value.with_names(named)).collect();
        Self { place: self.place.clone(), entries }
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
        Mistakes::among(self.entries().map(|(key, value)| {
            if !keys.iter().any(|known| known.eq_ignore_ascii_case(key)) {
                let error = value.key_error(format!("unknown key {}", quoted(key)));
                return Err(error.with_hint(suggestion(key, keys)));
            }
            if self.get(key).is_some_and(|first| !std::ptr::eq(first, value)) {
                return Err(value.key_error("this key is given twice").with_hint("remove one"));
            }
            Ok(())
        }))
    }

    /// A mistake in the table as a whole, such as a missing key. It points at the heading.
    pub fn error(&self, message: impl Display) -> Diagnostic {
        self.place.error(message)
    }
}
