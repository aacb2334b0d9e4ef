//! One part in one section.

use ictus_time::rhythm::{Grid, MeterMap};
use ictus_time::{Frac, Span};

use super::swing::Window;
use super::{Music, Pace, Part, Ruler, Run};
use crate::notation::{Pattern, mix};
use crate::{Event, Message, Pass};

/// A part as it plays in one section, on one pass. Its patterns begin afresh here.
pub struct Stint<'a> {
    pub part: &'a Part,
    pub run: &'a Run,
    /// The section's index as played.
    pub section: usize,
    pub span: Span,
    pub grid: Grid<'a>,
    pub meters: &'a MeterMap,
    pub pass: Pass,
    /// The hash of seed, track and pass from which all chance is drawn.
    pub dice: u64,
}

/// A step of the music, before swing.
#[derive(Clone, Copy)]
pub struct Step {
    pub span: Span,
    /// Where the part's other patterns are read for it.
    pub cycle: Frac,
}

impl<'a> Stint<'a> {
    /// Gives the events whose onsets are in `span`, which lies within the section.
    pub fn query(&self, span: Span, emit: &mut impl FnMut(Event)) {
        if span.start == self.span.start && self.opens_run() {
            self.open(emit);
        }
        for lane in self.part.lanes.iter() {
            self.lane_values(lane, span, |at, length, value| {
                lane.target.send(value, |message| emit(self.event(at, length, message)));
            });
        }
        match &self.part.music {
            Music::Rest => {}
            Music::Notes(notes) => self.play_notes(notes, span, emit),
            Music::Sequence(sequence) => self.play_sequence(sequence, span, emit),
            Music::Click => self.play_click(span, emit),
            Music::Pulse(per_quarter) => self.play_pulses(*per_quarter, span, emit),
        }
    }

    /// Whether the part is new in this section.
    pub fn opens_run(&self) -> bool {
        self.run.first as usize == self.section
    }

    /// The ruler of the part's own cycle.
    pub fn ruler(&self) -> Ruler<'a> {
        self.ruler_at(self.part.pace)
    }

    pub fn ruler_at(&self, pace: Pace) -> Ruler<'a> {
        let ruler = Ruler::new(self.grid, self.span, pace);
        // A file or an expression at its own length has its own pickup.
        let runs_free = matches!(self.part.music, Music::Sequence(_)) && self.part.timing.is_none();
        if runs_free { ruler } else { ruler.after_pickup(self.meters) }
    }

    /// Dice of their own for one of the part's patterns.
    #[inline]
    pub fn dice_for(&self, pattern: u64) -> u64 {
        mix(mix(self.dice, self.section as u64), pattern)
    }

    #[inline]
    pub fn window(&self, span: Span) -> Window<'a> {
        Window::new(span, self.part.swing, self.meters)
    }

    /// Gives the onset, step and value of each of a pattern's events that are played in `span`.
    #[inline]
    pub fn each_step<T: Copy>(
        &self,
        ruler: &Ruler<'_>,
        (pattern, dice): (&Pattern<T>, u64),
        span: Span,
        mut emit: impl FnMut(Frac, Step, T),
    ) {
        let mut window = self.window(span);
        ruler.each_stretch(window.written, |stretch, counts| {
            pattern.query(counts, dice, |whole, value| {
                if let Some(step) = stretch.place(whole)
                    && let Some(at) = window.admit(step.start)
                {
                    emit(at, Step { span: step, cycle: whole.start }, value);
                }
            });
        });
    }

    #[inline]
    pub fn event(&self, at: Frac, length: Frac, message: Message) -> Event {
        let Part { out, delay, .. } = *self.part;
        Event {
            at,
            length,
            delay,
            out,
            channel: self.part.channel(),
            sound: self.part.sound,
            message,
        }
    }
}
