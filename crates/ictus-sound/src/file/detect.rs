//! Telling what a file is from its bytes, and looking past its tags.

use std::fs::File;
use std::io::{BufReader, Read, Seek, SeekFrom};
use std::ops::Range;
use std::sync::Arc;

use super::chunks;
use super::layout::{Container, Layout, bytes_at};
use super::packets::Packets;
use crate::error::Cause;

const FORMATS: &str = "WAV, AIFF, FLAC, Ogg Vorbis or MP3";
const MAX_TAGS: usize = 16;
/// Some taggers pad with more zeros than they count.
const MAX_PADDING: u64 = 1 << 16;
const MAX_FLAC_BLOCKS: usize = 1_000;
const ID3V1_BYTES: u64 = 128;
const APE_FOOTER_BYTES: u64 = 32;

/// `is_named_mp3` counts only for a file that begins like nothing known.
pub fn layout(file: &Arc<File>, length: u64, is_named_mp3: bool) -> Result<Layout, Cause> {
    let start = after_tags(file)?;
    let other = |name| Err(Cause::unsupported(format!("it is {name}; convert it to {FORMATS}")));
    let untagged = || start..before_tags(file, length).max(start);
    let mp3 = || Layout::new(Container::Mp3, &[], untagged());
    match &bytes_at::<12>(file, start)? {
        [b'R', b'I', b'F', b'F', ..]
        | [b'R', b'F', b'6', b'4', ..]
        | [b'B', b'W', b'6', b'4', ..] => chunks::wav(file, start..length),
        [b'F', b'O', b'R', b'M', ..] => chunks::aiff(file, start..length),
        [b'f', b'L', b'a', b'C', ..] => flac(file, untagged()),
        [b'O', b'g', b'g', b'S', ..] if &bytes_at(file, start + 28)? == b"Opus" => other("Opus"),
        [b'O', b'g', b'g', b'S', ..] => Ok(Layout::new(Container::Ogg, &[], untagged())),
        // The sync word, and then the layer.
        [0xFF, second @ 0xE0..=0xFF, ..] => match second >> 1 & 3 {
            1 => Ok(mp3()),
            0 => other("AAC"),
            _ => other("MP1 or MP2"),
        },
        [_, _, _, _, b'f', b't', b'y', b'p', ..] => other("MP4 or M4A"),
        [b'c', b'a', b'f', b'f', ..] => other("CAF"),
        [b'r', b'i', b'f', b'f', ..] => other("Wave64"),
        // One cut from a stream, or written by a cheap recorder, begins in the middle of a frame.
        _ if is_named_mp3 && Packets::open(file, &mp3()).is_ok() => Ok(mp3()),
        _ => Err(Cause::unsupported(format!("it is not {FORMATS}; convert it to one of them"))),
    }
}

/// Where the ID3v2 tags at the start end.
fn after_tags(mut file: &File) -> Result<u64, Cause> {
    let mut start = 0;
    for _ in 0..MAX_TAGS {
        let [b'I', b'D', b'3', _, _, flags, size @ ..] = bytes_at::<10>(file, start)? else {
            break;
        };
        let size = size.iter().fold(0, |size, &byte| size << 7 | u64::from(byte & 0x7F));
        let footer = if flags & 0x10 == 0 { 0 } else { 10 };
        start += 10 + size + footer;
        file.seek(SeekFrom::Start(start))?;
        let rest = BufReader::new(file.take(MAX_PADDING)).bytes();
        start += rest.take_while(|byte| matches!(byte, Ok(0))).count() as u64;
    }
    Ok(start)
}

/// Where the APE and ID3v1 tags at the end begin.
fn before_tags(file: &File, mut end: u64) -> u64 {
    let last = |end: u64, count: u64| bytes_at::<24>(file, end.checked_sub(count)?).ok();
    if last(end, ID3V1_BYTES).is_some_and(|tag| tag.starts_with(b"TAG")) {
        end -= ID3V1_BYTES;
    }
    if let Some(footer) = last(end, APE_FOOTER_BYTES).filter(|it| it.starts_with(b"APETAGEX")) {
        let size = u32::from_le_bytes([footer[12], footer[13], footer[14], footer[15]]);
        let header = if footer[23] & 0x80 == 0 { 0 } else { APE_FOOTER_BYTES };
        end = end.saturating_sub(u64::from(size) + header);
    }
    end
}

/// Keeps the stream's description, and leaves out comments, pictures and seek tables.
fn flac(file: &File, whole: Range<u64>) -> Result<Layout, Cause> {
    let (mut position, mut info) = (whole.start + 4, None);
    for _ in 0..MAX_FLAC_BLOCKS {
        let header = u32::from_be_bytes(bytes_at(file, position)?);
        let (is_last, kind, length) = (header >> 31 == 1, header >> 24 & 0x7F, header & 0xFF_FFFF);
        if kind == 0 {
            info = Some(bytes_at::<34>(file, position + 4)?);
        }
        position += 4 + u64::from(length);
        if is_last {
            break;
        }
    }
    let info = info.ok_or_else(|| Cause::damaged("it does not describe its stream"))?;
    // The decoder has no room for the 33rd bit that the difference of two channels can need.
    if u16::from_be_bytes([info[12], info[13]]) >> 4 & 0x1F == 31 {
        return Err(Cause::unsupported("it is 32-bit FLAC; save it with 24 bits, or as WAV"));
    }
    let header = [&b"fLaC\x80\0\0\x22"[..], &info].concat();
    Ok(Layout::new(Container::Flac, &header, position.min(whole.end)..whole.end))
}
