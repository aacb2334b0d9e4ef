//! The events inside one track.

use ictus_time::Tempo;

use super::bytes::{Bytes, Damage};
use super::notes::{Keys, Onset};
use super::reading::Reading;
use super::{Fault, FileEvent, FileTrack};
use crate::{Gate, Message};

const SYSEX: u8 = 0xf0;
/// Ends a SysEx message. As an event it carries a later packet of one, or bytes to send as they are.
const ESCAPE: u8 = 0xf7;
const META: u8 = 0xff;

const TRACK_NAME: u8 = 0x03;
const END_OF_TRACK: u8 = 0x2f;
const TEMPO: u8 = 0x51;
const TIME_SIGNATURE: u8 = 0x58;

const MAX_NAME_BYTES: usize = 256;

/// Reads up to End of Track, and says whether it got there.
pub(super) fn read(bytes: &mut Bytes, reading: &mut Reading) -> Result<bool, Fault> {
    reading.count_event(bytes.offset)?;
    reading.begin_track();
    let mut track = TrackReader::new(reading);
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
struct Unfinished {
    offset: usize,
    tick: i64,
    bytes: Vec<u8>,
}

struct TrackReader<'a> {
    reading: &'a mut Reading,
    track: FileTrack,
    /// Where the event being read begins.
    offset: usize,
    tick: i64,
    /// Kept across meta and SysEx events: the standard says not to, but files rely on it.
    running_status: Option<u8>,
    keys: Keys,
    sysex: Option<Unfinished>,
    has_ended: bool,
}

impl<'a> TrackReader<'a> {
    fn new(reading: &'a mut Reading) -> Self {
        Self {
            reading,
            track: FileTrack { name: None, events: Vec::new() },
            offset: 0,
            tick: 0,
            running_status: None,
            keys: Keys::default(),
            sysex: None,
            has_ended: false,
        }
    }

    fn warn(&mut self, message: impl Into<String>) {
        self.reading.warn(self.offset, message);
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
            META => Ok(self.meta(bytes.byte()?, bytes.counted()?)?),
            _ => Ok(self.skip_system_message(status, bytes)?),
        }
    }

    fn channel_message(&mut self, status: u8, bytes: &mut Bytes) -> Result<(), Stop> {
        let (kind, channel) = (status & 0xf0, status & 0x0f);
        let first = bytes.data()?;
        let second = if matches!(kind, 0xc0 | 0xd0) { 0 } else { bytes.data()? };
        let message = match (kind, second) {
            (0x80, _) | (0x90, 0) => {
                self.keys.release(channel, first, self.tick);
                return Ok(());
            }
            (0x90, velocity) => {
                let onset = Onset { event: self.track.events.len(), tick: self.tick };
                self.keys.press(channel, first, onset);
                // `finish` sets the gate, once all the note-offs are known.
                Message::Note { key: first, velocity, gate: Gate::Until(0.into()) }
            }
            (0xa0, value) => Message::KeyPressure { key: first, value },
            (0xb0, value) => Message::Control { number: first, value },
            (0xc0, _) => Message::Program(first),
            (0xd0, _) => Message::Pressure(first),
            (_, high) => Message::Bend((i16::from(high) << 7 | i16::from(first)) - 8192),
        };
        Ok(self.push(self.tick, channel, message)?)
    }

    fn push(&mut self, tick: i64, channel: u8, message: Message) -> Result<(), Fault> {
        self.reading.count_event(self.offset)?;
        self.track.events.push(FileEvent { at: self.reading.position(tick), channel, message });
        Ok(())
    }

    /// Clock, song position and the like belong to the player, not to a file.
    fn skip_system_message(&mut self, status: u8, bytes: &mut Bytes) -> Result<(), Damage> {
        bytes.take(match status {
            0xf2 => 2,
            0xf1 | 0xf3 => 1,
            _ => 0,
        })?;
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
        self.sysex = Some(Unfinished { offset: self.offset, tick: self.tick, bytes: vec![SYSEX] });
        // Some writers repeat the status byte inside the packet.
        self.continue_sysex(packet.strip_prefix(&[SYSEX]).unwrap_or(packet))
    }

    fn continue_sysex(&mut self, packet: &[u8]) -> Result<(), Fault> {
        if let Some(sysex) = &mut self.sysex {
            sysex.bytes.extend(packet);
        }
        if packet.last() == Some(&ESCAPE) { self.close_sysex() } else { Ok(()) }
    }

    /// Keeps the message whole, at the time of its first packet.
    fn close_sysex(&mut self) -> Result<(), Fault> {
        let Some(Unfinished { offset, tick, mut bytes }) = self.sysex.take() else { return Ok(()) };
        if bytes.pop_if(|last| *last == ESCAPE).is_none() {
            self.reading.warn(offset, "a SysEx message lacks its closing F7");
        }
        if !bytes[1..].is_ascii() {
            self.reading.warn(offset, "skipped a SysEx message with a data byte above 127");
            return Ok(());
        }
        bytes.push(ESCAPE);
        let id = self.reading.add_sysex(bytes);
        self.push(tick, 0, Message::SysEx(id))
    }

    fn meta(&mut self, kind: u8, data: &[u8]) -> Result<(), Fault> {
        match (kind, data) {
            (END_OF_TRACK, _) => self.has_ended = true,
            (TRACK_NAME, _) if self.track.name.is_none() => self.track.name = name(data),
            (TEMPO, &[high, middle, low, ..]) => {
                self.reading.count_event(self.offset)?;
                match Tempo::from_micros_per_quarter(u32::from_be_bytes([0, high, middle, low])) {
                    Some(tempo) => self.reading.add_tempo(self.tick, tempo),
                    None => self.warn("skipped a tempo of 0"),
                }
            }
            (TIME_SIGNATURE, &[numerator @ 1..=255, exponent @ 0..=15, ..]) => {
                self.reading.count_event(self.offset)?;
                self.reading.add_meter(self.tick, numerator, 1 << exponent);
            }
            (TEMPO, _) => self.warn("skipped a tempo with too few bytes"),
            (TIME_SIGNATURE, _) => self.warn("skipped a time signature that names no meter"),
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
        self.keys.pair(|onset, off| {
            unended += usize::from(off.is_none());
            let end = self.reading.position(off.unwrap_or(self.tick).max(onset.tick + 1));
            if let Message::Note { gate, .. } = &mut self.track.events[onset.event].message {
                *gate = Gate::Until(end);
            }
        });
        if unended > 0 && self.has_ended {
            let message = format!("notes with no note-off end here with the track: {unended}");
            self.reading.warn(self.offset, message);
        }
        self.track.events.sort_by_key(|event| event.at);
        self.reading.end_track(self.track, self.tick);
        Ok(self.has_ended)
    }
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
