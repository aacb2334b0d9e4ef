//! Which file a backing track plays, and when.

use std::ops::Range;
use std::sync::{Arc, Mutex};

use ictus_time::Nanos;

use super::stream::{SharedStream, Stream};
use crate::{Format, SoundError, SoundFile};

/// A file that streams from disk, and when it plays.
#[derive(Clone, Debug)]
pub struct Backing {
    pub(super) file: Arc<SoundFile>,
    pub(super) starts: Arc<[Nanos]>,
    pub(super) gaps: Arc<[Range<Nanos>]>,
    pub(super) shared: Option<SharedStream>,
    /// Held only to keep it open.
    _opened: Option<Arc<Mutex<Stream>>>,
}

impl Backing {
    /// Plays `file` from its first frame at each of `starts`, which are times in the song.
    pub fn new(file: Arc<SoundFile>, mut starts: Vec<Nanos>) -> Self {
        starts.sort_unstable();
        Self { file, starts: starts.into(), gaps: Arc::default(), shared: None, _opened: None }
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

    /// With its shared stream open, so that preparing it for `rate` touches no file.
    #[doc(hidden)]
    pub fn opened(self, rate: u32) -> Result<Self, SoundError> {
        let open = |shared: &SharedStream| shared.open(&self.file, Format::new(rate, 2).rate());
        Ok(Self { _opened: self.shared.as_ref().map(open).transpose()?, ..self })
    }
}
