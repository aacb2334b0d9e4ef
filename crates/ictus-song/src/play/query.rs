//! The context in which a track is asked for its events.

use ictus_time::Frac;

use crate::Pass;

/// Everything besides the span that a track's events depend on.
///
/// What a performer changes belongs here, so that the compiled song can stay as it is. The default
/// is the song as written, the first time through.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Query {
    /// Which time through the music this is.
    pub pass: Pass,
    /// Where the track's patterns are at their top. They count on from there through the sections
    /// that follow, and nothing plays before it. With `None` they begin afresh in each section.
    pub origin: Option<Frac>,
}

impl From<Pass> for Query {
    fn from(pass: Pass) -> Self {
        Self { pass, ..Self::default() }
    }
}
