//! Following the names in patterns, and finding those that cannot be followed.

use super::syntax::MAX_RUN_BYTES;
use crate::notation::error::{AtomError, NotationError, quoted};
use crate::notation::limits::{MAX_NESTING, MAX_TEXT};
use crate::notation::spaces::is_space;
use crate::text::{NamedPatterns, PlacedText, suggestion};

/// How long each named pattern is with its names and runs written out. Nothing is written out to
/// find this, so it is quick whatever they come to.
pub(crate) struct Sizes<'a> {
    names: &'a NamedPatterns,
    sizes: Vec<Size>,
    /// The patterns that are being measured, outermost first.
    open: Vec<usize>,
    /// Names that are unknown, that lead back to themselves, or that multiply past the limit.
    pub mistakes: Vec<NotationError>,
}

#[derive(Clone, Copy)]
enum Size {
    Unknown,
    Known(usize),
    /// It is wrong or uses one that is, which has been reported.
    Wrong,
}

impl<'a> Sizes<'a> {
    /// No more mistakes than this are looked for, as each may cost a search for the nearest name.
    const MAX_MISTAKES: usize = 20;

    pub fn of(names: &'a NamedPatterns) -> Self {
        let sizes = vec![Size::Unknown; names.names().len()];
        let mut all = Self { names, sizes, open: Vec::new(), mistakes: Vec::new() };
        for index in 0..all.sizes.len() {
            if all.mistakes.len() < Self::MAX_MISTAKES {
                all.measure(index);
            }
        }
        all
    }

    /// The indices of the patterns that cannot be written out.
    pub fn wrong(&self) -> Vec<usize> {
        (0..self.sizes.len())
            .filter(|&index| !matches!(self.sizes[index], Size::Known(_)))
            .collect()
    }

    /// At most how many bytes longer `text` is with its names and runs written out.
    pub fn growth(&self, text: &str) -> usize {
        let size = |(_, name)| match self.sizes[self.names.index_of(name)?] {
            Size::Known(size) => Some(size),
            Size::Unknown | Size::Wrong => None,
        };
        uses(text).filter_map(size).sum::<usize>() + growth_by_runs(text)
    }

    fn measure(&mut self, index: usize) -> Option<usize> {
        match self.sizes[index] {
            Size::Unknown => self.open.push(index),
            Size::Known(size) => return Some(size),
            Size::Wrong => return None,
        }
        let PlacedText { text, offset } = self.names.text(index);
        let size = uses(text).try_fold(text.len() + growth_by_runs(text), |size, (at, name)| {
            let range = offset + at..offset + at + 1 + name.len();
            let mistake = match self.names.find(name, &self.open) {
                Err(error) => error.at(range),
                Ok(_) if self.open.len() == MAX_NESTING => NotationError::too_deep(range),
                Ok(inner) => match size + self.measure(inner)? {
                    size if size <= MAX_TEXT => return Some(size),
                    _ => NotationError::too_long_written_out(range),
                },
            };
            self.mistakes.push(mistake);
            None
        });
        self.open.pop();
        self.sizes[index] = size.map_or(Size::Wrong, Size::Known);
        size
    }
}

impl NamedPatterns {
    /// Whether `$` can be followed by this.
    pub fn is_name(name: &str) -> bool {
        !name.is_empty() && name_length(name) == name.len()
    }

    /// What `text` stands for if it is one name and nothing else, and otherwise `text` itself.
    pub fn follow<'a>(&'a self, mut text: PlacedText<'a>) -> PlacedText<'a> {
        for _ in 0..MAX_NESTING {
            let name = text.text.trim_matches(is_space).strip_prefix('$');
            match name.and_then(|name| self.index_of(name)) {
                Some(index) => text = self.text(index),
                None => break,
            }
        }
        text
    }

    /// The index of the pattern called `name`, for a use from within the `open` ones.
    pub(super) fn find(&self, name: &str, open: &[usize]) -> Result<usize, AtomError> {
        let index = self.index_of(name).ok_or_else(|| {
            let hint = match &self.names().collect::<Vec<_>>()[..] {
                [] => "name patterns in a `[pattern]` table, as in riff = \"c2 ~ eb2 g2\"".into(),
                names => suggestion(name, names),
            };
            AtomError::new(format!("no pattern is named {}", quoted(name))).with_hint(hint)
        })?;
        let Some(first) = open.iter().position(|&other| other == index) else { return Ok(index) };
        let circle = open[first..].iter().chain([&index]).map(|&other| quoted(self.name(other)));
        let circle = circle.collect::<Vec<_>>().join(" uses ");
        Err(AtomError::new(format!("a pattern cannot contain itself: {circle}"))
            .with_hint("write one of these out in notes"))
    }
}

/// The bytes of the name with which `text` begins.
pub(super) fn name_length(text: &str) -> usize {
    text.find(|letter: char| !letter.is_alphanumeric() && !"_-".contains(letter))
        .unwrap_or(text.len())
}

/// The offset of each `$` in `text`, and the name after it.
fn uses(text: &str) -> impl Iterator<Item = (usize, &str)> {
    text.match_indices('$').map(|(at, _)| (at, &text[at + 1..][..name_length(&text[at + 1..])]))
}

/// The dots of a run have a space before them, unlike those of a path.
fn growth_by_runs(text: &str) -> usize {
    let is_run = |&(at, _): &(usize, &str)| text[..at].ends_with(is_space);
    text.match_indices("..").filter(is_run).count() * MAX_RUN_BYTES
}
