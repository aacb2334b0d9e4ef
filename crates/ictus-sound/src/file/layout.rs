//! Where the sound lies in a file, and that part as a file of its own.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use symphonia::core::io::MediaSource;

use crate::error::Cause;

const RATES: RangeInclusive<u32> = 1_000..=768_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Container {
    Wav,
    Aiff,
    Flac,
    Ogg,
    Mp3,
}

#[derive(Clone, Debug)]
pub struct Layout {
    pub container: Container,
    /// What the decoder is given in place of all that comes before the sound.
    pub header: Arc<[u8]>,
    /// In bytes of the file.
    pub sound: Range<u64>,
    /// How many frames those hold, if that is known without reading them.
    pub frames: Option<u64>,
    /// What is wrong with the file's own header.
    pub damage: Option<String>,
}

impl Layout {
    pub fn new(container: Container, header: &[u8], sound: Range<u64>) -> Self {
        Self { container, header: header.into(), sound, frames: None, damage: None }
    }
}

/// Refuses what cannot be played.
pub fn check_format(rate: u32, channels: usize) -> Result<(), Cause> {
    check_channels(channels)?;
    if !RATES.contains(&rate) {
        let (least, most) = RATES.into_inner();
        return Err(Cause::unsupported(format!("its rate is {rate} Hz; use {least} to {most}")));
    }
    Ok(())
}

pub fn check_channels(channels: usize) -> Result<(), Cause> {
    match channels {
        1 | 2 => Ok(()),
        _ => Err(Cause::unsupported(format!("it has {channels} channels; use mono or stereo"))),
    }
}

pub fn bytes_at<const N: usize>(mut file: &File, position: u64) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    file.seek(SeekFrom::Start(position))?;
    file.read_exact(&mut bytes).map(|()| bytes)
}

/// A layout's header, followed by its sound.
pub struct PlainFile {
    file: Arc<File>,
    layout: Layout,
    position: u64,
}

impl PlainFile {
    pub fn new(file: &Arc<File>, layout: &Layout) -> Self {
        Self { file: Arc::clone(file), layout: layout.clone(), position: 0 }
    }

    fn length(&self) -> u64 {
        self.layout.header.len() as u64 + self.layout.sound.end - self.layout.sound.start
    }
}

impl Read for PlainFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Layout { header, sound, .. } = &self.layout;
        let count = match self.position.checked_sub(header.len() as u64) {
            None => (&header[self.position as usize..]).read(buffer)?,
            Some(offset) => {
                let (mut file, from) = (&*self.file, sound.end.min(sound.start + offset));
                file.seek(SeekFrom::Start(from))?;
                file.take(sound.end - from).read(buffer)?
            }
        };
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for PlainFile {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => position,
            SeekFrom::Current(offset) => self.position.saturating_add_signed(offset),
            SeekFrom::End(offset) => self.length().saturating_add_signed(offset),
        };
        self.position = position.min(self.length());
        Ok(self.position)
    }
}

impl MediaSource for PlainFile {
    fn is_seekable(&self) -> bool {
        true
    }

    fn byte_len(&self) -> Option<u64> {
        Some(self.length())
    }
}
