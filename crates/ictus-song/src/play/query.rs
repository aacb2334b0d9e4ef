//! The context in which a track is asked for its events.

use ictus_time::Frac;

use crate::Pass;
use crate::notation::harmony::Scale;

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
    /// A scale in place of every one that is written.
    pub scale: Option<Scale>,
    /// How much faster than written the song is played, in percent. Curves are sent more sparsely
    /// by that much, to stay within their messages a second.
    pub percent_faster: u32,
}

impl Query {
    /// The same when the song is played up to `rate` times as fast as it is written.
    #[must_use]
    pub fn at_rate(self, rate: f64) -> Self {
        Self { percent_faster: ((rate - 1.0) * 100.0).ceil() as u32, ..self }
    }
}

impl From<Pass> for Query {
    fn from(pass: Pass) -> Self {
        Self { pass, ..Self::default() }
    }
}
