//! Finding the format and the sound among the chunks of a WAV or AIFF file.

use std::fs::File;
use std::ops::Range;

use super::layout::{Container, Layout, bytes_at, check_channels, check_format};
use crate::error::Cause;

const INTEGER: u16 = 1;
const FLOAT: u16 = 3;
const A_LAW: u16 = 6;
const MU_LAW: u16 = 7;
const MP3: u16 = 0x55;
const EXTENSIBLE: u16 = 0xFFFE;
/// A program that writes to a pipe cannot go back, and leaves a length of about 2 or 4 GB.
const UNKNOWN_LENGTHS: [u64; 5] = [0x7F00_0000, 0x7FFF_F000, 0x7FFF_FFFF, 0x8000_0000, 0xFFFF_FFFF];
/// How many chunks are looked at.
const MAX_CHUNKS: usize = 1_000;

struct Chunk {
    name: [u8; 4],
    /// Where its content begins.
    start: u64,
    /// As its header has it, which may be more than the file holds.
    length: u64,
}

/// The chunks inside the outer one. They go by the file's length, since that of the outer chunk is
/// often wrong.
fn chunks(file: &File, whole: &Range<u64>, number: fn([u8; 4]) -> u32) -> Vec<Chunk> {
    let at = |position: u64| {
        let [name @ .., a, b, c, d] = bytes_at::<8>(file, position).ok()?;
        Some(Chunk { name, start: position + 8, length: number([a, b, c, d]).into() })
    };
    let next = |chunk: &Chunk| {
        let end = chunk.start + chunk.length;
        // An odd length is followed by a byte of padding, which some programs forget.
        let is_named = |chunk: &Chunk| is_name(&chunk.name);
        at(end + chunk.length % 2)
            .filter(is_named)
            .or_else(|| at(end).filter(is_named))
            .or_else(|| at(end + chunk.length % 2))
    };
    std::iter::successors(at(whole.start + 12), next).take(MAX_CHUNKS).collect()
}

fn is_name(name: &[u8; 4]) -> bool {
    name[0].is_ascii_alphabetic() && name.iter().all(|&it| it == b' ' || it.is_ascii_graphic())
}

fn find<'a>(chunks: &'a [Chunk], name: &[u8; 4], what: &str) -> Result<&'a Chunk, Cause> {
    let missing = || Cause::damaged(format!("it ends too early, or has no {what} chunk"));
    chunks.iter().find(|chunk| chunk.name == *name).ok_or_else(missing)
}

/// The bytes of sound that are there, and what is wrong if the header promises others.
fn present(start: u64, stated: u64, end: u64) -> (Range<u64>, Option<String>) {
    let (start, there) = (start.min(end), end.saturating_sub(start));
    if stated <= there {
        return (start..start + stated, None);
    }
    let is_unknown = UNKNOWN_LENGTHS.iter().any(|unknown| unknown.abs_diff(stated) < 16);
    (start..end, (!is_unknown).then(|| format!("it ends after {there} of {stated} bytes of sound")))
}

pub fn wav(file: &File, whole: Range<u64>) -> Result<Layout, Cause> {
    if &bytes_at(file, whole.start + 8)? != b"WAVE" {
        return Err(Cause::unsupported("it is a RIFF file, but not WAV"));
    }
    let chunks = chunks(file, &whole, u32::from_le_bytes);
    let (format, data) = (find(&chunks, b"fmt ", "format")?, find(&chunks, b"data", "data")?);
    if u16::from_le_bytes(bytes_at(file, format.start)?) == MP3 {
        return Ok(Layout::new(Container::Mp3, &[], present(data.start, data.length, whole.end).0));
    }
    let (format, frame_bytes) = plain_format(file, format)?;
    // RF64 keeps its lengths in a chunk of their own.
    let stated = match chunks.iter().find(|chunk| &chunk.name == b"ds64") {
        Some(wide) if data.length == u32::MAX.into() => {
            u64::from_le_bytes(bytes_at(file, wide.start + 8)?)
        }
        _ => data.length,
    };
    let is_chunk = |next: &Chunk| is_name(&next.name) && next.start + next.length <= whole.end;
    let is_followed = chunks.iter().any(|next| next.start == data.start + 8 && is_chunk(next));
    let (sound, damage) = if stated == 0 && !is_followed && data.start < whole.end {
        (data.start..whole.end, Some("its length was never filled in".into()))
    } else {
        present(data.start, stated, whole.end)
    };
    let frames = (sound.end - sound.start) / frame_bytes;
    // With all bits set, a length stands for all that follows.
    let header = [&b"RIFF\xFF\xFF\xFF\xFFWAVEfmt \x12\0\0\0"[..], &format, b"data\xFF\xFF\xFF\xFF"];
    let whole_frames = sound.start..sound.start + frames * frame_bytes;
    let layout = Layout::new(Container::Wav, &header.concat(), whole_frames);
    Ok(Layout { frames: Some(frames), damage, ..layout })
}

