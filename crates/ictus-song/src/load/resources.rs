//! What the tracks of a song share while it loads: files, outputs and SysEx messages.

use std::collections::HashMap;
use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ictus_time::Frac;

use super::file_entries::{self, Use};
use super::warnings::Warnings;
use crate::instrument::Definition;
use crate::play::{Entry, Sequence};
use crate::smf::{self, MidiFile};
use crate::text::{Mistakes, Table, Value};
use crate::{Files, SongError, SourceFile, SysExId};

/// The size of a song and all the files that it reads, together.
const MAX_TOTAL_BYTES: usize = 32 << 20;
/// The events of all excerpts together, each of which is a copy.
const MAX_EXCERPT_ENTRIES: usize = 1 << 21;
/// A pattern is copied for each transform that it is given.
const MAX_TRANSFORMED_ATOMS: usize = 1 << 21;
const MAX_OUTPUTS: usize = 256;

/// The name of the built-in sound, as an output.
pub const AUDIO: &str = "audio";

/// What the tracks refer to by index or by path. An edited song shares these with the one before.
#[derive(Clone, Debug, Default)]
pub struct Tables {
    /// The files that have been used, the song first.
    pub sources: Vec<SourceFile>,
    pub outputs: Vec<Option<String>>,
    pub sysex: Vec<Vec<u8>>,
    /// By the song's folder and what its `instrument` says.
    pub instruments: HashMap<PathBuf, Arc<Definition>>,
    sysex_ids: HashMap<Vec<u8>, SysExId>,
    sequences: HashMap<PathBuf, Arc<Sequence>>,
    excerpts: Vec<Excerpt>,
}

/// One track of a MIDI file, or all of it at another length.
#[derive(Clone, Debug)]
struct Excerpt {
    whole: Arc<Sequence>,
    track: Option<u32>,
    sequence: Arc<Sequence>,
}

pub struct Resources<'a> {
    song: &'a SourceFile,
    files: &'a dyn Files,
    /// Files that need not be read again.
    kept: &'a [SourceFile],
    /// How many bytes all the `sysex` keys hold, repeats included.
    sysex_bytes: usize,
    /// How many atoms the patterns have that transforms have made.
    transformed_atoms: usize,
    /// Change these only to add something new: that is how an edit finds that it can share them.
    pub tables: Arc<Tables>,
    pub warnings: Warnings,
    pub mistakes: Mistakes,
    /// The track that is being read, to which warnings then belong.
    pub track: Option<usize>,
}

impl<'a> Resources<'a> {
    pub fn new(song: &'a SourceFile, kept: &'a [SourceFile], files: &'a dyn Files) -> Self {
        Self {
            song,
            files,
            kept,
            sysex_bytes: 0,
            transformed_atoms: 0,
            tables: Arc::new(Tables { sources: vec![song.clone()], ..Tables::default() }),
            warnings: Warnings::default(),
            mistakes: Mistakes::default(),
            track: None,
        }
    }

