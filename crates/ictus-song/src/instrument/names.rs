//! Giving each row of an instrument a name of its own, and finding it by that name.

use std::collections::{HashMap, HashSet};

use crate::text::quoted;

/// How many near names a hint offers.
const MOST_SUGGESTED: usize = 5;
/// No longer word is a slip for a name.
const LONGEST_SLIP: usize = 80;

/// A name in lower case, with one `_` for each stretch of spaces and punctuation inside it.
pub fn fold(name: &str) -> String {
    let lower = name.to_lowercase();
    let words = lower.split(|letter: char| !letter.is_alphanumeric());
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_")
}

/// A row as its file has it.
pub(super) struct Row<T> {
    pub section: String,
    pub name: String,
    pub value: T,
}

impl<T> Row<T> {
    pub fn new(section: &str, name: &str, value: T) -> Self {
        let name = Some(fold(name)).filter(|name| !name.is_empty());
        Self { section: fold(section), name: name.unwrap_or_else(|| "unnamed".into()), value }
    }

    fn name_with_section(&self) -> String {
        match self.section.is_empty() {
            true => self.name.clone(),
            false => format!("{}_{}", self.section, self.name),
        }
    }
}

/// Rows in the order of their file, each with a name that no other has.
#[derive(Clone, Debug)]
pub struct Names<T> {
    rows: Vec<(String, T)>,
    /// Each row's own name, and any other spelling that can mean only that row.
    index: HashMap<String, usize>,
    /// The rows of each name that the file gives to several.
    shared: HashMap<String, Vec<usize>>,
}

/// Why a name was not found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct UnknownName {
    /// The names that come nearest, best first.
    pub nearest: Vec<String>,
    /// Whether it could mean each of those.
    pub is_ambiguous: bool,
}

impl<T> Default for Names<T> {
    fn default() -> Self {
        Self { rows: Vec::new(), index: HashMap::new(), shared: HashMap::new() }
    }
}

impl<T> Names<T> {
    /// A name that occurs twice gets its section in front, and if that is not enough, `_2`.
    pub(super) fn new(rows: Vec<Row<T>>) -> Self {
        let mut sections: HashMap<&str, Vec<&str>> = HashMap::new();
        rows.iter().for_each(|row| sections.entry(&row.name).or_default().push(&row.section));
        let in_one_section: HashSet<&str> = (sections.iter())
            .filter(|(_, all)| all.iter().all(|section| *section == all[0]))
            .map(|(name, _)| *name)
            .collect();
        let is_unique = |row: &Row<T>| sections[&*row.name].len() == 1;

        // Names as written go first, so that a made-up `osc_2` never displaces a real one.
        let (mut index, mut names) = (Numbering::default(), vec![String::new(); rows.len()]);
        for (at, row) in rows.iter().enumerate().filter(|(_, row)| is_unique(row)) {
            names[at] = index.add(row.name.clone(), at);
        }
        for (at, row) in rows.iter().enumerate().filter(|(_, row)| !is_unique(row)) {
            names[at] = index.add(row.name_with_section(), at);
        }
        for (at, row) in rows.iter().enumerate().filter(|(_, row)| !row.section.is_empty()) {
            if is_unique(row) {
                index.taken.entry(row.name_with_section()).or_insert(at);
            } else if in_one_section.contains(&*row.name) {
                index.taken.entry(names[at][row.section.len() + 1..].to_owned()).or_insert(at);
            }
        }
        let mut shared: HashMap<String, Vec<usize>> = HashMap::new();
        for (at, row) in rows.iter().enumerate().filter(|(_, row)| !is_unique(row)) {
            shared.entry(row.name.clone()).or_default().push(at);
        }
        let values = rows.into_iter().map(|row| row.value);
        Self { rows: names.into_iter().zip(values).collect(), index: index.taken, shared }
    }

    /// The row with this name, in any case and with any punctuation.
    pub fn get(&self, name: &str) -> Option<&T> {
        self.index.get(&fold(name)).map(|&at| &self.rows[at].1)
    }

    /// As [`get`](Self::get), or else the names that may have been meant.
    pub fn find(&self, name: &str) -> Result<&T, UnknownName> {
        self.get(name).ok_or_else(|| match self.shared.get(&fold(name)) {
            Some(rows) => {
                let names = rows.iter().take(MOST_SUGGESTED).map(|&at| self.rows[at].0.clone());
                UnknownName { nearest: names.collect(), is_ambiguous: true }
            }
            None => UnknownName::among(name, self.iter().map(|(name, _)| name)),
        })
    }

    /// Every row with its name.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &T)> {
        self.rows.iter().map(|(name, value)| (name.as_str(), value))
    }

    /// Whether there is no row.
    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }
}

#[derive(Default)]
struct Numbering {
    taken: HashMap<String, usize>,
    /// The last number that each name was given.
    last: HashMap<String, usize>,
}

impl Numbering {
    fn add(&mut self, plain: String, row: usize) -> String {
        let (mut name, number) = (plain.clone(), self.last.entry(plain.clone()).or_insert(1));
        while self.taken.contains_key(&name) {
            *number += 1;
            name = format!("{plain}_{number}");
        }
        self.taken.insert(name.clone(), row);
        name
    }
}

impl UnknownName {
    /// Prefers names that hold the word, and then those that have it with a slip.
    pub(super) fn among<'a>(word: &str, names: impl Iterator<Item = &'a str>) -> Self {
        let word = fold(word);
        let allowed = word.chars().count().div_ceil(3);
        let distance = |name: &str| {
            let name = fold(name);
            // What follows each `_` is compared too, since a section may stand in front.
            let tails = name.match_indices('_').map(|(at, _)| &name[at + 1..]);
            let slips = tails.chain([&*name]).map(|tail| strsim::osa_distance(&word, tail));
            slips.chain(name.contains(&word).then_some(1)).min().filter(|&it| it <= allowed)
        };
        let names = names.filter(|name| name.len().max(word.len()) <= LONGEST_SLIP);
        let mut near: Vec<_> = names.filter_map(|name| Some((distance(name)?, name))).collect();
        let best = near.iter().map(|&(distance, _)| distance).min().unwrap_or(0);
        near.retain(|&(distance, _)| distance <= best.max(1));
        near.sort_by_key(|&(distance, name)| (distance, name.len()));
        Self {
            is_ambiguous: false,
            nearest: near.iter().take(MOST_SUGGESTED).map(|(_, it)| (*it).to_owned()).collect(),
        }
    }

    /// `did you mean …?`, or `otherwise` if no name is near.
    pub fn hint(&self, otherwise: &str) -> String {
        let names: Vec<String> = self.nearest.iter().map(|name| quoted(name)).collect();
        match &names[..] {
            [] => otherwise.to_owned(),
            [only] => format!("did you mean {only}?"),
            [others @ .., last] => format!("did you mean {} or {last}?", others.join(", ")),
        }
    }
}
