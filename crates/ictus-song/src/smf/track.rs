//! The events inside one track.

use ictus_midi::CENTRE;
use ictus_midi::status::{self, END_OF_SYSEX, SYSEX};
use ictus_time::Tempo;

use super::builder::FileBuilder;
use super::bytes::{Bytes, Damage};
use super::notes::{NoteOff, NoteOn, NotePairs};
use super::{Fault, FileEvent, FileTrack, meta};
use crate::{Gate, Message};

/// As an event it carries a later packet of a SysEx message, or bytes to send as they are.
const ESCAPE: u8 = END_OF_SYSEX;
const MAX_NAME_BYTES: usize = 256;

/// Reads up to End of Track, and says whether it got there.
pub(super) fn read(bytes: &mut Bytes, builder: &mut FileBuilder) -> Result<bool, Fault> {
    builder.count_event(bytes.offset)?;
    builder.begin_track();
    let mut track = TrackReader::new(builder);
    while !track.has_ended {
        track.offset = bytes.offset;
        if bytes.rest.is_empty() {
            track.warn("the track stops with no End of Track");
            break;
        }
        let tick = track.tick;
        match track.event(bytes) {
            Ok(()) => {}
            Err(Stop::Refused(fault)) => return Err(fault),
            Err(Stop::Damaged(damage)) => {
                track.warn(format!("{damage}; the track is played up to there"));
                track.tick = tick;
                break;
            }
        }
    }
    track.finish()
}

#[derive(Debug, thiserror::Error)]
#[error(transparent)]
enum Stop {
    Damaged(#[from] Damage),
    Refused(#[from] Fault),
}

/// A SysEx message whose last packet has not come yet.
struct OpenSysEx {
    offset: usize,
    tick: i64,
    index: u32,
    bytes: Vec<u8>,
}

struct TrackReader<'a> {
    builder: &'a mut FileBuilder,
    track: FileTrack,
    /// Where the event being read begins.
    offset: usize,
    tick: i64,
    /// Kept across meta and SysEx events: the standard says not to, but files rely on it.
    running_status: Option<u8>,
    port: u8,
    notes: NotePairs,
    sysex: Option<OpenSysEx>,
    has_high_amounts: bool,
    has_ended: bool,
}

impl<'a> TrackReader<'a> {
    fn new(builder: &'a mut FileBuilder) -> Self {
        Self {
            builder,
            track: FileTrack { name: None, events: Vec::new() },
            offset: 0,
            tick: 0,
            running_status: None,
            port: 0,
            notes: NotePairs::default(),
            sysex: None,
            has_high_amounts: false,
            has_ended: false,
        }
    }

    fn warn(&mut self, message: impl Into<String>) {
        self.builder.warn(self.offset, message);
    }

    fn event(&mut self, bytes: &mut Bytes) -> Result<(), Stop> {
        self.tick += i64::from(bytes.number()?);
        let status = match bytes.rest.first() {
            Some(..0x80) => self.running_status.ok_or(Damage::NoStatus)?,
            _ => bytes.byte()?,
        };
        match status {
            ..SYSEX => {
                self.running_status = Some(status);
                self.channel_message(status, bytes)
            }
            SYSEX => Ok(self.begin_sysex(bytes.counted()?)?),
            ESCAPE => self.escape(bytes.counted()?),
            meta::STATUS => Ok(self.meta(bytes.byte()?, bytes.counted()?)?),
            _ => Ok(self.skip_system_message(status, bytes)?),
        }
    }

    fn channel_message(&mut self, status: u8, bytes: &mut Bytes) -> Result<(), Stop> {
        let (kind, channel) = status::split(status);
        let (first, second) = match kind {
            status::PRESSURE => (self.amount(bytes)?, 0),
            status::BEND => (self.amount(bytes)?, self.amount(bytes)?),
            status::PROGRAM => (number(bytes)?, 0),
            _ => (number(bytes)?, self.amount(bytes)?),
        };
        let key = [self.port, channel, first];
        let message = match (kind, second) {
            (status::NOTE_OFF, _) | (status::NOTE_ON, 0) => {
                let index = self.builder.next_index();
                self.notes.release(key, NoteOff { index, tick: self.tick });
                return Ok(());
            }
            (status::NOTE_ON, velocity) => {
                self.notes.press(key, NoteOn { event: self.track.events.len(), tick: self.tick });
                // `finish` sets the gate, once all the note-offs are known.
                Message::Note { key: first, velocity, gate: Gate::Until(0.into()) }
            }
            (status::KEY_PRESSURE, value) => Message::KeyPressure { key: first, value },
            (status::CONTROL, value) => Message::Control { number: first, value },
            (status::PROGRAM, _) => Message::Program(first),
            (status::PRESSURE, _) => Message::Pressure(first),
            (_, high) => Message::Bend(ictus_midi::join(first, high) as i16 - CENTRE as i16),
        };
        let index = self.builder.next_index();
        Ok(self.push(self.tick, index, channel, message)?)
    }

    /// A velocity, a controller's value or the like. Editors that scale these let them overflow.
    fn amount(&mut self, bytes: &mut Bytes) -> Result<u8, Damage> {
        let byte = bytes.byte()?;
        if !byte.is_ascii() && !std::mem::replace(&mut self.has_high_amounts, true) {
            self.warn(format!("a value of {byte} is held to 127, as are any more in this track"));
        }
        Ok(byte.min(127))
    }

    fn push(&mut self, tick: i64, index: u32, channel: u8, message: Message) -> Result<(), Fault> {
        self.builder.count_event(self.offset)?;
        let (at, port) = (self.builder.position(tick), self.port);
        self.track.events.push(FileEvent { at, channel, message, port, index, off_index: None });
        Ok(())
    }

