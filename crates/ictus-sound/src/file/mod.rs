//! WAV and FLAC files, readable from any frame.

mod flac;
mod wav;

use std::fs::File;
use std::io::{BufReader, Read};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use ictus_time::Nanos;

use crate::error::{Cause, open_regular};
use crate::{Frame, SoundError};

const RATES: RangeInclusive<u32> = 1_000..=768_000;

type Input = BufReader<File>;

/// A mono or stereo WAV or FLAC file that has been found whole.
#[derive(Debug)]
pub struct SoundFile {
    path: PathBuf,
    shape: Shape,
    layout: Layout,
}

#[derive(Clone, Copy, Debug)]
struct Shape {
    rate: u32,
    channels: u32,
    frames: u64,
}

#[derive(Clone, Debug)]
enum Layout {
    Wav(wav::Layout),
    Flac(flac::Layout),
}

impl SoundFile {
    /// Checks a file, whatever its name ends in. A FLAC file is decoded once through to do so.
    pub fn open(path: &Path) -> Result<Self, SoundError> {
        let (shape, layout) = survey(path).map_err(|cause| SoundError::new(path, cause))?;
        Ok(Self { path: path.to_owned(), shape, layout })
    }

    /// Where it is.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// How long it lasts.
    pub fn duration(&self) -> Nanos {
        Nanos::from_secs_f64(self.shape.frames as f64 / f64::from(self.shape.rate))
    }

    pub(crate) fn rate(&self) -> u32 {
        self.shape.rate
    }

    pub(crate) fn frames(&self) -> u64 {
        self.shape.frames
    }

    pub(crate) fn reader(&self) -> Result<Reader, Cause> {
        let input = BufReader::new(open_regular(&self.path)?);
        Ok(Reader { input, shape: self.shape, layout: self.layout.clone() })
    }
}

fn survey(path: &Path) -> Result<(Shape, Layout), Cause> {
    let mut input = BufReader::new(open_regular(path)?);
    let (shape, layout) = match &bytes(&mut input)? {
        b"RIFF" => wav::survey(&mut input).map(|(shape, layout)| (shape, Layout::Wav(layout)))?,
        b"fLaC" => flac::survey(&mut input).map(|(shape, layout)| (shape, Layout::Flac(layout)))?,
        _ => {
            return Err(Cause::unsupported(
                "it is neither WAV nor FLAC; convert it to one of them",
            ));
        }
    };
    if shape.frames == 0 {
        return Err(Cause::unsupported("it holds no sound"));
    }
    Ok((shape, layout))
}

impl Shape {
    /// A shape with no frames yet, if it can be played.
    fn new(rate: u32, channels: u32) -> Result<Self, Cause> {
        if !(1..=2).contains(&channels) {
            return Err(Cause::unsupported(format!(
                "it has {channels} channels; use mono or stereo"
            )));
        }
        if !RATES.contains(&rate) {
            let (least, most) = RATES.into_inner();
            return Err(Cause::unsupported(format!(
                "its rate is {rate} Hz; use {least} to {most}"
            )));
        }
        Ok(Self { rate, channels, frames: 0 })
    }
}

fn bytes<const N: usize>(input: &mut impl Read) -> Result<[u8; N], Cause> {
    let mut bytes = [0; N];
    input.read_exact(&mut bytes)?;
    Ok(bytes)
}

/// An open [`SoundFile`].
pub(crate) struct Reader {
    input: Input,
    shape: Shape,
    layout: Layout,
}

impl Reader {
    /// Fills `out` from frame `first` on, with silence outside the file.
    pub fn read(&mut self, first: i64, out: &mut [Frame]) -> Result<(), Cause> {
        out.fill([0.0; 2]);
        let (start, end) = (first.max(0), (first + out.len() as i64).min(self.shape.frames as i64));
        if start >= end {
            return Ok(());
        }
        let inside = &mut out[(start - first) as usize..(end - first) as usize];
        match &self.layout {
            Layout::Wav(layout) => layout.read(&mut self.input, start as u64, inside),
            Layout::Flac(layout) => layout.read(&mut self.input, start as u64, inside),
        }
    }
}
