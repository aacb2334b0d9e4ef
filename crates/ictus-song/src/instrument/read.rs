//! From an instrument's file, in either format, to its [`Definition`].

use super::definition::Definition;
use super::{midi_guide, midnam};
use crate::text::{Diagnostic, Source, decode};

impl Definition {
    /// Reads a file that messages call `name`. `triggers` is the name and the content of the file
    /// of drums beside a CSV file, if there is one.
    pub fn read(
        name: &str,
        bytes: &[u8],
        triggers: Option<(&str, &[u8])>,
    ) -> Result<Self, Diagnostic> {
        let source = text_of(name, bytes)?;
        if source.text().trim_start().starts_with('<') {
            return midnam::read(&source);
        }
        let mut definition = midi_guide::read(&source)?;
        if let Some((name, bytes)) = triggers {
            definition.drums = midi_guide::read(&text_of(name, bytes)?)?.drums;
        }
        Ok(definition)
    }
}

fn text_of(name: &str, bytes: &[u8]) -> Result<Source, Diagnostic> {
    decode(bytes).map(|text| Source::new(name, text)).map_err(|error| {
        Diagnostic::new(name, error)
            .with_hint("an instrument is a MIDI Guide CSV file or a MIDNAM file")
    })
}
