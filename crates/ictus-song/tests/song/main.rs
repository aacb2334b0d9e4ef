//! Songs, from the text of a file to their events.

mod arpeggios;
mod arranging;
mod controls;
mod curves;
mod edits;
mod file_tracks;
mod files_as_saved;
mod harmony;
mod instruments;
mod lanes;
mod laws;
mod layers;
mod limits;
mod marks;
#[path = "../midi_examples/mod.rs"]
mod midi_examples;
mod midi_files;
mod mistakes;
mod named_patterns;
mod notes;
mod restore;
mod sections;
mod shipped;
mod sounds;
mod source;
mod support;
mod swing;
mod transforms;
