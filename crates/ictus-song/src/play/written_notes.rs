//! A part's notes as they are written, before its transform, and where in the file they stand.

use std::sync::{Arc, OnceLock};

use crate::notation::{Pattern, Transform, WrittenPitch};
use crate::text::{SourcePlace, Value};

/// The value of `notes`, `degrees` or `tones`.
#[derive(Debug)]
pub struct WrittenNotes {
    pub pattern: Arc<Pattern<WrittenPitch>>,
    pub value: Value,
    /// Of each atom. Few ever ask, so they are found only then.
    places: OnceLock<Vec<Option<SourcePlace>>>,
}

/// The value of `transform`.
#[derive(Debug)]
pub struct WrittenTransform {
    pub chain: Transform,
    pub value: Value,
}

impl WrittenNotes {
    pub fn new(pattern: Arc<Pattern<WrittenPitch>>, value: &Value) -> Self {
        Self { pattern, value: value.clone(), places: OnceLock::new() }
    }

    /// Where an atom is in the song's file. This allocates.
    pub fn place(&self, atom: u32) -> Option<SourcePlace> {
        let places = self.places.get_or_init(|| {
            let atoms = 0..self.pattern.values().len() as u32;
            self.value.places(&atoms.map(|atom| self.pattern.place(atom)).collect::<Vec<_>>())
        });
        *places.get(atom as usize)?
    }
}
