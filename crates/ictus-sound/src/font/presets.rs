//! A SoundFont in memory, and which of its presets a program means.

use std::fmt;
use std::io::BufReader;
use std::path::Path;
use std::sync::Arc;

use super::chunks::plain_font;
use super::headroom::headroom;
use crate::SoundError;
use crate::channel::{DRUM_BANK, Program};
use crate::error::{Cause, open_regular};

/// A SoundFont 2 file, held in memory.
pub struct SoundFont {
    pub(super) inner: Arc<rustysynth::SoundFont>,
    pub(super) path: Box<Path>,
    /// Sorted by program, and never empty.
    presets: Vec<Preset>,
}

#[derive(Clone, Copy)]
pub(super) struct Preset {
    pub program: Program,
    /// For each key, by how many semitones it can be raised and still be played.
    pub headroom: [i8; 128],
}

impl SoundFont {
    /// The largest file that is loaded.
    const MAX_BYTES: u64 = 2 << 30;

    /// Reads and checks a `.sf2` file.
    pub fn load(path: &Path) -> Result<Self, SoundError> {
        Self::read(path).map_err(|cause| SoundError::new(path, cause))
    }

    fn read(path: &Path) -> Result<Self, Cause> {
        let file = open_regular(path)?;
        let length = file.metadata()?.len();
        if length > Self::MAX_BYTES {
            return Err(Cause::unsupported(format!("it is over {} GB", Self::MAX_BYTES >> 30)));
        }
        let mut input = plain_font(BufReader::new(file), length)?;
        let inner = Arc::new(rustysynth::SoundFont::new(&mut input)?);
        let mut presets: Vec<_> = inner
            .get_presets()
            .iter()
            .filter_map(|preset| {
                let program = Program {
                    bank: preset.get_bank_number().try_into().ok()?,
                    number: preset.get_patch_number().try_into().ok()?,
                };
                Some(Preset { program, headroom: headroom(&inner, preset) })
            })
            .collect();
        // Of two presets with one number, `rustysynth` plays the later.
        presets.reverse();
        presets.sort_by_key(|preset| preset.program);
        presets.dedup_by_key(|preset| preset.program);
        if presets.is_empty() {
            return Err(Cause::unsupported("it has no presets"));
        }
        Ok(Self { inner, path: path.into(), presets })
    }

    /// The preset for a program, else its General MIDI stand-in, else the first.
    pub(super) fn preset(&self, program: Program, is_drums: bool) -> &Preset {
        let bank = if is_drums { DRUM_BANK } else { 0 };
        let choices = [
            Program { bank: bank | program.bank, ..program },
            Program { bank, ..program },
            Program { bank, number: 0 },
        ];
        let find = |program: &Program| {
            self.presets.binary_search_by_key(program, |preset| preset.program).ok()
        };
        &self.presets[choices.iter().find_map(find).unwrap_or(0)]
    }
}

impl From<rustysynth::SoundFontError> for Cause {
    fn from(error: rustysynth::SoundFontError) -> Self {
        match error {
            rustysynth::SoundFontError::IoError(error) => error.into(),
            rustysynth::SoundFontError::UnsupportedSampleFormat => {
                Self::unsupported("it is a compressed SoundFont (SF3); use an SF2 file")
            }
            rustysynth::SoundFontError::SanityCheckFailed => {
                Self::damaged("one of its zones reaches outside its samples")
            }
            other => Self::damaged(other.to_string().escape_debug().to_string()),
        }
    }
}

impl fmt::Debug for SoundFont {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SoundFont").field("path", &self.path).finish_non_exhaustive()
    }
}
