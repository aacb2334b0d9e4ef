//! WAV, AIFF, FLAC, Ogg Vorbis and MP3 files, readable from any frame.
//!
//! `symphonia` does the decoding. It refuses a whole file for a wrong length or an odd tag, as many
//! recorders and editors write them, so it is shown only the sound, under a plain header.

mod chunks;
mod detect;
mod layout;
mod packets;
mod reader;
mod scan;
mod sound_file;

pub use sound_file::SoundFile;