    /// The folder that the song's paths are relative to.
    pub fn folder(&self) -> &'a Path {
        self.song.path().parent().unwrap_or(Path::new(""))
    }

    /// A mistake in the song as a whole.
    pub fn error(&self, message: impl Display) -> SongError {
        SongError::new(self.song.path().display(), message)
    }

    pub fn warn(&mut self, warning: impl Display) {
        self.warnings.add(self.track, warning);
    }

    /// For what several tracks or sections may find.
    pub fn warn_once(&mut self, warning: String) {
        if !self.warnings.has(&warning) {
            self.warn(warning);
        }
    }

    /// What `read` gives, or else `None` with its mistake noted, so that loading can go on.
    pub fn attempt<T>(
        &mut self,
        read: impl FnOnce(&mut Self) -> Result<T, SongError>,
    ) -> Option<T> {
        if self.mistakes.is_full() {
            return None;
        }
        read(self).map_err(|mistake| self.mistakes.add(mistake)).ok()
    }

    /// The value of `key`, unless it is absent or wrong. See [`attempt`](Self::attempt).
    pub fn key<'t, T>(
        &mut self,
        table: &'t Table,
        key: &str,
        read: impl FnOnce(&'t Value) -> Result<T, SongError>,
    ) -> Option<T> {
        let value = table.get(key)?;
        self.attempt(|_| read(value))
    }

    /// The index of an output. `None` is that of tracks which name none.
    pub fn output(&mut self, name: Option<&str>) -> Result<u16, SongError> {
        let name = name.map(|name| if name.eq_ignore_ascii_case(AUDIO) { AUDIO } else { name });
        let outputs = &self.tables.outputs;
        let index = outputs.iter().position(|known| known.as_deref() == name);
        match index.unwrap_or(outputs.len()) {
            MAX_OUTPUTS => Err(self.error(format!("a song has at most {MAX_OUTPUTS} outputs"))),
            index if index < outputs.len() => Ok(index as u16),
            index => {
                Arc::make_mut(&mut self.tables).outputs.push(name.map(String::from));
                Ok(index as u16)
            }
        }
    }

    /// Counts a pattern of so many `atoms`, to which the transform in `value` is applied.
    pub fn count_transformed(&mut self, atoms: usize, value: &Value) -> Result<(), SongError> {
        self.transformed_atoms += atoms;
        if self.transformed_atoms <= MAX_TRANSFORMED_ATOMS {
            return Ok(());
        }
        let message =
            format!("a song's transforms act on at most {MAX_TRANSFORMED_ATOMS} written notes");
        Err(value.error(message).with_hint("give a long pattern fewer transforms in its sections"))
    }

    /// The file that `value` names.
    pub fn read(&mut self, value: &Value) -> Result<SourceFile, SongError> {
        self.read_at(&value.path(self.folder())?, value)
    }

    /// The instrument files that can be named without a path.
    pub fn instruments(&self) -> Vec<PathBuf> {
        self.files.instruments()
    }

    /// A file that `value` has led to.
    pub fn read_at(&mut self, path: &Path, value: &Value) -> Result<SourceFile, SongError> {
        let among = |files: &[SourceFile]| files.iter().find(|file| file.path() == path).cloned();
        if let Some(used) = among(&self.tables.sources) {
            return Ok(used);
        }
        let fresh = || self.files.read(path).map(|bytes| SourceFile::new(path, bytes));
        let file = among(self.kept).map_or_else(fresh, Ok).map_err(|error| {
            let error = value.error(format!("cannot read {}: {error}", path.display()));
            error.with_hint("a path is taken from the song's own folder")
        })?;
        let sizes = self.tables.sources.iter().chain([&file]).map(|file| file.bytes().len());
        if sizes.sum::<usize>() > MAX_TOTAL_BYTES {
            let message =
                format!("a song and its MIDI files are limited to {} MiB", MAX_TOTAL_BYTES >> 20);
            return Err(value.error(message).with_hint("make it several songs in a set list"));
        }
        Arc::make_mut(&mut self.tables).sources.push(file.clone());
        Ok(file)
    }

    /// All the tracks of the MIDI file that `value` names, as one sequence.
    pub fn sequence(&mut self, value: &Value) -> Result<Arc<Sequence>, SongError> {
        let source = self.read(value)?;
        if let Some(known) = self.tables.sequences.get(source.path()) {
            return Ok(Arc::clone(known));
        }
        let (file, first_sysex) = self.midi_file(&source).map_err(|error| {
            value.error(error.summary()).with_hint("`file` names a Standard MIDI File")
        })?;
        if !file.length().is_positive() {
            let error = value.error("this MIDI file has no length, so it cannot repeat");
            return Err(error.with_hint("export it with its End of Track on a bar line"));
        }
        let (facts, entries) = file_entries::read(&file, first_sysex, Use::AsTrack);
        let sequence = Arc::new(Sequence::from_file(facts, entries, file.length()));
        Arc::make_mut(&mut self.tables)
            .sequences
            .insert(source.path().into(), Arc::clone(&sequence));
        Ok(sequence)
    }

    /// One `track` of a file, or all of it, cut or padded to `length`.
    pub fn excerpt(
        &mut self,
        whole: &Arc<Sequence>,
        track: Option<u32>,
        length: Frac,
        cause: &Value,
    ) -> Result<Arc<Sequence>, SongError> {
        let Some(facts) = whole.file.clone().filter(|_| track.is_some() || length != whole.length)
        else {
            return Ok(Arc::clone(whole));
        };
        let excerpts = &self.tables.excerpts;
        let is_it = |it: &&Excerpt| {
            Arc::ptr_eq(&it.whole, whole) && (it.track, it.sequence.length) == (track, length)
        };
        if let Some(known) = excerpts.iter().find(is_it) {
            return Ok(Arc::clone(&known.sequence));
        }
        let is_kept = |entry: &&Entry| {
            (entry.at < length || length >= whole.length)
                && track.is_none_or(|track| entry.in_file.is_some_and(|it| it.track == track))
        };
        let entries: Vec<Entry> = whole.entries().iter().filter(is_kept).copied().collect();
        let earlier: usize = excerpts.iter().map(|it| it.sequence.entries().len()).sum();
        if earlier + entries.len() > MAX_EXCERPT_ENTRIES {
            let message = format!(
                "the parts and lengths of a song's files hold at most {MAX_EXCERPT_ENTRIES} events"
            );
            return Err(cause.error(message).with_hint("export shorter clips"));
        }
        let sequence = Arc::new(Sequence::from_file(facts, entries, length));
        let excerpt = Excerpt { whole: Arc::clone(whole), track, sequence: Arc::clone(&sequence) };
        Arc::make_mut(&mut self.tables).excerpts.push(excerpt);
        Ok(sequence)
    }

    /// Reads a MIDI file and takes in its SysEx messages. Also gives the number of the first.
    pub fn midi_file(&mut self, source: &SourceFile) -> Result<(MidiFile, u32), SongError> {
        let name = source.path().display();
        let file = smf::read(source.bytes()).map_err(|fault| SongError::new(&name, fault))?;
        for warning in file.warnings() {
            // A file is parsed once, so its warnings must outlast edits of the track.
            self.warnings.add(None, format!("{name}: {warning}"));
        }
        let first_sysex = self.tables.sysex.len() as u32;
        Arc::make_mut(&mut self.tables).sysex.extend_from_slice(file.sysex());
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
        if let Some(&id) = self.tables.sysex_ids.get(message) {
            return Ok(id);
        }
        let tables = Arc::make_mut(&mut self.tables);
        let id = SysExId::new(tables.sysex.len(), message);
        tables.sysex.push(message.to_vec());
        tables.sysex_ids.insert(message.to_vec(), id);
        Ok(id)
    }
}
