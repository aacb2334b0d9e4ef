//! Comparing the names of tracks, sections, inputs and outputs.

/// Whether two names are the same but for letter case.
pub fn same_name(one: &str, other: &str) -> bool {
    one == other || one.to_lowercase() == other.to_lowercase()
}
