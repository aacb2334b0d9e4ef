//! The names that one track's keys can use.

use std::sync::Arc;

use super::definition::{Definition, Parameter, Program};
use super::general_midi::general_midi;
use super::names::{UnknownName, fold};
use crate::notation::{AtomError, Pitch, drum_key};
use crate::text::quoted;

const LIST_HINT: &str = "`ictus instrument FILE` lists its names";
const GENERAL_HINT: &str =
    "give the track an `instrument`; `ictus instrument` lists General MIDI's";

/// Those of its instrument, or else of General MIDI, and those of its `kit`.
#[derive(Clone, Debug, Default)]
pub struct TrackNames {
    pub instrument: Option<Arc<Definition>>,
    /// The one that the track names, whose drums these are.
    pub program: Option<Program>,
    /// The latest last. A piece with no note plays a file, on the note that its name always has.
    pub kit: Arc<[(String, Option<u8>)]>,
    /// The names could not be read, so no word can be said to be wrong.
    pub are_unknown: bool,
}

impl TrackNames {
    pub fn parameter(&self, name: &str) -> Result<Parameter, AtomError> {
        let found = self.definition().parameters.find(name);
        found.copied().map_err(|unknown| self.unknown("parameter", name, &unknown))
    }

    pub fn program(&self, name: &str) -> Result<Program, AtomError> {
        let programs = &self.definition().programs;
        programs.find(name).copied().map_err(|unknown| match programs.is_empty() {
            true => AtomError::new("the instrument's file names no programs")
                .with_hint("write a number from 0 to 127"),
            false if unknown.nearest.is_empty() => {
                self.unknown("program", name, &unknown).with_hint(
                    "write one number from 0 to 127, or a name that `ictus instrument` lists",
                )
            }
            false => self.unknown("program", name, &unknown),
        })
    }

    /// The keys of a word of `notes`, given its `usual` reading. The kit's names come first, then
    /// notes and numbers, then the instrument's drums, and then General MIDI's.
    pub fn pitches(
        &self,
        word: &str,
        usual: Result<Vec<Pitch>, AtomError>,
    ) -> Result<Vec<Pitch>, AtomError> {
        if self.instrument.is_none() && self.kit.is_empty() {
            return usual;
        }
        let (folded, general) = (fold(word), drum_key(word));
        let is_meant = |(name, _): &&(String, _)| {
            name.eq_ignore_ascii_case(word)
                || general.is_some() && drum_key(name) == general
                || usual.is_err() && fold(name) == folded
        };
        let is_note = usual.as_ref().is_ok_and(|keys| keys.iter().any(|pitch| !pitch.is_drum));
        let key = match self.kit.iter().rfind(is_meant) {
            Some(&(_, key)) => key,
            None if is_note => None,
            None => self.definition().drum(word, self.program.as_ref()),
        };
        key.map(|key| Ok(vec![Pitch { key, is_drum: true }])).unwrap_or_else(|| {
            usual.map_err(|error| {
                let own = self.definition().drums.iter().map(|(name, _)| name);
                let all = self.kit.iter().map(|(name, _)| name.as_str()).chain(own);
                match UnknownName::among(word, all) {
                    unknown if unknown.nearest.is_empty() => error,
                    unknown => error.with_hint(unknown.hint("")),
                }
            })
        })
    }

    fn definition(&self) -> &Definition {
        self.instrument.as_deref().unwrap_or_else(|| general_midi())
    }

    fn unknown(&self, kind: &str, name: &str, unknown: &UnknownName) -> AtomError {
        let (owner, otherwise) = match self.instrument {
            Some(_) => ("the instrument", LIST_HINT),
            None => ("General MIDI", GENERAL_HINT),
        };
        let message = match unknown.is_ambiguous {
            true => format!("{owner} has more than one {kind} {}", quoted(name)),
            false => format!("{owner} has no {kind} {}", quoted(name)),
        };
        AtomError::new(message).with_hint(unknown.hint(otherwise))
    }
}