/// The same format in its simplest words, and the bytes in a frame.
fn plain_format(file: &File, chunk: &Chunk) -> Result<(Vec<u8>, u64), Cause> {
    let fields = bytes_at::<16>(file, chunk.start)?;
    let word = |at: usize| u16::from_le_bytes([fields[at], fields[at + 1]]);
    let (channels, frame_bytes, bits) = (word(2), word(12), word(14));
    let rate = u32::from(word(4)) | u32::from(word(6)) << 16;
    check_format(rate, channels.into())?;
    let encoding = match word(0) {
        EXTENSIBLE => u16::from_le_bytes(bytes_at(file, chunk.start + 24)?),
        encoding => encoding,
    };
    let sample_bytes = bits.div_ceil(8).max(frame_bytes / channels);
    if !matches!((encoding, sample_bytes), (INTEGER, 1..=4) | (FLOAT, 4 | 8) | (A_LAW | MU_LAW, 1))
    {
        return Err(Cause::unsupported(format!(
            "its encoding ({encoding:#06x}, {bits} bits) is not plain integers or floats; save it as PCM"
        )));
    }
    if frame_bytes != sample_bytes * channels {
        return Err(Cause::damaged("its frame size does not match its channels and bits"));
    }
    let rates = [rate, rate * u32::from(frame_bytes)].map(u32::to_le_bytes).concat();
    let words = |words: &[u16]| words.iter().flat_map(|word| word.to_le_bytes()).collect();
    let format = [words(&[encoding, channels]), rates, words(&[frame_bytes, 8 * sample_bytes, 0])];
    Ok((format.concat(), frame_bytes.into()))
}

pub fn aiff(file: &File, whole: Range<u64>) -> Result<Layout, Cause> {
    let kind = bytes_at::<4>(file, whole.start + 8)?;
    let chunks = chunks(file, &whole, u32::from_be_bytes);
    let common = || find(&chunks, b"COMM", "format");
    let format = match &kind {
        b"AIFF" => bytes_at::<18>(file, common()?.start)?.to_vec(),
        // The encoding follows, and then its name, which is left empty.
        b"AIFC" => [&bytes_at::<22>(file, common()?.start)?[..], &[0; 2]].concat(),
        _ => return Err(Cause::unsupported("it is an IFF file, but not AIFF")),
    };
    check_channels(u16::from_be_bytes([format[0], format[1]]).into())?;
    let data = find(&chunks, b"SSND", "sound")?;
    let skipped = 8 + u64::from(u32::from_be_bytes(bytes_at(file, data.start)?));
    let (sound, damage) =
        present(data.start + skipped, data.length.saturating_sub(skipped), whole.end);

    let data_length = 8 + sound.end - sound.start;
    let size = |bytes: u64| u32::try_from(bytes).unwrap_or(u32::MAX).to_be_bytes();
    let format_length = format.len() as u64;
    let outer = [&b"FORM"[..], &size(20 + format_length + data_length), &kind].concat();
    let header =
        [&outer[..], b"COMM", &size(format_length), &format, b"SSND", &size(data_length), &[0; 8]];
    Ok(Layout { damage, ..Layout::new(Container::Aiff, &header.concat(), sound) })
}
