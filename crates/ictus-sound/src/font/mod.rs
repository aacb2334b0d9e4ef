//! SoundFonts, played by `rustysynth`.

mod check;
mod player;

use std::fmt;
use std::io::{BufReader, Seek};
use std::path::Path;
use std::sync::Arc;

pub(crate) use self::player::FontPlayer;
use crate::SoundError;
use crate::channel::Program;
use crate::error::{Cause, open_regular};

/// The bank in which a SoundFont keeps its drum kits.
const DRUM_BANK: u8 = 128;

/// A SoundFont 2 file, held in memory.
pub struct SoundFont {
    inner: Arc<rustysynth::SoundFont>,
    path: Box<Path>,
    /// Sorted by program, and never empty.
    presets: Vec<Preset>,
}

#[derive(Clone, Copy)]
struct Preset {
    program: Program,
    /// For each key, by how many semitones it can be raised and still be played.
    headroom: [i8; 128],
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
        let mut input = BufReader::new(file);
        check::structure(&mut input, length)?;
        input.rewind()?;
        let inner = Arc::new(rustysynth::SoundFont::new(&mut input)?);
        let mut presets: Vec<_> = inner
            .get_presets()
            .iter()
            .filter_map(|preset| {
                let program = Program {
                    bank: preset.get_bank_number().try_into().ok()?,
                    number: preset.get_patch_number().try_into().ok()?,
                };
                Some(Preset { program, headroom: check::headroom(&inner, preset) })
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
    fn preset(&self, program: Program, is_drums: bool) -> &Preset {
        let bank = if is_drums { DRUM_BANK } else { 0 };
        let choices = [
            Program { bank: bank + program.bank, ..program },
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
            other => Self::damaged(other.to_string().escape_debug().to_string()),
        }
    }
}

impl fmt::Debug for SoundFont {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SoundFont").field("path", &self.path).finish_non_exhaustive()
    }
}
