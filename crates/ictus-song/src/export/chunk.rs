//! The bytes of a Standard MIDI File.

use ictus_midi::status::{self, SYSEX};

use super::ExportError;
use super::limits::{MAX_FILE_BYTES, Tick};
use crate::smf::meta;

/// The largest number that four bytes of variable length hold.
const MAX_DELTA: u32 = 0x0fff_ffff;

/// One track of a file. Events are added in order of time.
#[derive(Debug, Default)]
pub(super) struct Chunk {
    bytes: Vec<u8>,
    tick: Tick,
}

impl Chunk {
    pub fn named(name: Option<&str>) -> Self {
        let mut chunk = Self::default();
        if let Some(name) = name {
            chunk.meta(0, meta::TRACK_NAME, name.as_bytes());
        }
        chunk
    }

    pub fn size(&self) -> usize {
        self.bytes.len()
    }

    /// Adds a channel message. A program change or channel pressure leaves out the last byte.
    #[inline]
    pub fn message(&mut self, tick: Tick, bytes: [u8; 3]) {
        self.move_to(tick);
        match status::length(bytes[0]) {
            Some(2) => self.bytes.extend_from_slice(&bytes[..2]),
            _ => self.bytes.extend_from_slice(&bytes),
        }
    }

    /// Adds a whole System Exclusive message, `F0` first.
    pub fn sysex(&mut self, tick: Tick, message: &[u8]) {
        self.move_to(tick);
        self.bytes.push(SYSEX);
        self.counted(message.strip_prefix(&[SYSEX]).unwrap_or(message));
    }

    pub fn meta(&mut self, tick: Tick, kind: u8, content: &[u8]) {
        self.move_to(tick);
        self.bytes.extend([meta::STATUS, kind]);
        self.counted(content);
    }

    #[inline]
    fn move_to(&mut self, tick: Tick) {
        // A silence too long for one delta is bridged by empty texts.
        while tick.saturating_sub(self.tick) > MAX_DELTA {
            self.meta(self.tick + MAX_DELTA, meta::TEXT, &[]);
        }
        self.number(tick.saturating_sub(self.tick));
        self.tick = self.tick.max(tick);
    }

    fn counted(&mut self, content: &[u8]) {
        self.number(content.len() as u32);
        self.bytes.extend_from_slice(content);
    }

    #[inline]
    fn number(&mut self, value: u32) {
        for shift in [21, 14, 7].into_iter().filter(|shift| value >> shift != 0) {
            self.bytes.push((value >> shift) as u8 | 0x80);
        }
        self.bytes.push(value as u8 & 0x7f);
    }
}

/// Refuses a file, or a part of one, that has grown to this many bytes.
pub(super) fn check_size(bytes: usize) -> Result<(), ExportError> {
    if bytes > MAX_FILE_BYTES { Err(ExportError::TooLarge) } else { Ok(()) }
}

/// A type 1 file in which every track ends on the tick `end`.
pub(super) fn assemble(
    ppq: u16,
    end: Tick,
    conductor: Chunk,
    tracks: Vec<Chunk>,
) -> Result<Vec<u8>, ExportError> {
    let count = u16::try_from(1 + tracks.len()).map_err(|_| ExportError::TooManyTracks)?;
    let mut file = b"MThd\0\0\0\x06\0\x01".to_vec();
    file.extend([count, ppq].into_iter().flat_map(u16::to_be_bytes));
    for mut chunk in [conductor].into_iter().chain(tracks) {
        chunk.meta(end, meta::END_OF_TRACK, &[]);
        check_size(file.len() + chunk.size())?;
        file.extend(b"MTrk");
        file.extend((chunk.size() as u32).to_be_bytes());
        file.append(&mut chunk.bytes);
    }
    Ok(file)
}
