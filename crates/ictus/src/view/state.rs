//! Everything that the view shows.

use super::prompt::Prompt;
use crate::status::{Status, TrackStatus};

/// Whose music the view shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// This process's, so leaving the view ends it.
    Play,
    /// A daemon's, which plays on.
    Attached,
}

/// What lies over the tracks until the next key.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Overlay {
    Help,
    /// Every output and input, however many.
    Devices,
    /// The last error and warning in full.
    Messages,
}

pub struct View {
    pub mode: Mode,
    pub status: Status,
    /// The track that `m` and `s` act on.
    pub track: usize,
    /// The section that `c` cues. Until one is picked, it is the one after the present.
    pub picked_section: Option<String>,
    pub overlay: Option<Overlay>,
    pub prompt: Prompt,
    /// Why the last command failed.
    pub refusal: Option<String>,
    dismissed_warning: Option<String>,
}

impl View {
    pub fn new(mode: Mode) -> Self {
        Self {
            mode,
            status: Status::default(),
            track: 0,
            picked_section: None,
            overlay: None,
            prompt: Prompt::default(),
            refusal: None,
            dismissed_warning: None,
        }
    }

    /// Takes a new status. The selection stays on its track, even if an edit has moved that.
    pub fn update(&mut self, status: Status) {
        let name = self.selected_track().map(|track| &track.name);
        let moved = status.tracks.iter().position(|track| Some(&track.name) == name);
        self.status = status;
        self.select_track(moved.unwrap_or(self.track));
        // A failed load is also logged. It is shown once, as the error, and goes when that does.
        if self.warning_repeats_error() {
            self.dismiss_warning();
        }
    }

    pub fn select_track(&mut self, index: usize) {
        self.track = index.min(self.status.tracks.len().saturating_sub(1));
    }

    pub fn selected_track(&self) -> Option<&TrackStatus> {
        self.status.tracks.get(self.track)
    }

    /// The index of the section that `c` would cue.
    pub fn selected_section(&self) -> Option<usize> {
        let sections = &self.status.sections;
        let find = |name: &Option<String>| sections.iter().position(|it| Some(it) == name.as_ref());
        let following = find(&self.status.section).map_or(0, |present| present + 1);
        find(&self.picked_section).or(following.checked_rem(sections.len()))
    }

    /// Moves the selection by `steps` sections, round the ends.
    pub fn pick_section(&mut self, steps: isize) {
        let sections = &self.status.sections;
        let moved = |index| (index as isize + steps).rem_euclid(sections.len() as isize) as usize;
        self.picked_section = self.selected_section().map(|index| sections[moved(index)].clone());
    }

    pub fn warning(&self) -> Option<&str> {
        self.status.warning.as_deref().filter(|_| self.status.warning != self.dismissed_warning)
    }

    pub fn warning_repeats_error(&self) -> bool {
        let both = self.status.warning.as_ref().zip(self.status.error.as_ref());
        both.is_some_and(|(warning, error)| warning.contains(error))
    }

    pub fn dismiss_warning(&mut self) {
        self.dismissed_warning.clone_from(&self.status.warning);
    }
}
