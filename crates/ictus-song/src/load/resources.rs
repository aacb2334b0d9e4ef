//! What the tracks of a song share while it loads: files, outputs and SysEx messages.

use std::collections::HashMap;
use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::play::Sequence;
use crate::smf::{self, MidiFile};
use crate::text::{Value, printable};
use crate::{Files, SongError, SourceFile, SysExId};

/// The size of a song and all the files that it reads, together.
const MAX_TOTAL_BYTES: usize = 32 << 20;
const MAX_OUTPUTS: usize = 256;
const MAX_WARNINGS: usize = 100;

/// The name of the built-in sound, as an output.
pub const AUDIO: &str = "audio";

pub struct Resources<'a> {
    files: &'a dyn Files,
    kept: &'a [SourceFile],
    sequences: HashMap<PathBuf, Arc<Sequence>>,
    sysex_ids: HashMap<Vec<u8>, SysExId>,
    /// How many bytes all the `sysex` keys hold, repeats included.
    sysex_bytes: usize,
    /// The files that have been used, the song first.
    pub sources: Vec<SourceFile>,
    pub outputs: Vec<Option<String>>,
    pub sysex: Vec<Vec<u8>>,
    pub warnings: Vec<String>,
}

impl<'a> Resources<'a> {
    /// `kept` are files that need not be read again, the song first.
    pub fn new(kept: &'a [SourceFile], files: &'a dyn Files) -> Self {
        Self {
            files,
            kept,
            sequences: HashMap::new(),
            sysex_ids: HashMap::new(),
            sysex_bytes: 0,
            sources: kept[..1].to_vec(),
            outputs: Vec::new(),
            sysex: Vec::new(),
            warnings: Vec::new(),
        }
    }

    /// The folder that the song's paths are relative to.
    pub fn folder(&self) -> &'a Path {
        self.kept[0].path().parent().unwrap_or(Path::new(""))
    }

    /// A mistake in the song as a whole.
    pub fn error(&self, message: impl Display) -> SongError {
        SongError::new(self.kept[0].path().display(), message)
    }

    pub fn warn(&mut self, warning: impl Display) {
        if self.warnings.len() < MAX_WARNINGS {
            self.warnings.push(printable(&warning.to_string()).into_owned());
        }
    }

    /// The index of an output. `None` is that of tracks which name none.
    pub fn output(&mut self, name: Option<&str>) -> Result<u16, SongError> {
        let name = name.map(|name| if name.eq_ignore_ascii_case(AUDIO) { AUDIO } else { name });
        let index =
            self.outputs.iter().position(|known| known.as_deref() == name).unwrap_or_else(|| {
                self.outputs.push(name.map(String::from));
                self.outputs.len() - 1
            });
        if index >= MAX_OUTPUTS {
            return Err(self.error(format!("a song has at most {MAX_OUTPUTS} outputs")));
        }
        Ok(index as u16)
    }

    /// The file that `value` names.
    pub fn read(&mut self, value: &Value) -> Result<SourceFile, SongError> {
        let path = value.path(self.folder())?;
        let among = |files: &[SourceFile]| files.iter().find(|file| file.path() == path).cloned();
        if let Some(used) = among(&self.sources) {
            return Ok(used);
        }
        let fresh = || self.files.read(&path).map(|bytes| SourceFile::new(&path, bytes));
        let file = among(self.kept).map_or_else(fresh, Ok).map_err(|error| {
            let error = value.error(format!("cannot read {}: {error}", path.display()));
            error.with_hint("a path is taken from the song's own folder")
        })?;
        self.sources.push(file.clone());
        if self.sources.iter().map(|file| file.bytes().len()).sum::<usize>() > MAX_TOTAL_BYTES {
            let message =
                format!("a song and its MIDI files are limited to {} MiB", MAX_TOTAL_BYTES >> 20);
            return Err(value.error(message).with_hint("make it several songs in a set list"));
        }
        Ok(file)
    }

    /// All the tracks of the MIDI file that `value` names, as one sequence.
    pub fn sequence(&mut self, value: &Value) -> Result<Arc<Sequence>, SongError> {
        let source = self.read(value)?;
        if let Some(known) = self.sequences.get(source.path()) {
            return Ok(Arc::clone(known));
        }
        let (file, first_sysex) = self.midi_file(&source).map_err(|error| {
            value.error(error.summary()).with_hint("`file` names a Standard MIDI File")
        })?;
        if !file.length().is_positive() {
            let error = value.error("this MIDI file has no length, so it cannot repeat");
            return Err(error.with_hint("export it with its End of Track on a bar line"));
        }
        let events = file.tracks().iter().flat_map(|track| track.events());
        let sequence = Arc::new(Sequence::from_file(&file, events, file.length(), first_sysex));
        self.sequences.insert(source.path().into(), Arc::clone(&sequence));
        Ok(sequence)
    }

    /// Reads a MIDI file and takes in its SysEx messages. Also gives the number of the first.
    pub fn midi_file(&mut self, source: &SourceFile) -> Result<(MidiFile, u32), SongError> {
        let name = source.path().display();
        let file = smf::read(source.bytes()).map_err(|fault| SongError::new(&name, fault))?;
        for warning in file.warnings() {
            self.warn(format!("{name}: {warning}"));
        }
        let first_sysex = self.sysex.len() as u32;
        self.sysex.extend_from_slice(file.sysex());
        Ok((file, first_sysex))
    }

    /// Equal messages share a number, so that a section which repeats one does not resend it.
    pub fn sysex_id(&mut self, message: &[u8]) -> Result<SysExId, SongError> {
        self.sysex_bytes += message.len();
        if self.sysex_bytes > MAX_TOTAL_BYTES {
            return Err(
                self.error(format!("a song sends at most {} MiB of SysEx", MAX_TOTAL_BYTES >> 20))
            );
        }
        Ok(*self.sysex_ids.entry(message.to_vec()).or_insert_with(|| {
            self.sysex.push(message.to_vec());
            SysExId(self.sysex.len() as u32 - 1)
        }))
    }
}