    /// Clock, song position and the like belong to the player, not to a file.
    fn skip_system_message(&mut self, status: u8, bytes: &mut Bytes) -> Result<(), Damage> {
        bytes.take(status::length(status).unwrap_or(1) - 1)?;
        self.warn(format!("skipped the system message {status:02X}"));
        Ok(())
    }

    fn escape(&mut self, content: &[u8]) -> Result<(), Stop> {
        match content {
            _ if self.sysex.is_some() => return Ok(self.continue_sysex(content)?),
            [SYSEX, data @ ..] => return Ok(self.begin_sysex(data)?),
            _ => {}
        }
        let mut bytes = Bytes { rest: content, offset: self.offset };
        while let Ok(status) = bytes.byte() {
            let outcome = match status {
                ..0x80 => Err(Damage::NoStatus.into()),
                0x80..SYSEX => self.channel_message(status, &mut bytes),
                _ => self.skip_system_message(status, &mut bytes).map_err(Stop::from),
            };
            if let Err(Stop::Damaged(_)) = outcome {
                self.warn("skipped escaped bytes that are not a whole message");
                break;
            }
            outcome?;
        }
        Ok(())
    }

    fn begin_sysex(&mut self, packet: &[u8]) -> Result<(), Fault> {
        self.close_sysex()?;
        let (offset, index) = (self.offset, self.builder.next_index());
        self.sysex = Some(OpenSysEx { offset, tick: self.tick, index, bytes: vec![SYSEX] });
        // Some writers repeat the status byte inside the packet.
        self.continue_sysex(packet.strip_prefix(&[SYSEX]).unwrap_or(packet))
    }

    fn continue_sysex(&mut self, packet: &[u8]) -> Result<(), Fault> {
        if let Some(sysex) = &mut self.sysex {
            sysex.bytes.extend(packet);
        }
        if packet.last() == Some(&END_OF_SYSEX) { self.close_sysex() } else { Ok(()) }
    }

    /// Keeps the message whole, at the time of its first packet.
    fn close_sysex(&mut self) -> Result<(), Fault> {
        let Some(OpenSysEx { offset, tick, index, mut bytes }) = self.sysex.take() else {
            return Ok(());
        };
        if bytes.pop_if(|last| *last == END_OF_SYSEX).is_none() {
            self.builder.warn(offset, "a SysEx message lacks its closing F7");
        }
        if !bytes[1..].is_ascii() {
            self.builder.warn(offset, "skipped a SysEx message with a data byte above 127");
            return Ok(());
        }
        bytes.push(END_OF_SYSEX);
        let id = self.builder.add_sysex(bytes);
        self.push(tick, index, 0, Message::SysEx(id))
    }

    fn meta(&mut self, kind: u8, data: &[u8]) -> Result<(), Fault> {
        match (kind, data) {
            (meta::END_OF_TRACK, _) => self.has_ended = true,
            (meta::TRACK_NAME, _) if self.track.name.is_none() => self.track.name = name(data),
            (meta::PORT, &[port]) => self.port = port,
            (meta::TEMPO, &[high, middle, low, ..]) => {
                self.builder.count_event(self.offset)?;
                match Tempo::from_micros_per_quarter(u32::from_be_bytes([0, high, middle, low])) {
                    Some(tempo) => self.builder.add_tempo(self.tick, tempo),
                    None => self.warn("skipped a tempo of 0"),
                }
            }
            (meta::TIME_SIGNATURE, &[numerator @ 1..=255, exponent @ 0..=15, ..]) => {
                self.builder.count_event(self.offset)?;
                self.builder.add_meter(self.tick, numerator, 1 << exponent);
            }
            (meta::TEMPO, _) => self.warn("skipped a tempo with too few bytes"),
            (meta::TIME_SIGNATURE, _) => self.warn("skipped a time signature that names no meter"),
            _ => {}
        }
        Ok(())
    }

    fn finish(mut self) -> Result<bool, Fault> {
        // Where the track is damaged, the rest of an open message is lost, not just its last byte.
        if self.has_ended {
            self.close_sysex()?;
        }
        let mut unended = 0;
        self.notes.pair(|onset, off| {
            unended += usize::from(off.is_none());
            let end = off.map_or(self.tick, |off| off.tick).max(onset.tick + 1);
            let event = &mut self.track.events[onset.event];
            event.off_index = off.filter(|off| off.tick == end).map(|off| off.index);
            if let Message::Note { gate, .. } = &mut event.message {
                *gate = Gate::Until(self.builder.position(end));
            }
        });
        if unended > 0 && self.has_ended {
            let message = format!("notes with no note-off end here with the track: {unended}");
            self.builder.warn(self.offset, message);
        }
        self.track.events.sort_by_key(|event| (event.at, event.index));
        self.builder.end_track(self.track, self.tick);
        Ok(self.has_ended)
    }
}

/// A key, controller or program. One out of range shows that the reader has lost its place.
fn number(bytes: &mut Bytes) -> Result<u8, Damage> {
    Some(bytes.byte()?).filter(u8::is_ascii).ok_or(Damage::HighData)
}

/// A name has no stated encoding. What is not UTF-8 is most often Windows-1252.
fn name(data: &[u8]) -> Option<String> {
    let text = match str::from_utf8(data) {
        Ok(text) => text.into(),
        Err(_) => encoding_rs::WINDOWS_1252.decode_without_bom_handling(data).0,
    };
    let text = text[..text.floor_char_boundary(MAX_NAME_BYTES)].replace(char::is_control, " ");
    Some(text.trim().to_owned()).filter(|text| !text.is_empty())
}
