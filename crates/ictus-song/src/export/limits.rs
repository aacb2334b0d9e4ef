//! How much a MIDI file can hold.

/// The most ticks in a quarter note that a file's header can hold.
pub const MAX_PPQ: u16 = 0x7fff;
/// The largest MIDI file that is written, in bytes.
pub(super) const MAX_FILE_BYTES: usize = 256 << 20;

/// A time in a file. Programs that read MIDI files count no further than this holds.
pub(super) type Tick = u32;
