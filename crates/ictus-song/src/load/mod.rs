//! From a document to a compiled song.
//!
//! A song file or a MIDI file is first read into a [`Draft`](draft::Draft). Assembling the draft
//! lays its tracks along its sections, and shows that the result can be played exactly. A mistake
//! is noted and reading goes on, so that all of them are told at once.

mod assemble;
mod bursts;
mod controls;
mod demand;
mod divisions;
mod draft;
mod file_entries;
mod file_track;
mod harmony;
mod harmony_checks;
mod instrument;
mod keys;
mod lane;
mod like;
mod limits;
mod marks;
mod midi_file;
mod named;
mod names;
mod note_checks;
mod part;
mod pitches;
mod progressions;
mod resources;
mod sections;
mod song_file;
mod sound;
mod timeline;
mod track_meters;
mod tracks;
mod traffic;
mod transform;
mod values;
mod variants;
mod warnings;

use std::path::Path;
use std::sync::Arc;

pub use assemble::Compiled;
use assemble::Edited;
use resources::Resources;

use crate::document::Document;
use crate::text::{Mistakes, Source, decode, parse_toml_leniently};
use crate::{Files, SongError, SourceFile, smf};

/// The endings of files that are read as MIDI files whatever they hold.
const MIDI_ENDINGS: [&str; 5] = ["mid", "midi", "kar", "rmi", "smf"];

/// Compiles a whole song. The `kept` files are used in place of reading them again.
pub fn compile(
    document: &Document,
    kept: &[SourceFile],
    files: &dyn Files,
) -> Result<Compiled, SongError> {
    let (file, edits) = (document.file(), document.edits());
    let resources = Resources::new(file, kept, files);
    if smf::is_midi_file(file.bytes()) || has_midi_ending(file.path()) {
        return assemble::song(resources, |resources| midi_file::read(file, edits, resources));
    }
    let name = file.path().display();
    let text = decode(file.bytes()).map_err(|error| {
        SongError::new(&name, error).with_hint("a song is a TOML file or a Standard MIDI File")
    })?;
    let (root, slips) = parse_toml_leniently(&Arc::new(Source::new(name.to_string(), text)));
    let compiled = root.map(|root| {
        assemble::song(resources, |resources| song_file::read(&root, edits, resources))
    });
    match compiled {
        Some(compiled) if slips.is_empty() => compiled,
        compiled => {
            // A value that is not TOML was read as 0, and nothing more need be said of its line.
            let is_new = |other: &&SongError| slips.iter().all(|slip| slip.line() != other.line());
            let others = compiled.and_then(Result::err);
            let others = others.iter().flat_map(SongError::all).filter(is_new);
            let all = slips.iter().cloned().chain(others.map(SongError::alone));
            Err(Mistakes::among(all.map(Err)).expect_err("there is a mistake of syntax"))
        }
    }
}

/// Compiles `document`, which differs from that of `before` only in the edits of one `track`.
pub fn compile_edited(
    before: &Compiled,
    document: &Document,
    track: usize,
    files: &dyn Files,
) -> Result<Compiled, SongError> {
    match assemble::one_track(before, document, track, files)? {
        Edited::Alone(compiled) => Ok(compiled),
        Edited::AffectsOthers(tables) => compile(document, &tables.sources, files),
    }
}

fn has_midi_ending(path: &Path) -> bool {
    let ending = path.extension().unwrap_or_default();
    MIDI_ENDINGS.iter().any(|known| ending.eq_ignore_ascii_case(known))
}
