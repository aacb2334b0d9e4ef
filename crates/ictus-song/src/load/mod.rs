//! From files to a compiled [`Song`].
//!
//! A song file or a MIDI file is first read into a [`Draft`]. Assembling the draft lays its tracks
//! along its sections, and shows that the result can be played exactly.

mod assemble;
mod controls;
mod divisions;
mod midi_file;
mod part;
mod proof;
mod resources;
mod sections;
mod song_file;
mod sound;
mod timeline;
mod tracks;
mod values;

use std::path::Path;
use std::sync::Arc;

use ictus_time::TempoMap;
use ictus_time::rhythm::{Divisions, Form};

pub use controls::is_sysex_file;
use resources::Resources;
use tracks::TrackDraft;

use crate::text::{Source, Table, decode, parse_toml};
use crate::{Edit, Files, Song, SongError, SourceFile, smf};

/// The endings of files that are read as MIDI files whatever they hold.
const MIDI_ENDINGS: [&str; 5] = ["mid", "midi", "kar", "rmi", "smf"];

/// A song that has been read, but not yet assembled.
struct Draft<'a> {
    title: Option<String>,
    seed: u64,
    loops: bool,
    count_in_bars: i64,
    form: Form,
    tempo_map: TempoMap,
    /// The sections as played.
    order: Vec<Played>,
    /// For each section as written, the tracks that play in it, sorted. `None` is all of them.
    only: Vec<Option<Vec<usize>>>,
    meter_changes: usize,
    tracks: Vec<TrackDraft<'a>>,
    /// The most events in any second, where they could simply be counted.
    counted_rate: Option<f64>,
}

struct Played {
    /// Which of the sections as written this is.
    written: usize,
    divisions: Arc<Divisions>,
}

/// A live edit, read.
struct EditTable {
    track: String,
    table: Table,
}

/// Compiles the first of `kept`. The others are used in place of reading those files again.
pub fn compile(
    path: Option<&Path>,
    kept: &[SourceFile],
    edits: Vec<Edit>,
    files: &dyn Files,
) -> Result<Song, SongError> {
    let read = |edit: &Edit| Ok(EditTable { track: edit.track.clone(), table: edit.to_table()? });
    let tables = edits.iter().map(read).collect::<Result<Vec<_>, SongError>>()?;
    let mut resources = Resources::new(kept, files);
    let (name, bytes) = (kept[0].path(), kept[0].bytes());
    let root;
    let draft = if smf::is_midi_file(bytes) || has_midi_ending(name) {
        midi_file::read(&kept[0], &tables, &mut resources)?
    } else {
        let text = decode(bytes).map_err(|error| {
            SongError::new(name.display(), error)
                .with_hint("a song is a TOML file or a Standard MIDI File")
        })?;
        root = parse_toml(&Arc::new(Source::new(name.display().to_string(), text)))?;
        song_file::read(&root, &tables, &mut resources)?
    };
    let song = assemble::assemble(draft, resources)?;
    Ok(Song { path: path.map(Path::to_path_buf), edits, ..song })
}

fn has_midi_ending(path: &Path) -> bool {
    let ending = path.extension().unwrap_or_default();
    MIDI_ENDINGS.iter().any(|known| ending.eq_ignore_ascii_case(known))
}
