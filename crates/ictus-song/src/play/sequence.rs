//! Music that is written out in full: a MIDI file or a polymetric expression.

use std::sync::Arc;

use ictus_midi::DRUM_CHANNEL;
use ictus_time::{Frac, Nanos, Span};
use num_integer::Integer;

use super::entry::{Content, Entry};
use super::history::History;
use crate::notation::Polymetric;
use crate::{Message, RESET_TIME};

/// Events in time order, in whole notes from the sequence's start.
#[derive(Debug)]
pub struct Sequence {
    entries: Vec<Entry>,
    /// How long one pass lasts. An entry may lie exactly on it.
    pub length: Frac,
    /// The file that it is all or part of.
    pub file: Option<Arc<FileFacts>>,
    pub history: History,
    pub bounds: Bounds,
}

/// What holds for a whole MIDI file, whichever of its tracks are played.
#[derive(Debug)]
pub struct FileFacts {
    /// The names of the tracks that have events, no two alike.
    pub names: Vec<String>,
    /// Each port in rising order, with the channels that it uses.
    pub ports: Vec<(u8, [bool; 16])>,
    /// Every position is a multiple of one over this.
    pub denominator: i64,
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
    /// The lowest and highest key of the notes that are not drums.
    pub pitched: Option<(u8, u8)>,
    /// How long before its place an entry may be sent, also when a seek sends it again.
    pub early: Nanos,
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
            is_drum: note.channel == Some(DRUM_CHANNEL),
            in_file: None,
        });
        let entries: Vec<Entry> = entries.collect();
        let bounds = Bounds::of(&entries, expression.denominator());
        Self {
            entries,
            length: expression.length(),
            file: None,
            history: History::default(),
            bounds,
        }
    }

    /// Some of a file's entries, in the order in which they are sent.
    pub fn from_file(file: Arc<FileFacts>, entries: Vec<Entry>, length: Frac) -> Self {
        let mut bounds = Bounds::of(&entries, file.denominator);
        bounds.denominator = bounds.denominator.lcm(&length.denom().into());
        Self { history: History::new(&entries), entries, length, file: Some(file), bounds }
    }

    /// A MIDI file's channels give way to the track's; an expression's own do not.
    pub fn is_file(&self) -> bool {
        self.file.is_some()
    }

    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// A file's first note.
    pub fn first_note(&self) -> Option<&Entry> {
        let is_note = |entry: &&Entry| matches!(entry.content, Content::Note { .. });
        let first = self.entries.iter().find(is_note).filter(|_| self.is_file())?;
        let together = self.entries.iter().filter(is_note).take_while(|it| it.at == first.at);
        together.min_by_key(|entry| entry.in_file.map(|place| place.order.index()))
    }

    /// Gives the entries in `span` of the sequence repeated every `length`, each with its onset
    /// there. A length shorter than its own cuts off the rest.
    pub fn each_repeated(&self, length: Frac, span: Span, mut emit: impl FnMut(Frac, &Entry)) {
        // The pass before may have entries on its last tick.
        let first_pass = (span.start.div_floor(length) - 1).max(0);
        for pass in first_pass..=span.end.div_floor(length) {
            let top = length * pass;
            let (start, end) = (span.start - top, span.end - top);
            let end = if length < self.length { end.min(length) } else { end };
            let first = self.entries.partition_point(|entry| entry.at < start);
            let entries = self.entries[first..].iter().take_while(|entry| entry.at < end);
            entries.for_each(|entry| emit(top + entry.at, entry));
        }
    }

    pub fn on_last_tick(&self) -> &[Entry] {
        &self.entries[self.entries.partition_point(|entry| entry.at < self.length)..]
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
            early: Nanos::ZERO,
        };
        let mut window_start = 0;
        for (index, entry) in entries.iter().enumerate() {
            let quarter_before = entry.at - Frac::new(1, 4);
            while entries[window_start].at <= quarter_before {
                window_start += 1;
            }
            bounds.densest = bounds.densest.max(index + 1 - window_start);
            bounds.early = bounds.early.max(entry.early());
            if matches!(entry.content, Content::Other(Message::SysEx(id)) if id.is_reset()) {
                bounds.early = bounds.early.max(RESET_TIME);
            }
            let Content::Note { key, length, gate, .. } = entry.content else { continue };
            if !entry.is_drum {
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
