//! What is odd about a song, but does not stop it from loading.

use std::fmt::Display;

use crate::text::printable;

const MAX_WARNINGS: usize = 100;

/// Each warning knows its track, so that it can go when that track is edited.
#[derive(Clone, Debug, Default)]
pub struct Warnings {
    lines: Vec<String>,
    tracks: Vec<Option<usize>>,
}

impl Warnings {
    pub fn add(&mut self, track: Option<usize>, warning: impl Display) {
        if self.lines.len() < MAX_WARNINGS {
            self.lines.push(printable(&warning.to_string()).into_owned());
            self.tracks.push(track);
        }
    }

    pub fn has(&self, warning: &str) -> bool {
        self.lines.iter().any(|line| line == warning)
    }

    pub fn lines(&self) -> &[String] {
        &self.lines
    }

    pub fn without(&self, track: usize) -> Self {
        let all = self.lines.iter().cloned().zip(self.tracks.iter().copied());
        let (lines, tracks) = all.filter(|&(_, of)| of != Some(track)).unzip();
        Self { lines, tracks }
    }
}
