//! Reading Standard MIDI Files, including the irregular and damaged ones that players accept.
//!
//! `chunks` finds the header and the tracks, `track` decodes each, and `notes` pairs note-ons with
//! their ends. Ticks become exact fractions of a whole note.

mod builder;
mod bytes;
mod chunks;
mod fault;
mod file;
pub(crate) mod meta;
mod notes;
mod track;

pub use fault::Fault;
pub use file::{Division, FileEvent, FileTrack, MeterChange, MidiFile};

/// The largest file that is read, in bytes.
pub(crate) const MAX_FILE_BYTES: usize = 16 << 20;

/// Whether `bytes` begin as a MIDI file does, bare or wrapped as RMID.
pub fn is_midi_file(bytes: &[u8]) -> bool {
    bytes.starts_with(chunks::HEADER) || chunks::is_rmid(bytes)
}

/// Reads a file. Damage after the header costs the rest of that track and leaves a warning.
///
/// ```
/// let bytes = b"MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk\0\0\0\x0b\0\x90\x3c\x64\x60\x3c\0\0\xff\x2f\0";
/// let file = ictus_song::smf::read(bytes).unwrap();
/// assert_eq!(file.tracks()[0].events().len(), 1);
/// assert_eq!(file.length().to_string(), "1/4");
/// ```
pub fn read(bytes: &[u8]) -> Result<MidiFile, Fault> {
    if bytes.len() > MAX_FILE_BYTES {
        let message = format!("the file goes on past the limit of {} MiB", MAX_FILE_BYTES >> 20);
        return Err(Fault::new(MAX_FILE_BYTES, message));
    }
    chunks::read(bytes)
}
