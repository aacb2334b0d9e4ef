//! Everything but notes: SysEx, banks, programs and the lanes of controllers.

use ictus_midi::Thinning;
use ictus_time::{Frac, Nanos, Span};

use super::curve::Curve;
use super::note::{Emit, Step};
use super::{pattern, swing};
use crate::play::{Controller, CycleMap, SectionPart, Target};
use crate::{Event, Message};

/// How many onsets a search passes over because they lie in the part of a bar that is cut away.
const MAX_MISSES: usize = 256;

/// Gives what the part sends as it takes over, and its controllers where no lock holds them off.
pub fn play(
    here: &SectionPart<'_>,
    span: Span,
    is_locked: impl Fn(Target, Frac) -> bool,
    emit: &mut impl FnMut(Event),
) {
    if span.start == here.span.start && here.opens_range() {
        open(here, emit);
    }
    for controller in here.part.controllers.iter() {
        let thinning = if controller.is_curve() { Thinning::Curve } else { Thinning::Auto };
        here.lane_values(controller, span, |at, length, value| {
            let send = |message| emit(Event { thinning, ..here.event(at, length, message) });
            if !is_locked(controller.target, at) {
                controller.target.send(value, send);
            }
        });
    }
}

fn open(here: &SectionPart<'_>, emit: &mut impl FnMut(Event)) {
    let mut send = |message: Message, early: Nanos| {
        let event = here.event(here.span.start, Frac::ZERO, message);
        emit(Event { delay: event.delay - here.part.program_early - early, ..event });
    };
    if here.range.sends_sysex {
        here.part.sysex_times().for_each(|(id, early)| send(Message::SysEx(id), early));
    }
    if here.range.sends_patch {
        here.part.patch.messages().for_each(|message| send(message, Nanos::ZERO));
    }
}

impl SectionPart<'_> {
    /// Gives the onset, length and value of each of a lane's events in `span`.
    fn lane_values(
        &self,
        controller: &Controller,
        span: Span,
        mut emit: impl FnMut(Frac, Frac, i16),
    ) {
        let (lane, dice) = (&*controller.lane, self.lane_dice(controller));
        let Some(pattern) = lane.stepped() else {
            let curve = Curve::new(self, lane, dice);
            return curve.changes(span, |sample| emit(sample.at, sample.length, sample.value));
        };
        let cycles = self.cycles_of(lane);
        let written = |span, emit: Emit<'_, (Step, i16)>| {
            pattern::steps(&cycles, (pattern, dice), span, |step, value, _| emit((step, value)));
        };
        swing::play(self, span, written, |at, _, value| emit(at.start, at.length(), value));
    }

    /// The value that the lane of `target` has given it by `position`, inclusive, in this section.
    pub fn controller_at(&self, target: Target, position: Frac) -> Option<i16> {
        let controller = self.part.controllers.iter().find(|known| known.target == target)?;
        let last = || Some(self.last_value(controller, position)?.1);
        self.value_due(controller, position).or_else(last)
    }

    /// The onset and value of a lane's last event in this section that is played before `end`. For
    /// a curve it is the last sample, which need not have been a change.
    pub fn last_value(&self, controller: &Controller, end: Frac) -> Option<(Frac, i16)> {
        let Some(pattern) = controller.lane.stepped() else {
            let last =
                Curve::new(self, &controller.lane, self.lane_dice(controller)).last_before(end)?;
            return Some((last.at, last.value));
        };
        let (cycles, swing) = (self.cycles_of(&controller.lane), self.swing());
        let before = Span::new(self.span.start, end.min(self.span.end));
        // Near the end, swing decides which values have been sent, so that much is played out.
        let near = swing.around(Span::new(before.end, before.end)).intersect(before);
        if let Some(last) = self.latest_in(controller, near) {
            return Some(last);
        }
        let mut counts =
            Span::new(cycles.head_start(), CycleMap::grain_after(cycles.count_at(before.end)));
        let patterns = self.part.controllers.iter().filter_map(|it| it.lane.stepped());
        let sharing = if pattern.needs_search() {
            patterns.filter(|it| it.needs_search()).count()
        } else {
            1
        };
        for _ in 0..MAX_MISSES {
            counts.end = pattern.last_before_shared(counts, self.lane_dice(controller), sharing)?.0;
            // That is where a value is written. Playing it out shows whether and when it is sent.
            let written = cycles.position_of(counts.end);
            let around = swing.around(Span::new(written, CycleMap::grain_after(written)));
            if let Some(last) = self.latest_in(controller, around.intersect(before)) {
                return Some(last);
            }
        }
        None
    }

    fn latest_in(&self, controller: &Controller, span: Span) -> Option<(Frac, i16)> {
        let mut latest: Option<(Frac, i16)> = None;
        self.lane_values(controller, span, |at, _, value| {
            if latest.is_none_or(|(last, _)| last <= at) {
                latest = Some((at, value));
            }
        });
        latest
    }

    /// The value that a lane sends exactly at `position`.
    pub fn value_due(&self, controller: &Controller, position: Frac) -> Option<i16> {
        let mut due = None;
        let span = Span::new(position, CycleMap::grain_after(position)).intersect(self.span);
        self.lane_values(controller, span, |at, _, value| {
            due = due.or((at == position).then_some(value))
        });
        due
    }

    pub fn lane_dice(&self, controller: &Controller) -> u64 {
        self.dice_for(match controller.target {
            Target::Bend => 16,
            Target::Pressure => 17,
            Target::Control(number) | Target::Pair { coarse: number, .. } => {
                0x100 + u64::from(number)
            }
            Target::Nrpn(number) | Target::CoarseNrpn(number) => 0x10000 + u64::from(number),
        })
    }
}
