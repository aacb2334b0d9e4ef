//! From the bytes on disk to text.

use std::borrow::Cow;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The size of the largest song, configuration or other text that [`decode`] takes.
pub const MAX_TEXT_BYTES: usize = 4 << 20;

/// Why some bytes are not text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DecodeError {
    /// There are more than [`MAX_TEXT_BYTES`].
    #[error("the file is larger than the limit of {} MiB for text", MAX_TEXT_BYTES >> 20)]
    TooLarge,
    /// They break the rules of the encoding that they announce.
    #[error("the file is marked as {0} but is damaged; save it again as UTF-8")]
    Damaged(&'static str),
    /// They hold zero bytes.
    #[error("this is not a text file")]
    Binary,
}

/// Reads a file of at most `limit` bytes.
///
/// A larger one gives [`ErrorKind::FileTooLarge`]. Pipes and devices are refused, since reading
/// them may never end.
pub fn read_limited(path: &Path, limit: usize) -> io::Result<Vec<u8>> {
    let too_large = || {
        let message = format!("the file is larger than the limit of {} MiB", limit >> 20);
        io::Error::new(ErrorKind::FileTooLarge, message)
    };
    let metadata = fs::metadata(path)?;
    if metadata.is_dir() {
        return Err(io::Error::new(ErrorKind::IsADirectory, "this is a folder, not a file"));
    }
    if !metadata.is_file() {
        return Err(io::Error::new(ErrorKind::InvalidInput, "this is not an ordinary file"));
    }
    if metadata.len() > limit as u64 {
        return Err(too_large());
    }
    let mut bytes = Vec::with_capacity(metadata.len() as usize);
    File::open(path)?.take((limit as u64).saturating_add(1)).read_to_end(&mut bytes)?;
    if bytes.len() > limit { Err(too_large()) } else { Ok(bytes) }
}

/// Decodes UTF-8, UTF-16 or Windows-1252, with or without a byte-order mark. Every kind of line
/// end becomes `\n`.
pub fn decode(bytes: &[u8]) -> Result<String, DecodeError> {
    if bytes.len() > MAX_TEXT_BYTES {
        return Err(DecodeError::TooLarge);
    }
    let text = match Encoding::for_bom(bytes) {
        Some((encoding, mark)) => {
            strictly(encoding, &bytes[mark..]).ok_or(DecodeError::Damaged(encoding.name()))?
        }
        None => unmarked(bytes).ok_or(DecodeError::Binary)?,
    };
    if text.contains('\0') {
        return Err(DecodeError::Binary);
    }
    Ok(text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n"))
}

fn strictly<'a>(encoding: &'static Encoding, bytes: &'a [u8]) -> Option<Cow<'a, str>> {
    encoding.decode_without_bom_handling_and_without_replacement(bytes)
}

fn unmarked(bytes: &[u8]) -> Option<Cow<'_, str>> {
    let chunks = || bytes.utf8_chunks();
    let strays: usize = chunks().map(|chunk| chunk.invalid().len()).sum();
    let beyond_ascii = chunks().flat_map(|chunk| chunk.valid().chars()).filter(|c| !c.is_ascii());
    match bytes {
        // Our formats open with an ASCII character, which UTF-16 pads with a zero.
        [1..=127, 0, ..] => strictly(UTF_16LE, bytes),
        [0, 1..=127, ..] => strictly(UTF_16BE, bytes),
        _ if strays > beyond_ascii.count() => strictly(WINDOWS_1252, bytes),
        // A stray byte in UTF-8 was pasted from an older file, and must not garble the rest.
        _ => chunks()
            .map(|chunk| Some(Cow::from(chunk.valid()) + strictly(WINDOWS_1252, chunk.invalid())?))
            .collect::<Option<String>>()
            .map(Cow::from),
    }
}
