//! Where each of a pattern's values is written, and the marks on it.

use std::ops::Range;

/// Which atom of its pattern an event came from. It stays with a note through every later stage.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Origin {
    /// An index into the pattern's values.
    pub atom: u32,
    /// What `echo` has scaled the velocity by.
    pub gain: f32,
}

impl Origin {
    /// For a note that no pattern has given.
    pub const NONE: Self = Self { atom: u32::MAX, gain: 1.0 };
}

/// One mark as it is written, without its colon: `accent`, `v64` or `cc74=110`.
#[derive(Clone, Debug)]
pub struct WrittenMark {
    /// The mark.
    pub text: Box<str>,
    /// Where the text begins.
    pub offset: usize,
}

/// The marks that follow one step or bracket.
#[derive(Clone, Debug)]
pub struct MarkGroup {
    /// In the order written.
    pub marks: Vec<WrittenMark>,
    /// The group of the nearest bracket around it that has marks. It has a higher index.
    pub outer: Option<u32>,
}

/// An entry for each of a pattern's values. The notes of a chord share a place.
#[derive(Clone, Debug, Default)]
pub(super) struct Atoms {
    entries: Vec<Atom>,
    groups: Vec<MarkGroup>,
}

#[derive(Clone, Debug)]
struct Atom {
    place: Range<u32>,
    /// The innermost group of marks that applies.
    group: Option<u32>,
}

/// How many atoms and groups there were at some point of the text.
#[derive(Clone, Copy)]
pub(super) struct AtomCount {
    entries: usize,
    groups: usize,
}

impl Atoms {
    /// Adds `count` values that are written at `place`, and gives their indices.
    pub fn push(&mut self, count: usize, place: Range<usize>) -> Range<u32> {
        let first = self.entries.len();
        let atom = Atom { place: place.start as u32..place.end as u32, group: None };
        self.entries.resize(first + count, atom);
        first as u32..self.entries.len() as u32
    }

    pub fn count(&self) -> AtomCount {
        AtomCount { entries: self.entries.len(), groups: self.groups.len() }
    }

    /// Puts `marks` on all that has been added `since`.
    pub fn mark(&mut self, since: AtomCount, marks: Vec<WrittenMark>) {
        let index = self.groups.len() as u32;
        for atom in &mut self.entries[since.entries..] {
            atom.group.get_or_insert(index);
        }
        for group in &mut self.groups[since.groups..] {
            group.outer.get_or_insert(index);
        }
        self.groups.push(MarkGroup { marks, outer: None });
    }

    pub fn place(&self, atom: u32) -> Range<usize> {
        let place = &self.entries[atom as usize].place;
        place.start as usize..place.end as usize
    }

    pub fn group_of(&self, atom: u32) -> Option<u32> {
        self.entries[atom as usize].group
    }

    pub fn groups(&self) -> &[MarkGroup] {
        &self.groups
    }
}
