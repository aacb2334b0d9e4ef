//! An exported file as text, in the format of `midicsv`.

use std::io::{self, Write};

use midly::{MetaMessage, MidiMessage, Timing, TrackEventKind};

/// Spells out a file from [`to_midi`](super::to_midi) or a [`Recording`](super::Recording), one
/// record a line, so that `csvmidi` makes the same file from it. The text is all ASCII.
///
/// Files from elsewhere may be refused as [`InvalidData`](io::ErrorKind::InvalidData).
pub fn write_csv(midi: &[u8], mut out: impl Write) -> io::Result<()> {
    // Time in frames is never exported, and the parser cannot take every kind of it.
    if !midi.starts_with(b"MThd\0\0\0\x06\0\x01") || midi.get(12).is_none_or(|&high| high > 0x7f) {
        return Err(not_exported());
    }
    let (header, tracks) = midly::parse(midi).map_err(|_| not_exported())?;
    let Timing::Metrical(ppq) = header.timing else { return Err(not_exported()) };
    writeln!(out, "0, 0, Header, 1, {}, {ppq}", tracks.clone().count())?;
    for (number, track) in (1_u32..).zip(tracks) {
        writeln!(out, "{number}, 0, Start_track")?;
        let mut tick = 0_u64;
        for event in track.map_err(|_| not_exported())? {
            let event = event.map_err(|_| not_exported())?;
            tick += u64::from(event.delta.as_int());
            write!(out, "{number}, {tick}, ")?;
            write_record(&mut out, event.kind)?;
            writeln!(out)?;
        }
    }
    writeln!(out, "0, 0, End_of_file")
}

fn not_exported() -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, "not a MIDI file that was exported from a song")
}

fn write_record(out: &mut impl Write, kind: TrackEventKind<'_>) -> io::Result<()> {
    match kind {
        TrackEventKind::Midi { channel, message } => write_message(out, channel.as_int(), message),
        TrackEventKind::Meta(meta) => write_meta(out, meta),
        TrackEventKind::SysEx(bytes) => {
            write!(out, "System_exclusive, {}", bytes.len())?;
            bytes.iter().try_for_each(|byte| write!(out, ", {byte}"))
        }
        TrackEventKind::Escape(_) => Err(not_exported()),
    }
}

fn write_message(out: &mut impl Write, channel: u8, message: MidiMessage) -> io::Result<()> {
    use MidiMessage::*;
    match message {
        NoteOn { key, vel } => write!(out, "Note_on_c, {channel}, {key}, {vel}"),
        NoteOff { key, vel } => write!(out, "Note_off_c, {channel}, {key}, {vel}"),
        Aftertouch { key, vel } => write!(out, "Poly_aftertouch_c, {channel}, {key}, {vel}"),
        Controller { controller, value } => {
            write!(out, "Control_c, {channel}, {controller}, {value}")
        }
        ProgramChange { program } => write!(out, "Program_c, {channel}, {program}"),
        ChannelAftertouch { vel } => write!(out, "Channel_aftertouch_c, {channel}, {vel}"),
        PitchBend { bend } => write!(out, "Pitch_bend_c, {channel}, {}", bend.0),
    }
}

fn write_meta(out: &mut impl Write, meta: MetaMessage<'_>) -> io::Result<()> {
    use MetaMessage::*;
    match meta {
        Text(text) => write_text(out, "Text_t", text),
        TrackName(text) => write_text(out, "Title_t", text),
        Marker(text) => write_text(out, "Marker_t", text),
        CuePoint(text) => write_text(out, "Cue_point_t", text),
        MidiPort(port) => write!(out, "MIDI_port, {port}"),
        Tempo(micros) => write!(out, "Tempo, {micros}"),
        TimeSignature(count, power, clocks, notes) => {
            write!(out, "Time_signature, {count}, {power}, {clocks}, {notes}")
        }
        EndOfTrack => write!(out, "End_track"),
        _ => Err(not_exported()),
    }
}

/// Quotes and backslashes are doubled, and any byte that is not printable ASCII is in octal.
fn write_text(out: &mut impl Write, record: &str, text: &[u8]) -> io::Result<()> {
    write!(out, "{record}, \"")?;
    for &byte in text {
        match byte {
            b'"' | b'\\' => out.write_all(&[byte, byte])?,
            b' '..=b'~' => out.write_all(&[byte])?,
            _ => write!(out, "\\{byte:03o}")?,
        }
    }
    write!(out, "\"")
}
