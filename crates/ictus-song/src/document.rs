//! What a song is compiled from.

use std::path::{Path, PathBuf};

use crate::{Edit, SourceFile};

/// A song's file as it was read, and the live edits that lie over it.
#[derive(Clone, Debug)]
pub struct Document {
    /// `None` for a text that came from no file.
    path: Option<PathBuf>,
    file: SourceFile,
    /// The oldest first, and one for each key at most.
    edits: Vec<Edit>,
}

impl Document {
    pub fn of_file(path: &Path, bytes: Vec<u8>) -> Self {
        Self { path: Some(path.into()), file: SourceFile::new(path, bytes), edits: Vec::new() }
    }

    pub fn of_text(text: &str) -> Self {
        let file = SourceFile::new(Path::new("song.toml"), text.as_bytes());
        Self { path: None, file, edits: Vec::new() }
    }

    /// The same with one more edit, in place of any that it overrides.
    pub fn with(&self, edit: Edit) -> Self {
        let kept = self.edits.iter().filter(|earlier| !edit.replaces(earlier));
        let mut edits: Vec<Edit> = kept.cloned().collect();
        // A field keeps its turn, as the other fields of its lane may build on it.
        let replaced = self.edits.iter().position(|earlier| edit.replaces(earlier));
        let turn = replaced.filter(|_| edit.lane_field().is_some()).unwrap_or(edits.len());
        edits.insert(turn, edit);
        Self { path: self.path.clone(), file: self.file.clone(), edits }
    }

    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    pub fn file(&self) -> &SourceFile {
        &self.file
    }

    pub fn edits(&self) -> &[Edit] {
        &self.edits
    }
}
