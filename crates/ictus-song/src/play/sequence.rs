//! Music that is written out in full: a MIDI file or a polymetric expression.

use ictus_midi::DRUM_CHANNEL;
use ictus_time::{Frac, Span};
use num_integer::Integer;

use super::history::History;
use crate::notation::Polymetric;
use crate::smf::{FileEvent, MidiFile};
use crate::{Gate, Message, SysExId};

/// One event of a [`Sequence`]. What it leaves open, the track decides.
#[derive(Clone, Copy, Debug)]
pub struct Entry {
    pub at: Frac,
    pub channel: Option<u8>,
    pub content: Content,
}

#[derive(Clone, Copy, Debug)]
pub enum Content {
    Note { key: u8, length: Frac, velocity: Option<u8>, gate: Option<Frac> },
    Other(Message),
}

/// Events in time order, in whole notes from the sequence's start.
#[derive(Debug)]
pub struct Sequence {
    entries: Vec<Entry>,
    /// How long one pass lasts. An entry may lie exactly on it.
    pub length: Frac,
    /// A MIDI file's channels give way to the track's; an expression's own do not.
    pub is_file: bool,
    pub history: History,
    pub bounds: Bounds,
}

/// What loading needs to know to show that a sequence can be played.
#[derive(Debug)]
pub struct Bounds {
    /// Every onset and end is a multiple of one over this.
    pub denominator: i128,
    /// The most events in any quarter note.
    pub densest: usize,
    pub count: usize,
    pub longest: Frac,
    /// The lowest and highest key of the notes that are not on the drum channel.
    pub pitched: Option<(u8, u8)>,
}

impl Sequence {
    pub fn from_polymetric(expression: &Polymetric) -> Self {
        let entries = expression.notes().iter().map(|note| Entry {
            at: note.at,
            channel: note.channel,
            content: Content::Note {
                key: note.key,
                length: note.length,
                velocity: note.velocity,
                gate: note.gate,
            },
        });
        Self::new(entries.collect(), expression.length(), expression.denominator(), false)
    }

    /// Some events of `file`, whose first SysEx message has the number `first_sysex` in the song.
    pub fn from_file<'a>(
        file: &MidiFile,
        events: impl Iterator<Item = &'a FileEvent>,
        length: Frac,
        first_sysex: u32,
    ) -> Self {
        let convert = |event: &FileEvent| {
            let content = match event.message {
                Message::Note { key, velocity, gate: Gate::Until(end) } => Content::Note {
                    key,
                    length: end - event.at,
                    velocity: Some(velocity),
                    gate: None,
                },
                Message::SysEx(id) => Content::Other(Message::SysEx(SysExId(first_sysex + id.0))),
                other => Content::Other(other),
            };
            Entry { at: event.at, channel: Some(event.channel), content }
        };
        let mut entries: Vec<Entry> = events.map(convert).collect();
        entries.sort_by_key(|entry| entry.at);
        Self::new(entries, length, file.denominator(), true)
    }

    fn new(entries: Vec<Entry>, length: Frac, denominator: i64, is_file: bool) -> Self {
        let messages = entries.iter().filter_map(|entry| match entry.content {
            Content::Other(message) => Some((entry.at, entry.channel?, message)),
            Content::Note { .. } => None,
        });
        let history = History::new(messages);
        let bounds = Bounds::of(&entries, denominator);
        Self { entries, length, is_file, history, bounds }
    }

    /// The channel of a file's first note.
    pub fn first_channel(&self) -> Option<u8> {
        let is_note = |entry: &&Entry| matches!(entry.content, Content::Note { .. });
        self.entries.iter().find(is_note).filter(|_| self.is_file)?.channel
    }

    /// Gives the entries in `span` of the sequence repeated for ever, each with its onset there.
    pub fn each_repeated(&self, span: Span, mut emit: impl FnMut(Frac, &Entry)) {
        // The pass before may have entries on its last tick.
        let first_pass = (span.start.div_floor(self.length) - 1).max(0);
        for pass in first_pass..=span.end.div_floor(self.length) {
            let top = self.length * pass;
            let (start, end) = (span.start - top, span.end - top);
            let first = self.entries.partition_point(|entry| entry.at < start);
            let entries = self.entries[first..].iter().take_while(|entry| entry.at < end);
            entries.for_each(|entry| emit(top + entry.at, entry));
        }
    }

    pub fn on_last_tick(&self) -> &[Entry] {
        &self.entries[self.entries.partition_point(|entry| entry.at < self.length)..]
    }
}

impl Entry {
    pub fn length(&self) -> Frac {
        match self.content {
            Content::Note { length, .. } => length,
            Content::Other(_) => Frac::ZERO,
        }
    }
}

impl Bounds {
    fn of(entries: &[Entry], denominator: i64) -> Self {
        let mut bounds = Self {
            denominator: denominator.into(),
            densest: 0,
            count: entries.len(),
            longest: Frac::ZERO,
            pitched: None,
        };
        let mut window_start = 0;
        for (index, entry) in entries.iter().enumerate() {
            let quarter_before = entry.at - Frac::new(1, 4);
            while entries[window_start].at <= quarter_before {
                window_start += 1;
            }
            bounds.densest = bounds.densest.max(index + 1 - window_start);
            let Content::Note { key, length, gate, .. } = entry.content else { continue };
            if entry.channel != Some(DRUM_CHANNEL) {
                let (low, high) = bounds.pitched.unwrap_or((key, key));
                bounds.pitched = Some((low.min(key), high.max(key)));
            }
            bounds.longest =
                bounds.longest.max(gate.map_or(length, |gate| length * gate).max(length));
            if let Some(gate) = gate {
                let needed = i128::from(denominator) * i128::from(gate.denom());
                bounds.denominator = bounds.denominator.lcm(&needed);
            }
        }
        bounds
    }
}
