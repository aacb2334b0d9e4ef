//! The names that a synth gives its parameters, programs and drums, read from a MIDI Guide CSV file
//! or a MIDNAM file.
//!
//! ```
//! use ictus_song::instrument::{Address, Definition};
//!
//! let csv = "section,parameter_name,cc_msb\nFilter,Cutoff,43";
//! let synth = Definition::read("synth.csv", csv.as_bytes(), None)?;
//! assert_eq!(synth.parameters.get("CUTOFF").unwrap().address(), Some(Address::Control(43)));
//! # Ok::<(), ictus_song::SongError>(())
//! ```

mod definition;
mod find;
mod general_midi;
mod midi_guide;
mod midnam;
mod names;
mod read;
mod track_names;

pub use definition::{Address, Definition, Parameter, Program};
pub use find::{find, is_definition, triggers_beside};
pub use general_midi::general_midi;
pub use names::{Names, UnknownName, fold};
pub(crate) use track_names::TrackNames;
