//! Decoding from any frame, with the very samples that decoding from the top gives.

use std::fs::File;
use std::sync::Arc;

use symphonia::core::codecs::audio::AudioDecoder;
use symphonia::core::packet::Packet;

use super::layout::{Container, Layout};
use super::packets::{Packets, span};
use super::scan::Contents;
use crate::FileStamp;
use crate::error::Cause;
use crate::format::Frame;

/// Floats may pass full scale, but not by more than this.
const LOUDEST: f32 = 16.0;
/// How many frames stay behind after a read, since resampling makes the next one overlap it.
const KEPT: usize = 8_192;
/// A lossy packet depends on those before it: in MP3, on up to this many frames of them.
const RUN_IN: i64 = 16_384;
/// The most frames in a page of Ogg Vorbis. A seek into the last page miscounts its padding.
const LONGEST_OGG_PAGE: i64 = 255 * 4_096;

/// An open sound file.
pub struct Reader {
    file: Arc<File>,
    stamp: FileStamp,
    layout: Layout,
    contents: Contents,
    /// `None` until the first read, and after one that fails.
    cursor: Option<Cursor>,
}

/// A place in the file, and what has lately been decoded there. Times are the container's.
struct Cursor {
    packets: Packets,
    decoder: Box<dyn AudioDecoder>,
    /// Read, but not yet decoded.
    next: Option<Packet>,
    start: i64,
    frames: Vec<Frame>,
    samples: Vec<f32>,
}

impl Reader {
    /// `stamp` is of the file as it was when `layout` and `contents` were found.
    pub fn new(file: File, stamp: FileStamp, layout: Layout, contents: Contents) -> Self {
        Self { file: Arc::new(file), stamp, layout, contents, cursor: None }
    }

    /// Fills `out` from frame `first` on, with silence outside the file and where it is damaged.
    pub fn read(&mut self, first: i64, out: &mut [Frame]) -> Result<(), Cause> {
        out.fill([0.0; 2]);
        let start = first.max(0);
        let end = (first + out.len() as i64).min(self.contents.frames as i64);
        if start >= end {
            return Ok(());
        }
        self.check_unchanged()?;
        let inside = &mut out[(start - first) as usize..(end - first) as usize];
        let read = self.decode(start + self.contents.origin, inside);
        // Another file's bytes, read by this one's layout, would be loud noise.
        self.check_unchanged().and(read)
    }

    fn check_unchanged(&self) -> Result<(), Cause> {
        let is_same = FileStamp::of(&self.file.metadata()?) == self.stamp;
        if is_same { Ok(()) } else { Err(Cause::Changed) }
    }

    fn is_lossy(&self) -> bool {
        matches!(self.layout.container, Container::Ogg | Container::Mp3)
    }

    fn decode(&mut self, mut time: i64, mut out: &mut [Frame]) -> Result<(), Cause> {
        let mut cursor = match self.cursor.take() {
            Some(cursor) if (cursor.start..=cursor.end() + RUN_IN).contains(&time) => cursor,
            elsewhere => self.jump(elsewhere, time)?,
        };
        loop {
            let ready = cursor.frames.get((time - cursor.start) as usize..).unwrap_or_default();
            let count = ready.len().min(out.len());
            out[..count].copy_from_slice(&ready[..count]);
            (time, out) = (time + count as i64, &mut out[count..]);
            if out.is_empty() {
                break;
            }
            cursor.advance(self.is_lossy())?;
        }
        self.cursor = Some(cursor);
        Ok(())
    }

    fn jump(&self, cursor: Option<Cursor>, time: i64) -> Result<Cursor, Cause> {
        let from = if self.is_lossy() { time - RUN_IN } else { time };
        let Contents { origin, frames, .. } = self.contents;
        let target = match self.layout.container {
            // It has no count of frames, so the only exact way is to pass over its packets.
            Container::Mp3 => origin,
            Container::Ogg => from.min(origin + frames as i64 - LONGEST_OGG_PAGE),
            _ => from,
        };
        let open = || Packets::open(&self.file, &self.layout);
        let mut cursor = match cursor {
            Some(cursor) if (target..=from).contains(&cursor.end()) => cursor,
            behind => {
                let mut packets = open()?;
                let next = if target > origin { packets.seek(target) } else { None };
                let packets = if target > origin && next.is_none() { open()? } else { packets };
                let decoder = behind.map_or_else(|| packets.decoder(), |old| Ok(old.decoder))?;
                Cursor { packets, decoder, next, start: 0, frames: Vec::new(), samples: Vec::new() }
            }
        };
        while cursor.peek()?.is_some_and(|packet| span(packet).end <= from) {
            cursor.next = None;
        }
        cursor.decoder.reset();
        cursor.frames.clear();
        cursor.start = time;
        Ok(cursor)
    }
}

impl Cursor {
    fn end(&self) -> i64 {
        self.start + self.frames.len() as i64
    }

    fn peek(&mut self) -> Result<Option<&Packet>, Cause> {
        if self.next.is_none() {
            self.next = self.packets.read()?;
        }
        Ok(self.next.as_ref())
    }

    /// Decodes one more packet, or adds silence for some that are lost.
    fn advance(&mut self, is_lossy: bool) -> Result<(), Cause> {
        if self.frames.len() > 4 * KEPT {
            let dropped = self.frames.drain(..self.frames.len() - KEPT).len();
            self.start += dropped as i64;
        }
        let end = self.end();
        let span = span(self.peek()?.ok_or_else(Cause::cut_short)?);
        let Some(packet) = self.next.take_if(|_| span.start <= end) else {
            let lost = (span.start - end).min(KEPT as i64) as usize;
            self.frames.resize(self.frames.len() + lost, [0.0; 2]);
            return Ok(());
        };
        let channels = match self.decoder.decode(&packet) {
            Ok(sound) => {
                sound.copy_to_vec_interleaved(&mut self.samples);
                sound.spec().channels().count().max(1)
            }
            // The packets that it depends on may lie before a jump, or before a cut in the file.
            Err(_) if is_lossy => {
                self.samples.clear();
                1
            }
            Err(error) => return Err(error.into()),
        };
        if self.samples.iter().any(|sample| sample.is_nan()) {
            return Err(Cause::damaged("one of its samples is not a number"));
        }
        let decoded = self.samples.chunks_exact(channels).map(|frame| {
            [frame[0], frame[channels - 1]].map(|sample| sample.clamp(-LOUDEST, LOUDEST))
        });
        let whole =
            decoded.chain(std::iter::repeat([0.0; 2])).take((span.end - span.start) as usize);
        self.frames.extend(whole.skip((end - span.start) as usize));
        Ok(())
    }
}
