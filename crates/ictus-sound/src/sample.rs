//! A sound held in memory, and one playing of it.

use std::fmt;
use std::sync::Arc;

use crate::error::Cause;
use crate::format::Frame;
use crate::sinc::{self, BEFORE, Resampler, TAPS};
use crate::tick::Tick;
use crate::{Format, SoundError, SoundFile};

/// A decoded sound file.
pub struct Sample {
    /// With [`BEFORE`] frames of silence in front and enough behind for interpolation.
    frames: Vec<Frame>,
    rate: u32,
}

impl Sample {
    /// The longest file that is held in memory, in seconds.
    const MAX_SECONDS: u32 = 120;

    /// Decodes a file and resamples it to `rate`. It still plays in tune at any other rate.
    pub fn load(file: &SoundFile, rate: u32) -> Result<Self, SoundError> {
        Self::decode(file, Format::new(rate, 2).rate())
            .map_err(|cause| SoundError::new(file.path(), cause))
    }

    fn decode(file: &SoundFile, rate: u32) -> Result<Self, Cause> {
        if file.duration().as_secs_f64() > Self::MAX_SECONDS.into() {
            return Err(Cause::unsupported(format!(
                "it lasts over {} s, which only a backing track may",
                Self::MAX_SECONDS
            )));
        }
        let resampler = Resampler::new(file.rate(), rate);
        let length = resampler.length(file.frames()) as usize;
        let mut frames = vec![[0.0; 2]; length + TAPS - 1];
        let mut reader = file.reader()?;
        let out = &mut frames[BEFORE..][..length];
        resampler.convert(0, out, |first, source| reader.read(first, source))?;
        Ok(Self { frames, rate })
    }
}

impl fmt::Debug for Sample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Sample").field("rate", &self.rate).finish_non_exhaustive()
    }
}

/// A sample being played.
pub(crate) struct Playback {
    pub sample: Arc<Sample>,
    position: f64,
    step: f64,
}

impl Playback {
    pub fn new(sample: &Arc<Sample>, semitones: i16, rate: u32) -> Self {
        let step = f64::from(sample.rate) / f64::from(rate) * (f64::from(semitones) / 12.0).exp2();
        Self { sample: Arc::clone(sample), position: 0.0, step }
    }

    /// Returns whether there is more to come.
    pub fn fill(&mut self, [left, right]: &mut [Tick; 2], detune: f32) -> bool {
        let step = self.step * (f64::from(detune) / 12.0).exp2();
        let around = |position: f64| self.sample.frames.get(position as usize..)?.first_chunk();
        for (left, right) in left.iter_mut().zip(right) {
            let read =
                |frames| sinc::interpolate(frames, self.position - (self.position as usize) as f64);
            [*left, *right] = around(self.position).map_or([0.0; 2], read);
            self.position += step;
        }
        around(self.position).is_some()
    }
}
