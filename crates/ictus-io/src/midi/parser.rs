//! From a stream of bytes to whole messages.

use arrayvec::ArrayVec;
use ictus_midi::status::{self, END_OF_SYSEX, SYSEX};

/// The longest SysEx that an input accepts, in bytes.
pub(super) const MAX_SYSEX_IN: usize = 64 << 10;

/// Cuts a MIDI byte stream into whole messages, each with its status byte.
///
/// It follows running status and delivers real-time bytes the moment they appear, even inside
/// another message. Stray bytes, interrupted messages and SysEx over 64 KiB are skipped.
///
/// ```
/// let mut messages = Vec::new();
/// ictus_io::midi::Parser::new().push(&[0x90, 60, 0xF8, 100], |bytes| messages.push(bytes.to_vec()));
/// assert_eq!(messages, [vec![0xF8], vec![0x90, 60, 100]]);
/// ```
#[derive(Debug)]
pub struct Parser {
    /// The message so far, or only the running status.
    short: ArrayVec<u8, 3>,
    /// Empty outside a SysEx.
    sysex: Vec<u8>,
}

impl Parser {
    /// A parser at the start of a stream.
    pub fn new() -> Self {
        Self { short: ArrayVec::new(), sysex: Vec::with_capacity(MAX_SYSEX_IN) }
    }

    /// Reads the next bytes and calls `emit` with each message they complete. Real-time safe.
    pub fn push(&mut self, bytes: &[u8], mut emit: impl FnMut(&[u8])) {
        for &byte in bytes {
            match byte {
                _ if status::is_real_time(byte) => {
                    if status::length(byte).is_some() {
                        emit(&[byte]);
                    }
                }
                0..0x80 | END_OF_SYSEX if !self.sysex.is_empty() => {
                    self.extend_sysex(byte, &mut emit);
                }
                0..0x80 if self.short.is_empty() => {}
                0..0x80 => self.extend_short(byte, &mut emit),
                status => self.begin(status, &mut emit),
            }
        }
    }

    fn begin(&mut self, status: u8, emit: &mut impl FnMut(&[u8])) {
        self.short.clear();
        self.sysex.clear();
        if status == SYSEX {
            self.sysex.push(status);
        } else if status::length(status).is_some() {
            self.extend_short(status, emit);
        }
    }

    fn extend_short(&mut self, byte: u8, emit: &mut impl FnMut(&[u8])) {
        self.short.push(byte);
        if status::length(self.short[0]) == Some(self.short.len()) {
            emit(&self.short);
            let has_running_status = self.short[0] < SYSEX;
            self.short.truncate(usize::from(has_running_status));
        }
    }

    fn extend_sysex(&mut self, byte: u8, emit: &mut impl FnMut(&[u8])) {
        self.sysex.push(byte);
        if byte == END_OF_SYSEX {
            emit(&self.sysex);
        }
        if byte == END_OF_SYSEX || self.sysex.len() == MAX_SYSEX_IN {
            self.sysex.clear();
        }
    }
}

impl Default for Parser {
    fn default() -> Self {
        Self::new()
    }
}
