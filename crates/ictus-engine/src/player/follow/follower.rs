//! Keeping the transport in step with a leader's pulses.
//!
//! Position comes from counting pulses, so it cannot slip. After each one, the transport is
//! steered onto the filter's line and along it as far as the next pulse, where it waits.

use ictus_midi::PULSES_PER_WHOLE;
use ictus_time::{Frac, Nanos};

use super::filter::{PulseFilter, SILENCE};
use crate::player::playhead::Playhead;

/// Steering aims at positions in so many parts of a pulse.
const PARTS: i64 = 4_096;
/// The share of a pulse in which the transport gets back onto the line.
const CATCH_UP: f64 = 1.0 / 32.0;

/// How things stand with a followed clock.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ClockState {
    /// The leader has not started, or has stopped.
    #[default]
    Waiting,
    /// Its pulses are moving the transport.
    Following,
    /// Its pulses ceased with no Stop, so the transport is paused.
    Lost,
}

impl ClockState {
    /// `waiting`, `following` or `lost`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Waiting => "waiting",
            Self::Following => "following",
            Self::Lost => "lost",
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Follower {
    pub state: ClockState,
    filter: PulseFilter,
    /// The next pulse starts playback.
    pub is_armed: bool,
    /// The distance played that the latest pulse stands for.
    counted: Frac,
    course: Option<Course>,
}

/// The plan from one pulse to the next.
#[derive(Clone, Copy, Debug)]
struct Course {
    /// When the latest pulse acted.
    since: Nanos,
    period: f64,
    /// From this instant the transport should be on the line.
    joins: Nanos,
    /// How many pulses past the latest the transport may go: one, and any latency.
    reach: f64,
    is_halted: bool,
    /// When the speed must next be set.
    steers_at: Nanos,
}

impl Follower {
    pub fn arm(&mut self) {
        self.is_armed = self.state != ClockState::Following;
    }

    pub fn stop(&mut self) {
        (self.state, self.is_armed, self.course) = (ClockState::Waiting, false, None);
    }

    /// Has the course looked at again on the instant `now`.
    pub fn steer_at(&mut self, now: Nanos) {
        self.course.iter_mut().for_each(|course| course.steers_at = now);
    }

    pub fn next_steering(&self) -> Option<Nanos> {
        Some(self.course?.steers_at)
    }

    /// The leader's tempo, or the song's until there have been two pulses.
    pub fn tempo_at(&self, head: &Playhead, at: Nanos) -> f64 {
        match self.filter.period() {
            Some(period) => 240e9 / PULSES_PER_WHOLE as f64 / period,
            None => head.song().tempo_map().bpm_at(head.transport.at(at).position),
        }
    }

    /// Whether the pulses have ceased with no Stop.
    pub fn has_lost_clock(&self, now: Nanos) -> bool {
        self.course.is_some_and(|course| now - course.since >= SILENCE)
    }

    /// Where the leader's next pulse falls, which is where it goes on from after a Stop.
    pub fn next_pulse(&self, head: &Playhead) -> Frac {
        let next = (self.distance(1.0) - head.distance_offset).max(Frac::ZERO);
        let looped = head.transport.loop_at(head.now).filter(|span| next >= span.end);
        looped.map_or(next, |span| next - span.length())
    }

    /// Takes in a pulse, and says whether it starts playback. [`Self::count`] comes next.
    pub fn hear_pulse(&mut self, arrived: Nanos) -> bool {
        let starts = std::mem::take(&mut self.is_armed);
        self.filter.hear(arrived, starts);
        starts
    }

    /// Plans the way from the pulse that has just been heard to the next.
    pub fn count(&mut self, head: &Playhead, arrived: Nanos, starts: bool) {
        let now = head.now;
        let period = 240e9 / PULSES_PER_WHOLE as f64 / self.tempo_at(head, now);
        self.state = ClockState::Following;
        self.counted =
            if starts { head.position() + head.distance_offset } else { self.distance(1.0) };
        self.course = Some(Course {
            since: now,
            period,
            joins: now + Nanos((period * CATCH_UP) as i64),
            reach: 1.0 + (now - arrived).0.max(0) as f64 / period,
            is_halted: false,
            steers_at: now,
        });
    }

    /// Sets the speed that leads to the next point of the course.
    pub fn steer(&mut self, head: &mut Playhead) {
        let (now, position) = (head.now, head.position());
        let has_jumped = head.moment().jump.is_some();
        // An order that only waits is not in the take, so it must not move even a nanosecond.
        let is_due = |course: &Course| has_jumped || course.steers_at <= now;
        let Some(mut course) = self.course.filter(is_due) else { return };
        let limit = self.distance(course.reach) - head.distance_offset;
        let line = self.filter.latest();
        let at_limit = line + Nanos((course.reach * course.period) as i64);
        let (arrival, target) = if now < course.joins {
            let pulses = ((course.joins - line).0 as f64 / course.period).min(course.reach);
            (course.joins, self.distance(pulses) - head.distance_offset)
        } else {
            (at_limit.max(now + Nanos::from_micros(1)), limit)
        };
        let written =
            (target - position).to_f64() * 240e9 / head.song().tempo_map().bpm_at(position);
        // A floor on the speed, so that what lies exactly here is not held back.
        let factor = (written / (arrival - now).0 as f64).max(0.01);
        // Judged by the instant: a position is rounded, and may read as just short of the limit.
        course.is_halted |= head.instant_of(limit) < now;
        head.transport.set_speed(now, if course.is_halted { 0.0 } else { factor });
        course.steers_at = course.next_turn(head, limit);
        self.course = Some(course);
    }

    /// The distance that lies `pulses` after the latest one.
    fn distance(&self, pulses: f64) -> Frac {
        self.counted + Frac::new((pulses * PARTS as f64) as i64, PARTS * PULSES_PER_WHOLE)
    }
}

impl Course {
    /// When the speed must next be set.
    fn next_turn(&self, head: &Playhead, limit: Frac) -> Nanos {
        let lost = self.since + SILENCE;
        if self.is_halted {
            return lost;
        }
        // One nanosecond on, so that a note on the limit itself is played.
        let halts = Some(head.instant_of(limit) + Nanos(1));
        let joins = (self.joins > head.now).then_some(self.joins);
        // The speed is a multiple of the written tempo, so it must be set again where that changes.
        let marks = head.song().tempo_map().marks();
        let ahead = marks.partition_point(|mark| mark.position <= head.position());
        let mark = marks.get(ahead).map(|mark| head.instant_of(mark.position));
        [halts, joins, mark].into_iter().flatten().fold(lost, Nanos::min)
    }
}
