//! Which file a backing track plays, and when.

use std::ops::Range;
use std::sync::Arc;

use ictus_time::Nanos;

use super::stream::SharedStream;
use crate::SoundFile;

/// A file that streams from disk, and when it plays.
#[derive(Clone, Debug)]
pub struct Backing {
    pub(super) file: Arc<SoundFile>,
    pub(super) starts: Arc<[Nanos]>,
    pub(super) gaps: Arc<[Range<Nanos>]>,
    pub(super) shared: Option<SharedStream>,
}

impl Backing {
    /// Plays `file` from its first frame at each of `starts`, which are times in the song.
    pub fn new(file: Arc<SoundFile>, mut starts: Vec<Nanos>) -> Self {
        starts.sort_unstable();
        Self { file, starts: starts.into(), gaps: Arc::default(), shared: None }
    }

    /// Running on unheard through these times of the song, which must not overlap.
    pub fn with_gaps(self, mut gaps: Vec<Range<Nanos>>) -> Self {
        gaps.sort_unstable_by_key(|gap| gap.start);
        Self { gaps: gaps.into(), ..self }
    }

    /// Reading through the stream that `shared` has open on its file, if there is one.
    #[doc(hidden)]
    pub fn with_stream(self, shared: SharedStream) -> Self {
        Self { shared: Some(shared), ..self }
    }
}
