//! From a take's file to its text.

use std::fs::File;
use std::io::{ErrorKind, Read};
use std::path::Path;

use ictus_song::text::{self, Diagnostic, Source};

/// The version of the format that is written, and the newest that is read.
pub const FORMAT: u32 = 2;
/// The line after which commands stand at the time when they were given, and not when they acted.
pub const AS_GIVEN: &str = "as-given";
/// How a recorded take begins.
pub const HEADING: &str = "# ictus take\n";

/// The most that a take may hold.
#[derive(Clone, Copy)]
pub struct Limits {
    pub bytes: usize,
    pub lines: usize,
}

/// Each pulse of a followed clock is a line, and a leader may be left running for days.
pub const RECORDED: Limits = Limits { bytes: 1 << 30, lines: 24_000_000 };
/// Far lower, so that a file that is no take is refused at once.
const BY_HAND: Limits = Limits { bytes: 64 << 20, lines: 1_500_000 };

const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

pub fn read(path: &Path) -> Result<Source, Diagnostic> {
    let mistake = |reason: String| Diagnostic::new(path.display(), reason);
    let too_long =
        |reason| mistake(reason).with_hint("its beginning, cut off with `head`, is a take too");
    let is_recorded = has_heading(path);
    let limits = if is_recorded { RECORDED } else { BY_HAND };
    let mut bytes = text::read_limited(path, limits.bytes).map_err(|error| match error.kind() {
        ErrorKind::FileTooLarge => too_long(format!("cannot read the take: {error}")),
        _ => mistake(format!("cannot read the take: {error}")),
    })?;
    if is_recorded {
        trim_torn_end(&mut bytes);
    }
    let text = decode(bytes).map_err(mistake)?;
    if text.bytes().filter(|&byte| byte == b'\n').count() > limits.lines {
        let limit = limits.lines;
        return Err(too_long(format!("the take is longer than the limit of {limit} lines")));
    }
    Ok(Source::new(path.display().to_string(), text))
}

fn has_heading(path: &Path) -> bool {
    let mut start = Vec::new();
    // Opening a pipe could wait for ever.
    if path.is_file() {
        let _ = File::open(path).and_then(|file| file.take(64).read_to_end(&mut start));
    }
    let start = start.strip_prefix(BYTE_ORDER_MARK).unwrap_or(&start);
    start.starts_with(HEADING.trim_end().as_bytes())
}

/// A crash can leave zeros at the end of a file, or part of a character.
fn trim_torn_end(bytes: &mut Vec<u8>) {
    bytes.truncate(bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1));
    if let Err(torn) = str::from_utf8(bytes)
        && torn.error_len().is_none()
    {
        bytes.truncate(torn.valid_up_to());
    }
}

fn decode(mut bytes: Vec<u8>) -> Result<String, String> {
    if bytes.len() <= text::MAX_TEXT_BYTES {
        return text::decode(&bytes).map_err(|error| error.to_string());
    }
    if bytes.starts_with(BYTE_ORDER_MARK) {
        bytes.drain(..BYTE_ORDER_MARK.len());
    }
    // In place, as the text is too large to copy. The CR of a CRLF is trimmed with its line.
    for index in 0..bytes.len() {
        if bytes[index] == b'\r' && bytes.get(index + 1) != Some(&b'\n') {
            bytes[index] = b'\n';
        }
    }
    String::from_utf8(bytes).map_err(|_| "a take of over 4 MiB must be UTF-8".into())
}
