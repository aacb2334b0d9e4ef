//! A track's settings, compiled.

use std::ops::RangeInclusive;
use std::sync::Arc;

use ictus_midi::{DRUM_CHANNEL, cc};
use ictus_time::rhythm::{Divisions, MeterCycle};
use ictus_time::{Frac, Nanos, Span};

use super::entry::Entry;
use super::file_keys::FileKeys;
use super::marks::{MarkTable, Marks};
use super::parameter::control;
use super::target::Target;
use super::written_notes::{WrittenNotes, WrittenTransform};
use super::{
    Blend, Condition, GateValue, Harmony, Lane, Pace, PatternLength, Sequence, SharedKeys,
};
use crate::instrument::TrackNames;
use crate::notation::{Pattern, PitchKind, WrittenPitch};
use crate::{Message, RESET_TIME, SysExId};

/// What a track plays and how: its own table, or that with one section's keys laid over it.
/// Patterns are shared between the parts of a track.
#[derive(Clone, Debug, Default)]
pub struct Part {
    pub out: u16,
    /// The channel that is written, if any. See [`Part::channel`].
    pub written_channel: Option<u8>,
    /// The channel that suits the music.
    pub default_channel: u8,
    /// Notes are those of `written_notes` after `transform`.
    pub music: Music,
    pub written_notes: Option<Arc<WrittenNotes>>,
    pub transform: Option<Arc<WrittenTransform>>,
    pub marks: Option<Arc<MarkTable>>,
    pub length: Option<PatternLength>,
    pub speed: Option<Frac>,
    /// Worked out from `music`, `length` and `speed`.
    pub pace: Pace,
    pub meter: Option<MeterCycle>,
    pub divisions: Option<Arc<Divisions>>,
    pub velocity: Option<Arc<Lane<i16>>>,
    pub accent: Option<Arc<Lane<i16>>>,
    pub transpose: Option<Arc<Lane<i16>>>,
    pub chance: Option<Arc<Lane<Frac>>>,
    pub gate: Option<Arc<Lane<GateValue>>>,
    pub when: Option<Arc<Lane<Condition>>>,
    /// In the order in which they are sent.
    pub controllers: Arc<[Controller]>,
    pub patch: Patch,
    /// What the words of its keys were read by.
    pub names: TrackNames,
    /// How long before their place `patch` and `sysex` go out.
    pub program_early: Nanos,
    pub sysex: Arc<[SysExId]>,
    /// Those of its own. See [`SectionPart`](super::SectionPart) for the ones in force.
    pub shared: SharedKeys,
    pub harmony: Harmony,
    pub chase: Chase,
    pub file_keys: FileKeys,
    pub delay: Option<Arc<Lane<Nanos>>>,
    pub humanize: Humanize,
    /// The delay of all but the notes, which is that of the earliest note. Worked out from `delay`
    /// and `humanize`.
    pub setting_delay: Nanos,
    pub muted: bool,
    /// An index into the track's sounds.
    pub sound: u8,
    /// For each key, how many files its kit has. Their sounds follow `sound`.
    pub variant_counts: Option<Arc<[u8; 128]>>,
}

/// What a track catches up on when play begins in the middle of it, besides its controllers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Chase {
    #[default]
    Nothing,
    /// As a MIDI file played alone does.
    SysEx,
    SysExAndNotes,
}

impl Chase {
    pub fn sends_sysex(self) -> bool {
        self != Self::Nothing
    }

    pub fn strikes_notes(self) -> bool {
        self == Self::SysExAndNotes
    }
}

/// Where a part's notes come from.
#[derive(Clone, Debug, Default)]
pub enum Music {
    #[default]
    Rest,
    Notes(Arc<Pattern<WrittenPitch>>),
    Sequence(Arc<Sequence>),
    Click,
    /// So many pulses a quarter note.
    Pulse(Frac),
}

/// How far each note may stray from what is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Humanize {
    pub time: Nanos,
    pub velocity: u8,
}

