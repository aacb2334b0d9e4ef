//! Reads a file as a player would. It shares no code with the writer.

use midly::{Format, MetaMessage, Smf, Timing, TrackEventKind};

/// A message or meta event, as bytes with no length: a tempo is `FF 51 07 A1 20`.
#[derive(Debug)]
pub struct Entry {
    pub track: usize,
    pub tick: u64,
    pub seconds: f64,
    pub bytes: Vec<u8>,
}

pub struct File {
    pub ppq: u16,
    /// In order of tick, and then of track.
    pub entries: Vec<Entry>,
}

impl File {
    pub fn read(bytes: &[u8]) -> Self {
        let smf = Smf::parse(bytes).unwrap();
        assert_eq!(smf.header.format, Format::Parallel);
        let Timing::Metrical(ppq) = smf.header.timing else { panic!("time is in frames") };
        let mut entries = Vec::new();
        for (track, events) in smf.tracks.iter().enumerate() {
            let mut tick = 0;
            for event in events {
                tick += u64::from(event.delta.as_int());
                entries.push(Entry { track, tick, seconds: 0.0, bytes: spell(event.kind) });
            }
        }
        entries.sort_by_key(|entry| entry.tick);
        let (mut tick, mut elapsed, mut micros) = (0, 0, 500_000);
        for entry in &mut entries {
            elapsed += (entry.tick - std::mem::replace(&mut tick, entry.tick)) * micros;
            entry.seconds = elapsed as f64 / f64::from(ppq.as_int()) / 1e6;
            micros = tempo(entry).unwrap_or(micros);
        }
        Self { ppq: ppq.as_int(), entries }
    }

    pub fn with(&self, prefix: &[u8]) -> impl Iterator<Item = &Entry> {
        self.entries.iter().filter(move |entry| entry.bytes.starts_with(prefix))
    }

    /// Each channel message and SysEx, as `tick: bytes`.
    pub fn messages(&self) -> Vec<String> {
        let show = |entry: &Entry| {
            let bytes: Vec<_> = entry.bytes.iter().map(|byte| format!("{byte:02X}")).collect();
            format!("{}: {}", entry.tick, bytes.join(" "))
        };
        self.entries.iter().filter(|entry| entry.bytes[0] != 0xff).map(show).collect()
    }

    pub fn tempos(&self) -> Vec<(u64, u64)> {
        self.entries.iter().filter_map(|entry| Some((entry.tick, tempo(entry)?))).collect()
    }

    /// Each time signature, as `tick: 7/16`.
    pub fn meters(&self) -> Vec<String> {
        let show = |it: &Entry| format!("{}: {}/{}", it.tick, it.bytes[2], 1 << it.bytes[3]);
        self.with(&[0xff, 0x58]).map(show).collect()
    }

    /// The time of each bar line that the signatures imply. None may stand inside a bar.
    pub fn bar_lines(&self) -> Vec<f64> {
        let (mut lines, mut tick, mut length) = (Vec::new(), 0, 0);
        let mut signatures = self.with(&[0xff, 0x58]).peekable();
        while tick < self.end().tick {
            if let Some(signature) = signatures.next_if(|signature| signature.tick <= tick) {
                assert_eq!(signature.tick, tick);
                length =
                    (4 * u64::from(self.ppq) * u64::from(signature.bytes[2])) >> signature.bytes[3];
            }
            lines.push(self.seconds_at(tick));
            tick += length;
        }
        lines
    }

    pub fn texts(&self, kind: u8) -> Vec<String> {
        let text = |entry: &Entry| String::from_utf8(entry.bytes[2..].to_vec()).unwrap();
        self.with(&[0xff, kind]).map(text).collect()
    }

    /// The End of Track, which is on one tick in every track.
    pub fn end(&self) -> &Entry {
        let last = self.entries.last().unwrap();
        assert!(self.with(&[0xff, 0x2f]).all(|end| end.tick == last.tick));
        last
    }

    fn seconds_at(&self, tick: u64) -> f64 {
        let after = self.entries.partition_point(|entry| entry.tick <= tick);
        let (from, to) = (&self.entries[after - 1], &self.entries[after]);
        let share = (tick - from.tick) as f64 / (to.tick - from.tick) as f64;
        from.seconds + (to.seconds - from.seconds) * share
    }
}

fn tempo(entry: &Entry) -> Option<u64> {
    let bytes = entry.bytes.strip_prefix(&[0xff, 0x51])?;
    Some(bytes.iter().fold(0, |sum, &byte| sum << 8 | u64::from(byte)))
}

fn spell(kind: TrackEventKind<'_>) -> Vec<u8> {
    let meta = |kind: u8, content: &[u8]| [&[0xff, kind], content].concat();
    match kind {
        TrackEventKind::Meta(message) => match message {
            MetaMessage::Text(text) => meta(0x01, text),
            MetaMessage::TrackName(text) => meta(0x03, text),
            MetaMessage::Marker(text) => meta(0x06, text),
            MetaMessage::CuePoint(text) => meta(0x07, text),
            MetaMessage::MidiPort(port) => meta(0x21, &[port.as_int()]),
            MetaMessage::EndOfTrack => meta(0x2f, &[]),
            MetaMessage::Tempo(micros) => meta(0x51, &micros.as_int().to_be_bytes()[1..]),
            MetaMessage::TimeSignature(a, b, c, d) => meta(0x58, &[a, b, c, d]),
            other => panic!("unexpected {other:?}"),
        },
        TrackEventKind::SysEx(bytes) => [&[0xf0], bytes].concat(),
        message => {
            let mut bytes = Vec::new();
            message.as_live_event().unwrap().write_std(&mut bytes).unwrap();
            bytes
        }
    }
}
