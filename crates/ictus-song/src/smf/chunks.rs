//! The outside of a file: the RMID wrapper, the header and the chunks.

use super::builder::FileBuilder;
use super::bytes::{Bytes, Damage};
use super::{Division, Fault, MidiFile, track};

pub(super) const HEADER: &[u8; 4] = b"MThd";
const TRACK: &[u8; 4] = b"MTrk";

pub(super) fn is_rmid(bytes: &[u8]) -> bool {
    bytes.starts_with(b"RIFF") && bytes.get(8..12) == Some(b"RMID")
}

pub(super) fn read(file: &[u8]) -> Result<MidiFile, Fault> {
    let mut bytes = Bytes { rest: file, offset: 0 };
    if is_rmid(file) {
        bytes =
            unwrap_rmid(bytes).map_err(|_| Fault::new(12, "this RMID file has no MIDI data"))?;
    }
    let start = bytes.offset;
    let (format, promised, division) = header(&mut bytes)?;
    let mut builder = FileBuilder::new(format, division);
    while !bytes.rest.is_empty() {
        if bytes.rest.starts_with(TRACK) && bytes.rest.len() >= 8 {
            track_chunk(&mut bytes, &mut builder)?;
        } else {
            other_chunk(&mut bytes, &mut builder);
        }
    }
    match builder.track_count() {
        0 => return Err(Fault::new(bytes.offset, "the file ends without any track")),
        found if found != usize::from(promised) => {
            let message = format!("the header counts {promised} tracks, but the file has {found}");
            builder.warn(start + 10, message);
        }
        2.. if format == 0 => {
            builder.warn(start + 8, "format 0 should have one track; all are played together");
        }
        _ => {}
    }
    Ok(builder.finish())
}

fn unwrap_rmid(mut bytes: Bytes) -> Result<Bytes, Damage> {
    bytes.take(12)?;
    loop {
        let (name, length) = (bytes.array()?, u32::from_le_bytes(bytes.array()?) as usize);
        let content = bytes.take_up_to(length);
        if &name == b"data" {
            return Ok(content);
        }
        bytes.take(length % 2)?;
    }
}

/// The format, the number of tracks and the division.
fn header(bytes: &mut Bytes) -> Result<(u16, u16, Division), Fault> {
    let start = bytes.offset;
    let fault = |offset: usize, message: &str| Fault::new(start + offset, message);
    if !bytes.rest.starts_with(HEADER) {
        return Err(fault(0, "this is not a MIDI file: it does not begin with MThd"));
    }
    let cut_short = fault(bytes.rest.len(), "the file ends inside its header");
    let (_, length) = chunk_start(bytes).map_err(|_| cut_short.clone())?;
    let &[f0, f1, t0, t1, d0, d1, ..] = bytes.take(length).map_err(|_| cut_short)? else {
        return Err(fault(4, "the header is shorter than six bytes"));
    };
    let format = u16::from_be_bytes([f0, f1]);
    if format > 2 {
        return Err(fault(8, &format!("format {format} is unknown; there are 0, 1 and 2")));
    }
    let division = match (d0 < 0x80, d0.wrapping_neg(), d1) {
        (true, 0, 0) | (false, _, 0) => return Err(fault(12, "the division has 0 ticks")),
        (true, ..) => Division::PerQuarter(u16::from_be_bytes([d0, d1])),
        (false, frames @ (24 | 25 | 29 | 30), ticks) => Division::Timecode { frames, ticks },
        (false, frames, _) => {
            return Err(fault(12, &format!("time code has no rate of {frames} frames a second")));
        }
    };
    Ok((format, u16::from_be_bytes([t0, t1]), division))
}

fn chunk_start(bytes: &mut Bytes) -> Result<([u8; 4], usize), Damage> {
    Ok((bytes.array()?, u32::from_be_bytes(bytes.array()?) as usize))
}

/// The name and the length of the whole chunk that begins here, if one seems to.
fn plausible_chunk(mut bytes: Bytes) -> Option<([u8; 4], usize)> {
    let (name, length) = chunk_start(&mut bytes).ok()?;
    let is_text = name.iter().all(|letter| (b' '..=b'~').contains(letter));
    (is_text && length <= bytes.rest.len()).then_some((name, length))
}

/// The distance to the next track, or to the end.
fn next_track(bytes: &[u8]) -> usize {
    bytes.windows(TRACK.len()).position(|name| name == TRACK).unwrap_or(bytes.len())
}

/// Reads a track. Writers get its length wrong, so that is believed only if a chunk follows.
fn track_chunk(bytes: &mut Bytes, builder: &mut FileBuilder) -> Result<(), Fault> {
    let declared = chunk_start(bytes).map_or(0, |(_, length)| length);
    let mut after = *bytes;
    let is_believed = after.take(declared).is_ok()
        && (after.rest.is_empty()
            || after.rest.starts_with(TRACK)
            || plausible_chunk(after).is_some());
    let (start, mut ahead) = (bytes.offset, *bytes);
    let mut content = ahead.take_up_to(if is_believed { declared } else { next_track(bytes.rest) });
    let is_whole = track::read(&mut content, builder)?;

    let used = content.offset - start;
    if is_whole && used != declared {
        let message = format!("this track's length is given as {declared} bytes, but is {used}");
        builder.warn(start - 4, message);
    }
    let goes_on_here = is_whole && (!is_believed || content.rest.starts_with(TRACK));
    bytes.take_up_to(if goes_on_here { used } else { ahead.offset - start });
    Ok(())
}

fn other_chunk(bytes: &mut Bytes, builder: &mut FileBuilder) {
    let offset = bytes.offset;
    if let Some((name, length)) = plausible_chunk(*bytes) {
        bytes.take_up_to(8 + length);
        builder.warn(offset, format!("skipped a chunk of unknown kind `{}`", name.escape_ascii()));
    } else {
        let count = bytes.take_up_to(1 + next_track(&bytes.rest[1..])).rest.len();
        let noun = if count == 1 { "byte" } else { "bytes" };
        builder.warn(offset, format!("skipped {count} {noun} outside any track"));
    }
}
