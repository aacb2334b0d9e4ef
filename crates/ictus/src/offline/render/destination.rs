//! The paths that a render writes to.

use std::cell::RefCell;
use std::path::{Path, PathBuf};

use anyhow::bail;
use ictus_song::text::printable;

use super::inputs::Inputs;
use crate::whole_file::cannot_write;

/// The most bytes of a track's name that go into a file's.
const LONGEST_NAME: usize = 100;

/// Names the files of a render, and refuses any that it reads.
pub struct Destination<'a> {
    whole: &'a Path,
    inputs: &'a Inputs,
    /// Each track so far, with the name that it got.
    given: RefCell<Vec<(String, String)>>,
}

impl<'a> Destination<'a> {
    pub fn new(whole: &'a Path, inputs: &'a Inputs) -> Self {
        Self { whole, inputs, given: RefCell::default() }
    }

    /// The file that was asked for.
    pub fn whole(&self) -> anyhow::Result<PathBuf> {
        self.unless_source(self.whole.to_owned())
    }

    /// `STEM-TRACK.EXT` beside it, which no other track gets.
    pub fn stem(&self, track: &str) -> anyhow::Result<PathBuf> {
        let mut name = self.whole.file_stem().unwrap_or_default().to_owned();
        name.push(format!("-{}.", self.name_of(track)));
        name.push(self.whole.extension().unwrap_or_default());
        self.unless_source(self.whole.with_file_name(name))
    }

    fn unless_source(&self, path: PathBuf) -> anyhow::Result<PathBuf> {
        if self.inputs.include(&path) {
            bail!("{}: the music is made from that file; choose another name", cannot_write(&path));
        }
        Ok(path)
    }

    fn name_of(&self, track: &str) -> String {
        let mut given = self.given.borrow_mut();
        if let Some((_, name)) = given.iter().find(|(known, _)| known == track) {
            return name.clone();
        }
        // Some file systems take no notice of letter case.
        let is_taken =
            |name: &str| given.iter().any(|(_, taken)| taken.to_lowercase() == name.to_lowercase());
        let safe = safe_name(track);
        let (mut name, mut number) = (safe.clone(), 1);
        while is_taken(&name) {
            number += 1;
            name = format!("{safe}-{number}");
        }
        given.push((track.to_owned(), name.clone()));
        name
    }
}

/// Puts `_` for each character that a file system or a terminal would act on.
fn safe_name(track: &str) -> String {
    let track = &track[..track.floor_char_boundary(LONGEST_NAME)];
    let safe = |(character, shown): (char, char)| {
        if character != shown || r#"/\:*?"<>|"#.contains(character) { '_' } else { character }
    };
    track.chars().zip(printable(track).chars()).map(safe).collect()
}