/// Pairs of steps count from each bar line, and what lies exactly on a second step moves.
#[derive(Clone, Copy, Debug)]
pub struct Swing {
    /// Where in the pair the second step falls.
    pub ratio: Frac,
    pub step: Frac,
}

impl Default for Swing {
    fn default() -> Self {
        Self { ratio: Frac::new(1, 2), step: Frac::new(1, 16) }
    }
}

impl Swing {
    #[inline]
    pub fn is_straight(self) -> bool {
        (self.ratio.numer(), self.ratio.denom()) == (1, 2)
    }

    /// How far a second step moves, if that can be held exactly. It is less than a step.
    pub fn shift(self) -> Option<Frac> {
        self.ratio.checked_mul(Frac::int(2))?.checked_sub(Frac::ONE)?.checked_mul(self.step)
    }

    /// `span`, and as far to either side as anything can move.
    pub fn around(self, span: Span) -> Span {
        if self.is_straight() {
            span
        } else {
            Span::new(span.start - self.step, span.end + self.step)
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Patch {
    pub bank_msb: Option<u8>,
    pub bank_lsb: Option<u8>,
    pub program: Option<u8>,
}

/// The values of one controller, or of bend or pressure.
#[derive(Clone, Debug)]
pub struct Controller {
    pub target: Target,
    pub lane: Arc<Lane<i16>>,
}

impl Controller {
    /// Whether it moves by a shape or a glide, and not in steps.
    pub fn is_curve(&self) -> bool {
        self.lane.stepped().is_none()
    }
}

impl Part {
    /// The share of its step for which a note of a pattern sounds, unless `gate` says otherwise.
    pub fn default_gate() -> Frac {
        Frac::new(9, 10)
    }

    pub fn channel(&self) -> u8 {
        self.written_channel.unwrap_or(self.default_channel)
    }

    pub fn set_music(&mut self, music: Music) {
        self.default_channel = match &music {
            Music::Notes(notes) => {
                let pitches = notes.values();
                let are_drums = !pitches.is_empty()
                    && pitches.iter().all(|pitch| pitch.kind == PitchKind::Drum);
                if are_drums { DRUM_CHANNEL } else { 0 }
            }
            Music::Sequence(sequence) => {
                sequence.first_note().and_then(|it| it.channel).unwrap_or(0)
            }
            Music::Click => DRUM_CHANNEL,
            Music::Rest | Music::Pulse(_) => 0,
        };
        (self.music, self.written_notes, self.marks) = (music, None, None);
    }

    /// The marks on an atom of its notes.
    #[inline]
    pub fn marks_of(&self, atom: u32) -> &Marks {
        self.marks.as_ref().map_or(Marks::NONE, |table| table.of(atom))
    }

    /// The index of the sound that plays this variant of a key. Past the last, they start over.
    #[inline]
    pub fn sound_of(&self, key: u8, variant: u16) -> u8 {
        let count = self.variant_counts.as_ref().map_or(1, |counts| counts[usize::from(key)]);
        self.sound + (variant % u16::from(count)) as u8
    }

    pub fn has_slides(&self) -> bool {
        self.marks.as_ref().is_some_and(|table| table.has_slides)
    }

    /// Whether a transform or a mark takes its notes away from their written pitches.
    pub fn moves_pitches(&self) -> bool {
        let adds =
            self.transform.as_ref().is_some_and(|transform| transform.chain.reach() != [0; 2]);
        adds && self.written_notes.is_some()
            || self.marks.as_ref().is_some_and(|table| table.transposes)
    }

    /// How long before its place its earliest event is heard.
    pub fn lead(&self) -> Nanos {
        let opens = !self.patch.is_empty() || !self.sysex.is_empty();
        let early = -*self.delays().start();
        if opens { self.program_early + early } else { early }
    }

    /// Bounds on the delay of its notes.
    pub fn note_delays(&self) -> RangeInclusive<Nanos> {
        // A note in a rest of the pattern has no delay.
        let constant = self.delay.as_ref().and_then(|delay| delay.as_constant());
        let written = self.delay.iter().flat_map(|delay| delay.values());
        let marked = self.marks.iter().flat_map(|table| &table.delays);
        let written = written.chain(marked.flat_map(|delays| [delays.start(), delays.end()]));
        let first = constant.unwrap_or_default();
        let (low, high) =
            written.fold((first, first), |(low, high), &delay| (low.min(delay), high.max(delay)));
        low - self.humanize.time..=high + self.humanize.time
    }

    /// Bounds on the delay of all its events, before `program_early`.
    pub fn delays(&self) -> RangeInclusive<Nanos> {
        let (low, high) = self.note_delays().into_inner();
        let of_key = self.sysex_times().map(|(_, early)| early).next();
        let of_file = self.file().map(|file| file.bounds.early);
        low - of_key.max(of_file).unwrap_or_default()..=high
    }

    /// The messages of `sysex`, each with how early it goes so that a synth has time for each reset.
    pub fn sysex_times(&self) -> impl Iterator<Item = (SysExId, Nanos)> {
        const MAX_RESETS: usize = 4;
        let mut resets = self.sysex.iter().filter(|id| id.is_reset()).count();
        self.sysex.iter().map(move |&id| {
            let early = Nanos(RESET_TIME.0 * resets.min(MAX_RESETS) as i64);
            resets -= usize::from(id.is_reset());
            (id, early)
        })
    }

    /// The MIDI file that it plays, if any.
    pub fn file(&self) -> Option<&Arc<Sequence>> {
        match &self.music {
            Music::Sequence(sequence) if sequence.is_file() => Some(sequence),
            _ => None,
        }
    }

    /// The output and channel of an entry of its file or expression.
    pub fn route(&self, entry: &Entry) -> (u16, u8) {
        let Some(place) = entry.in_file else {
            return (self.out, entry.channel.or(self.written_channel).unwrap_or(0));
        };
        let route = self.file_keys.routes.iter().find(|route| route.port == place.port);
        let moved = || self.moved_channel(place.port, entry.channel.unwrap_or(0));
        (route.map_or(self.out, |route| route.out), self.written_channel.unwrap_or_else(moved))
    }

    /// Where a channel of one of its file's ports is played.
    pub fn moved_channel(&self, port: u8, channel: u8) -> u8 {
        let route = self.file_keys.routes.iter().find(|route| route.port == port);
        route.map_or(channel, |route| route.channels[usize::from(channel)])
    }

    /// Every output that it may send to.
    pub fn outputs(&self) -> impl Iterator<Item = u16> {
        self.file_keys.ports.iter().map(|&(_, out)| out).chain([self.out])
    }

    /// Whether the part's own bank or program stands in for this message of its file.
    pub fn replaces(&self, out: u16, channel: u8, message: Message) -> bool {
        let own = match message {
            Message::Program(_) => self.patch.program,
            Message::Control { number: cc::BANK | cc::BANK_FINE, .. } => self.patch.bank_msb,
            _ => None,
        };
        own.is_some() && (out, channel) == (self.out, self.channel())
    }

    /// A lane with no time of its own shares the cycle of the notes. With no notes, `step` times its
    /// own steps.
    pub fn pace_of<T: Blend>(&self, lane: &Lane<T>) -> Pace {
        match (lane.pace, &self.music, self.length) {
            (Some(own), ..) => own,
            (_, Music::Rest, Some(PatternLength::Step(_))) => {
                Pace { rate: self.pace.rate / lane.steps(), ..self.pace }
            }
            _ => self.pace,
        }
    }
}

impl Patch {
    pub fn messages(self) -> impl Iterator<Item = Message> {
        self.pieces().into_iter().flatten()
    }

    /// The bank's two bytes and the program, where they are given.
    pub fn pieces(self) -> [Option<Message>; 3] {
        let msb = self.bank_msb.map(|value| control(cc::BANK, value));
        let lsb = self.bank_lsb.map(|value| control(cc::BANK_FINE, value));
        [msb, lsb, self.program.map(Message::Program)]
    }

    pub fn is_empty(self) -> bool {
        self == Self::default()
    }
}
