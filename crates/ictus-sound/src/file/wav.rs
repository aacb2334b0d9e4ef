//! WAV files. They are read here because `hound` refuses some that recorders and editors write:
//! those with a chunk of odd length, with 64-bit floats, or with no length filled in.

use std::io::{Read, Seek, SeekFrom};

use super::{Input, Shape, bytes};
use crate::Frame;
use crate::error::Cause;

const INTEGER: u16 = 1;
const FLOAT: u16 = 3;
const EXTENSIBLE: u16 = 0xFFFE;
/// A program that writes to a pipe cannot go back, and leaves a length of about 2 or 4 GB.
const UNKNOWN_LENGTHS: [u32; 4] = [0x7FFF_F000, 0x7FFF_FFFF, 0x8000_0000, u32::MAX];
/// How many chunks may come before the sound.
const MAX_CHUNKS: usize = 1_000;
/// Floats may pass full scale, but not by more than this.
const LOUDEST: f32 = 16.0;

#[derive(Clone, Copy, Debug)]
pub struct Layout {
    start: u64,
    float: bool,
    sample_bytes: usize,
    frame_bytes: usize,
}

/// Reads the header, from after `RIFF`.
pub(super) fn survey(input: &mut Input) -> Result<(Shape, Layout), Cause> {
    if &bytes::<8>(input)?[4..] != b"WAVE" {
        return Err(Cause::unsupported("it is a RIFF file, but not WAV"));
    }
    let mut format = None;
    for _ in 0..MAX_CHUNKS {
        let (name, length) = (bytes::<4>(input)?, u32::from_le_bytes(bytes(input)?));
        let start = input.stream_position()?;
        match (&name, format) {
            (b"fmt ", _) => format = Some(read_format(input, length)?),
            (b"data", None) => return Err(Cause::damaged("its sound comes before its format")),
            (b"data", Some((shape, layout))) => {
                let present = input.get_ref().metadata()?.len().saturating_sub(start);
                let frames = count_frames(length, present, &layout)?;
                return Ok((Shape { frames, ..shape }, Layout { start, ..layout }));
            }
            _ => {}
        }
        input.seek(SeekFrom::Start(start + u64::from(length).next_multiple_of(2)))?;
    }
    Err(Cause::damaged("it has no data chunk"))
}

fn count_frames(stated: u32, present: u64, layout: &Layout) -> Result<u64, Cause> {
    let is_unknown = UNKNOWN_LENGTHS.iter().any(|unknown| unknown.abs_diff(stated) < 16);
    if u64::from(stated) > present && !is_unknown {
        return Err(Cause::damaged(format!("it ends after {present} of {stated} bytes of sound")));
    }
    Ok(present.min(stated.into()) / layout.frame_bytes as u64)
}

fn read_format(input: &mut Input, length: u32) -> Result<(Shape, Layout), Cause> {
    let mut chunk = [0; 26];
    input.read_exact(&mut chunk[..length.min(26) as usize])?;
    let word = |at: usize| u16::from_le_bytes([chunk[at], chunk[at + 1]]);
    let encoding = if word(0) == EXTENSIBLE { word(24) } else { word(0) };
    let shape = Shape::new(u32::from(word(4)) | u32::from(word(6)) << 16, word(2).into())?;
    let frame_bytes = usize::from(word(12));
    let sample_bytes = usize::from(word(14).div_ceil(8)).max(frame_bytes / shape.channels as usize);
    if !matches!((encoding, sample_bytes), (INTEGER, 1..=4) | (FLOAT, 4 | 8)) {
        return Err(Cause::unsupported(format!(
            "its encoding ({encoding:#06x}, {} bits) is not plain integers or floats; save it as PCM",
            word(14)
        )));
    }
    if frame_bytes != sample_bytes * shape.channels as usize {
        return Err(Cause::damaged("its frame size does not match its channels and bits"));
    }
    Ok((shape, Layout { start: 0, float: encoding == FLOAT, sample_bytes, frame_bytes }))
}

impl Layout {
    pub(super) fn read(
        &self,
        input: &mut Input,
        first: u64,
        out: &mut [Frame],
    ) -> Result<(), Cause> {
        input.seek(SeekFrom::Start(self.start + first * self.frame_bytes as u64))?;
        let mut frame = [0; 16];
        let frame = &mut frame[..self.frame_bytes];
        for out in out {
            input.read_exact(frame)?;
            // In mono these are the same bytes.
            let (left, right) =
                (&frame[..self.sample_bytes], &frame[frame.len() - self.sample_bytes..]);
            *out = [self.decode(left)?, self.decode(right)?];
        }
        Ok(())
    }

    fn decode(&self, sample: &[u8]) -> Result<f32, Cause> {
        let mut wide = [0; 8];
        wide[8 - sample.len()..].copy_from_slice(sample);
        let bits = i64::from_le_bytes(wide);
        let value = match (self.float, sample.len()) {
            (true, 4) => f32::from_bits((bits >> 32) as u32),
            (true, _) => f64::from_le_bytes(wide) as f32,
            (false, 1) => f32::from(sample[0]) / 128.0 - 1.0,
            (false, _) => bits as f32 / -(i64::MIN as f32),
        };
        if value.is_nan() {
            return Err(Cause::damaged("one of its samples is not a number"));
        }
        Ok(value.clamp(-LOUDEST, LOUDEST))
    }
}
