//! Everything but notes: SysEx, banks, programs and the lanes of controllers.

use ictus_time::{Frac, Span};

use super::note::{Emit, Step};
use super::{pattern, swing};
use crate::play::{CycleMap, Lane, SectionPart, Target};
use crate::{Event, Message};

/// How many onsets a search passes over because they lie in the part of a bar that is cut away.
const MAX_MISSES: usize = 256;

/// Gives what the part sends as it takes over, and its controllers.
pub fn play(here: &SectionPart<'_>, span: Span, emit: &mut impl FnMut(Event)) {
    if span.start == here.span.start && here.opens_range() {
        open(here, emit);
    }
    for lane in here.part.lanes.iter() {
        here.lane_values(lane, span, |at, length, value| {
            lane.target.send(value, |message| emit(here.event(at, length, message)));
        });
    }
}

fn open(here: &SectionPart<'_>, emit: &mut impl FnMut(Event)) {
    let mut send = |message: Message| {
        let event = here.event(here.span.start, Frac::ZERO, message);
        emit(Event { delay: event.delay - here.part.program_early, ..event });
    };
    if here.range.sends_sysex {
        here.part.sysex.iter().for_each(|&id| send(Message::SysEx(id)));
    }
    if here.range.sends_patch {
        here.part.patch.messages().for_each(send);
    }
}

impl SectionPart<'_> {
    /// Gives the onset, length and value of each of a lane's events in `span`.
    fn lane_values(&self, lane: &Lane, span: Span, mut emit: impl FnMut(Frac, Frac, i16)) {
        let (cycles, dice) = (self.cycles_at(self.part.pace_of(lane)), self.lane_dice(lane));
        let written = |span, emit: Emit<'_, (Step, i16)>| {
            pattern::steps(&cycles, (&lane.pattern, dice), span, |step, value| emit((step, value)));
        };
        swing::play(self, span, written, |at, _, value| emit(at.start, at.length(), value));
    }

    /// The onset and value of a lane's last event in this section that is played before `end`.
    pub fn last_value(&self, lane: &Lane, end: Frac) -> Option<(Frac, i16)> {
        let (cycles, swing) = (self.cycles_at(self.part.pace_of(lane)), self.swing());
        let before = Span::new(self.span.start, end.min(self.span.end));
        // Near the end, swing decides which values have been sent, so that much is played out.
        let near = swing.around(Span::new(before.end, before.end)).intersect(before);
        if let Some(last) = self.latest_in(lane, near) {
            return Some(last);
        }
        let mut counts =
            Span::new(cycles.head_start(), CycleMap::grain_after(cycles.count_at(before.end)));
        for _ in 0..MAX_MISSES {
            counts.end = lane.pattern.last_before(counts, self.lane_dice(lane))?.0;
            // That is where a value is written. Playing it out shows whether and when it is sent.
            let written = cycles.position_of(counts.end);
            let around = swing.around(Span::new(written, CycleMap::grain_after(written)));
            if let Some(last) = self.latest_in(lane, around.intersect(before)) {
                return Some(last);
            }
        }
        None
    }

    fn latest_in(&self, lane: &Lane, span: Span) -> Option<(Frac, i16)> {
        let mut latest: Option<(Frac, i16)> = None;
        self.lane_values(lane, span, |at, _, value| {
            if latest.is_none_or(|(last, _)| last <= at) {
                latest = Some((at, value));
            }
        });
        latest
    }

    /// The value that a lane sends exactly at `position`.
    pub fn value_due(&self, lane: &Lane, position: Frac) -> Option<i16> {
        let mut due = None;
        let span = Span::new(position, CycleMap::grain_after(position)).intersect(self.span);
        self.lane_values(lane, span, |at, _, value| {
            due = due.or((at == position).then_some(value))
        });
        due
    }

    fn lane_dice(&self, lane: &Lane) -> u64 {
        self.dice_for(match lane.target {
            Target::Bend => 16,
            Target::Pressure => 17,
            Target::Control(number) => 0x100 + u64::from(number),
            Target::Nrpn(number) => 0x10000 + u64::from(number),
        })
    }
}
