//! FLAC files. `claxon` decodes but cannot seek, so the first pass notes where each block begins.

use std::io::{self, BufRead, Read, Seek, SeekFrom};
use std::sync::Arc;

use claxon::frame::{Block, FrameReader};
use claxon::input::ReadBytes;
use claxon::metadata::{MetadataBlock, StreamInfo, read_metadata_block};

use super::{Input, Shape, bytes};
use crate::Frame;
use crate::error::Cause;

const MAX_METADATA_BLOCKS: usize = 1_000;
/// Silence takes almost no room, so a small file could otherwise take very long to check.
const MAX_HOURS: u64 = 6;

#[derive(Clone, Debug)]
pub struct Layout {
    /// The first frame and the first byte of each block.
    blocks: Arc<[(u64, u64)]>,
    scale: f32,
}

/// Decodes the whole file, from after `fLaC`.
pub(super) fn survey(input: &mut Input) -> Result<(Shape, Layout), Cause> {
    let info = read_metadata(input)?;
    let mut shape = Shape::new(info.sample_rate, info.channels)?;
    let (mut blocks, mut block) = (Vec::new(), Block::empty());
    // Going by the stated length leaves a tag at the end of the file unread.
    while info.samples.map_or(!input.fill_buf()?.is_empty(), |total| shape.frames < total) {
        blocks.push((shape.frames, input.stream_position()?));
        block = read_block(input, block)?;
        shape.frames += u64::from(block.duration());
        if shape.frames > MAX_HOURS * 3600 * u64::from(shape.rate) {
            return Err(Cause::unsupported(format!("it lasts over {MAX_HOURS} hours")));
        }
    }
    let scale = 0.5_f32.powi(info.bits_per_sample as i32 - 1);
    Ok((shape, Layout { blocks: blocks.into(), scale }))
}

fn read_metadata(input: &mut Input) -> Result<StreamInfo, Cause> {
    let mut info = None;
    for _ in 0..MAX_METADATA_BLOCKS {
        let header = u32::from_be_bytes(bytes(input)?);
        let (is_last, kind, length) = (header >> 31 == 1, header >> 24 & 0x7F, header & 0xFF_FFFF);
        if kind != 0 {
            input.seek_relative(length.into())?;
        } else if let MetadataBlock::StreamInfo(found) =
            read_metadata_block(&mut Bytes(input), 0, length)?
        {
            info = Some(found);
        }
        if is_last {
            break;
        }
    }
    info.ok_or_else(|| Cause::damaged("it does not describe its stream"))
}

fn read_block(input: &mut Input, spent: Block) -> Result<Block, Cause> {
    FrameReader::new(Bytes(input))
        .read_next_or_eof(spent.into_buffer())?
        .ok_or_else(Cause::cut_short)
}

impl Layout {
    pub(super) fn read(
        &self,
        input: &mut Input,
        first: u64,
        out: &mut [Frame],
    ) -> Result<(), Cause> {
        let (start, byte) =
            self.blocks[self.blocks.partition_point(|&(frame, _)| frame <= first) - 1];
        input.seek(SeekFrom::Start(byte))?;
        let (mut block, mut next) = (Block::empty(), (first - start) as u32);
        for out in out {
            while next >= block.duration() {
                next -= block.duration();
                block = read_block(input, block)?;
            }
            *out =
                [0, block.channels() - 1].map(|side| block.sample(side, next) as f32 * self.scale);
            next += 1;
        }
        Ok(())
    }
}

impl From<claxon::Error> for Cause {
    fn from(error: claxon::Error) -> Self {
        match error {
            claxon::Error::IoError(error) => error.into(),
            claxon::Error::FormatError(how) => Self::damaged(how),
            claxon::Error::Unsupported(what) => {
                Self::unsupported(format!("unsupported FLAC: {what}"))
            }
        }
    }
}

/// Lets `claxon` read without a buffer of its own, which would hide the position in the file.
struct Bytes<'a>(&'a mut Input);

impl ReadBytes for Bytes<'_> {
    fn read_u8(&mut self) -> io::Result<u8> {
        self.read_u8_or_eof()?.ok_or_else(|| io::ErrorKind::UnexpectedEof.into())
    }

    fn read_u8_or_eof(&mut self) -> io::Result<Option<u8>> {
        self.0.bytes().next().transpose()
    }

    fn read_into(&mut self, buffer: &mut [u8]) -> io::Result<()> {
        self.0.read_exact(buffer)
    }

    fn skip(&mut self, amount: u32) -> io::Result<()> {
        self.0.seek_relative(amount.into())
    }
}
