//! Stepping through the set list, and past the songs in it that will not load.

use std::path::{Path, PathBuf};

use crate::error::CommandError;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Next,
    Previous,
}

#[derive(Debug)]
pub struct SetList {
    paths: Vec<PathBuf>,
    /// The songs that have failed since the last that loaded, of which the performer was told.
    failed: Vec<usize>,
    /// Those that the present step has tried once more, in case they were mended, and goes past.
    passed: Vec<usize>,
}

impl SetList {
    pub fn new(paths: Vec<PathBuf>) -> Self {
        Self { paths, failed: Vec::new(), passed: Vec::new() }
    }

    /// A song from outside the set list keeps the place in it, so that `next` goes on from there.
    pub fn slot_of(&self, path: Option<&Path>, current: Option<usize>) -> Option<usize> {
        let listed = |slot: &usize| self.paths.get(*slot).map(AsRef::as_ref) == path;
        current.into_iter().chain(0..self.paths.len()).find(listed).or(current)
    }

    /// The place and the file of the song one step from `current`.
    pub fn step(
        &mut self,
        current: Option<usize>,
        direction: Direction,
    ) -> Result<(usize, PathBuf), CommandError> {
        let is_open = |slot: &usize| !self.passed.contains(slot);
        let (slot, edge) = match direction {
            Direction::Next => {
                ((current.map_or(0, |slot| slot + 1)..self.paths.len()).find(is_open), "last")
            }
            Direction::Previous => ((0..current.unwrap_or(0)).rev().find(is_open), "first"),
        };
        if let Some(slot) = slot {
            return Ok((slot, self.paths[slot].clone()));
        }
        let message = if self.paths.is_empty() {
            "the configuration has no setlist".to_owned()
        } else if std::mem::take(&mut self.passed).is_empty() {
            format!("this is the {edge} song of the set list")
        } else {
            format!("this is the {edge} song of the set list that loads")
        };
        Err(CommandError::new("no-song", message))
    }

    pub fn note_success(&mut self) {
        self.failed.clear();
        self.passed.clear();
    }

    /// The error to give for a step to `slot`. The second time, it asks for the step again.
    pub fn note_failure(&mut self, slot: usize, error: CommandError) -> CommandError {
        if self.failed.contains(&slot) {
            self.passed.push(slot);
            return CommandError::new(CommandError::OUTDATED, error.to_string());
        }
        self.failed.push(slot);
        self.passed.clear();
        let (number, advice) = (slot + 1, "ask again to go past it");
        CommandError::new(error.code(), format!("song {number} will not load ({advice}): {error}"))
            .with_details(format!("song {number} will not load; {advice}\n{}", error.details()))
    }
}
