//! Reading Standard MIDI Files.
