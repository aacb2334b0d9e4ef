//! The largest songs, meters and divisions.

/// The most bars that a song with an end can have, and the last bar that can hold a change.
pub const MAX_BARS: u64 = 10_000_000;
/// The most meters that can take turns.
pub(super) const MAX_TURNS: usize = 64;

/// The most beats in a bar.
pub(super) const MAX_BEATS: i64 = 1 << 20;
/// The largest number below the line.
pub(super) const MAX_UNIT: i64 = 1 << 30;
/// The most characters in a meter's notation.
pub(super) const MAX_TEXT: usize = 1_000;

/// The most parts that a unit can be divided in.
pub(super) const MAX_DIVISION_COUNT: u32 = 1_024;
/// The most entries in a list of division counts.
pub(super) const MAX_DIVISION_PERIOD: usize = 4_096;
