//! One part in one section.

use ictus_time::rhythm::{Grid, MeterMap};
use ictus_time::{Frac, Span};

use super::part::Swing;
use super::schedule::SectionRange;
use super::{
    Blend, CycleMap, FileLength, Lane, Layout, Measure, Music, Pace, Part, PatternLength,
    Progression, Query, Sequence, SharedKeys,
};
use crate::notation::harmony::{Chord, Scale};
use crate::notation::{PitchKind, mix};
use crate::{Event, Message};

/// A part as it plays in one section, under one query: all that the stages need to know.
#[derive(Clone, Copy)]
pub struct SectionPart<'a> {
    pub part: &'a Part,
    pub range: &'a SectionRange,
    /// The section's index as played.
    pub section: usize,
    pub span: Span,
    pub layout: &'a Layout,
    /// The track's bars.
    pub meters: &'a MeterMap,
    pub query: Query,
    /// The hash of seed, track and pass from which all chance is drawn.
    pub dice: u64,
    /// Is told of each note that is dropped for its pitch.
    pub out_of_range: Option<&'a dyn Fn(OutOfRange)>,
}

/// A note that has been moved outside MIDI's range.
#[derive(Clone, Copy, Debug)]
pub struct OutOfRange {
    /// Where it would have been played.
    pub at: Frac,
    /// An index into the song's outputs.
    pub out: u16,
    pub(crate) key: i16,
    pub(crate) atom: u32,
}

impl<'a> SectionPart<'a> {
    /// Whether the part is new in this section.
    pub fn opens_range(&self) -> bool {
        self.range.first as usize == self.section
    }

    /// The track's bars, beats and divisions in this section.
    #[inline]
    pub fn grid(&self) -> Grid<'a> {
        self.grid_in(self.section)
    }

    #[inline]
    fn grid_in(&self, section: usize) -> Grid<'a> {
        let divisions = self.part.divisions.as_ref().unwrap_or(&self.layout.divisions[section]);
        Grid::new(&self.layout.form, section, self.meters, divisions)
    }

    /// The keys that the section or the song gives its tracks.
    #[inline]
    pub fn shared(&self) -> &'a SharedKeys {
        &self.layout.shared[self.section]
    }

    /// The swing in force. Clicks and pulses keep time for others, so they swing only if told to.
    #[inline]
    pub fn swing(&self) -> Swing {
        let (own, shared, plain) = (&self.part.shared, self.shared(), Swing::default());
        let inherits = !matches!(self.part.music, Music::Click | Music::Pulse(_));
        match own.swing.or(shared.swing.filter(|_| inherits)) {
            Some(ratio) => {
                Swing { ratio, step: own.swing_step.or(shared.swing_step).unwrap_or(plain.step) }
            }
            None => plain,
        }
    }

    /// The `scale` that is written for the part here.
    pub fn scale(&self) -> Option<&'a Progression<Scale>> {
        self.part.shared.scale.as_deref().or(self.shared().scale.as_deref())
    }

    /// The `chords` that are written for the part here.
    pub fn chords(&self) -> Option<&'a Progression<Chord>> {
        self.part.shared.chords.as_deref().or(self.shared().chords.as_deref())
    }

    /// The most keys that one value of the part's pattern stands for. It takes O(n) in the pattern.
    pub fn keys_a_step(&self) -> u64 {
        let (Music::Notes(notes), Some(chords)) = (&self.part.music, self.chords()) else {
            return 1;
        };
        let has_chords = notes.values().iter().any(|pitch| pitch.kind == PitchKind::WholeChord);
        let sizes = chords.words().iter().filter(|_| has_chords).map(|(_, chord)| chord.size());
        sizes.fold(1, i32::max) as u64
    }

    /// Where the cycles of the part's notes lie.
    pub fn cycles(&self) -> CycleMap<'a> {
        self.cycles_at(self.with_file_length(self.part.pace))
    }

    /// A file that is counted in bars has another length, and so another pace, in another meter.
    #[inline]
    fn with_file_length(&self, pace: Pace) -> Pace {
        match self.part.file_keys.length.and(self.part.file()) {
            Some(file) if !matches!(self.part.length, Some(PatternLength::Cycle(_))) => {
                Pace { rate: pace.rate * (file.length / self.length_of(file)), ..pace }
            }
            _ => pace,
        }
    }

    /// How long one pass of the part's sequence is in this section, in its own whole notes.
    pub fn length_of(&self, sequence: &Sequence) -> Frac {
        // The bars that count are those in which it is heard.
        let speed = match self.part.length {
            Some(PatternLength::Step(Measure::Length(_))) | None => {
                self.part.pace.rate * sequence.length
            }
            Some(_) => Frac::ONE,
        };
        match self.part.file_keys.length.filter(|_| sequence.is_file()) {
            Some(FileLength::WholeBars) => self.bars_holding(sequence.length / speed) * speed,
            Some(FileLength::Bars(count)) => {
                let first = self.meters.bar(self.first_full_bar());
                (self.meters.bar(first.index + count).start - first.start) * speed
            }
            Some(FileLength::Fixed(_)) | None => sequence.length,
        }
    }

    /// The length of the fewest bars from the section's start that hold `length`.
    pub fn bars_holding(&self, length: Frac) -> Frac {
        let start = self.meters.bar(self.first_full_bar()).start;
        let last = self.meters.bar_at(start + length);
        if last.start == start + length { length } else { last.span().end - start }
    }

    fn first_full_bar(&self) -> i64 {
        self.meters.bar_at(self.span.start).index.max(self.meters.pickup().is_some().into())
    }

    /// Where the cycles of a pattern with this pace lie.
    pub fn cycles_at(&self, pace: Pace) -> CycleMap<'a> {
        let cycles = CycleMap::new(self.grid(), self.span, pace);
        if let Some(origin) = self.query.origin {
            return cycles.starting_at(self.count_since(origin.max(Frac::ZERO), pace));
        }
        // A file or an expression at its own length has its own pickup.
        let runs_free = matches!(self.part.music, Music::Sequence(_)) && self.part.length.is_none();
        if runs_free { cycles } else { cycles.after_pickup(self.meters) }
    }

    /// Where the cycles of a lane lie.
    pub fn cycles_of<T: Blend>(&self, lane: &Lane<T>) -> CycleMap<'a> {
        let cycles = self
            .cycles_at(lane.pace.unwrap_or_else(|| self.with_file_length(self.part.pace_of(lane))));
        cycles.starting_at(cycles.head_start() + lane.phase)
    }

    /// The cycles from `origin` to the start of this section, which may be below zero.
    fn count_since(&self, origin: Frac, pace: Pace) -> Frac {
        let form = &self.layout.form;
        let first = form.section_at(origin).unwrap_or(self.section);
        let cycles_in =
            |index| CycleMap::new(self.grid_in(index), form.sections()[index].span(), pace);
        let whole = |index| cycles_in(index).count_at(form.sections()[index].span().end);
        (first..self.section).map(whole).fold(-cycles_in(first).count_at(origin), |a, b| a + b)
    }

    /// Dice of their own for one of the part's patterns.
    #[inline]
    pub fn dice_for(&self, pattern: u64) -> u64 {
        mix(mix(self.dice, self.section as u64), pattern)
    }

    /// An event on the part's output and channel.
    #[inline]
    pub fn event(&self, at: Frac, length: Frac, message: Message) -> Event {
        let Part { out, setting_delay: delay, sound, .. } = *self.part;
        Event { length, delay, sound, ..Event::new(at, out, self.part.channel(), message) }
    }
}
