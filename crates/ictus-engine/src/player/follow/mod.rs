//! Following another machine's MIDI clock.
//!
//! Position comes from counting pulses, so it cannot slip. After each one, the transport is
//! steered onto the filter's line and along it as far as the next pulse, where it waits.

mod filter;

use filter::{PulseFilter, SILENCE};
use ictus_time::{Frac, Nanos};

use super::{Audience, Player, Report};
use crate::controller::Warning;
use crate::midi::{self, PULSES_PER_WHOLE};

/// Steering aims at positions in so many parts of a pulse.
const PARTS: i64 = 4_096;
/// The share of a pulse in which the transport gets back onto the line.
const CATCH_UP: f64 = 1.0 / 32.0;

/// A message of MIDI's clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ClockMessage {
    Pulse,
    Start,
    Continue,
    Stop,
    /// In sixteenths from the top.
    Position(u16),
}

impl ClockMessage {
    pub fn parse(bytes: &[u8]) -> Option<Self> {
        Some(match *bytes {
            [midi::CLOCK] => Self::Pulse,
            [midi::START] => Self::Start,
            [midi::CONTINUE] => Self::Continue,
            [midi::STOP] => Self::Stop,
            [midi::SONG_POSITION, low, high] => Self::Position(midi::join(low, high)),
            _ => return None,
        })
    }

    pub fn to_bytes(self) -> Vec<u8> {
        match self {
            Self::Pulse => vec![midi::CLOCK],
            Self::Start => vec![midi::START],
            Self::Continue => vec![midi::CONTINUE],
            Self::Stop => vec![midi::STOP],
            Self::Position(at) => midi::song_position(at.into()).into_iter().flatten().collect(),
        }
    }
}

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
    is_armed: bool,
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

    /// Has the course looked at again on the instant `now`.
    pub fn steer_at(&mut self, now: Nanos) {
        self.course.iter_mut().for_each(|course| course.steers_at = now);
    }

    pub fn tempo(&self) -> Option<f64> {
        self.filter.period().map(|period| 240e9 / PULSES_PER_WHOLE as f64 / period)
    }

    /// The distance that lies `pulses` after the latest one.
    fn distance(&self, pulses: f64) -> Frac {
        self.counted + Frac::new((pulses * PARTS as f64) as i64, PARTS * PULSES_PER_WHOLE)
    }
}

impl Player {
    /// Obeys a message that `arrived` at or before `now`.
    pub fn hear(&mut self, message: ClockMessage, arrived: Nanos, audience: &mut impl Audience) {
        self.moment();
        audience.report(self.live.now, Report::Heard { message, arrived });
        match message {
            ClockMessage::Pulse => self.count_pulse(arrived, audience),
            ClockMessage::Stop => self.stop_with_leader(audience),
            ClockMessage::Continue => self.live.follower.iter_mut().for_each(Follower::arm),
            ClockMessage::Start => self.locate(Frac::ZERO, true, audience),
            ClockMessage::Position(sixteenths) => {
                let is_armed = self.live.follower.as_ref().is_some_and(|it| it.is_armed);
                self.locate(
                    Frac::new(sixteenths.into(), 16),
                    is_armed || self.is_playing(),
                    audience,
                );
            }
        }
        if !self.is_playing() {
            self.act_on_waiting(audience);
        }
    }

    fn locate(&mut self, position: Frac, arms: bool, audience: &mut impl Audience) {
        self.pause(audience);
        let position = match self.song().end().filter(|end| end.is_positive()) {
            Some(end) if self.song().loops() => position.rem_floor(end),
            end => end.map_or(position, |end| position.min(end)),
        };
        self.seek(position, audience);
        self.live.follower.iter_mut().for_each(|follower| follower.is_armed = arms);
    }

    /// The leader will go on from its next pulse, wherever between two the Stop came.
    fn stop_with_leader(&mut self, audience: &mut impl Audience) {
        if let Some(follower) = self.live.follower.as_ref().filter(|_| self.is_playing()) {
            let next = (follower.distance(1.0) - self.live.odometer).max(Frac::ZERO);
            let looped = self.transport.loop_at(self.live.now).filter(|span| next >= span.end);
            self.go_to(looped.map_or(next, |span| next - span.length()));
        }
        self.pause(audience);
    }

    fn count_pulse(&mut self, arrived: Nanos, audience: &mut impl Audience) {
        let Some(follower) = &mut self.live.follower else { return };
        let starts = std::mem::take(&mut follower.is_armed);
        follower.filter.hear(arrived, starts);
        if starts {
            self.start(audience);
        }
        let (now, tempo) = (self.live.now, self.tempo_at(self.live.now));
        let Some(follower) = self.live.follower.as_mut().filter(|_| self.live.stance.is_playing)
        else {
            return;
        };
        follower.state = ClockState::Following;
        follower.counted = if starts {
            self.live.stance.position + self.live.odometer
        } else {
            follower.distance(1.0)
        };
        let period = 240e9 / PULSES_PER_WHOLE as f64 / tempo;
        follower.course = Some(Course {
            since: now,
            period,
            joins: now + Nanos((period * CATCH_UP) as i64),
            reach: 1.0 + (now - arrived).0.max(0) as f64 / period,
            is_halted: false,
            steers_at: now,
        });
    }

    /// Pauses if the pulses have ceased.
    pub(super) fn notice_lost_clock(&mut self, audience: &mut impl Audience) {
        let course = self.live.follower.as_ref().and_then(|follower| follower.course);
        if course.is_some_and(|course| self.live.now - course.since >= SILENCE) {
            self.pause(audience);
            self.act_on_waiting(audience);
            self.live.follower.iter_mut().for_each(|follower| follower.state = ClockState::Lost);
            audience.report(self.live.now, Report::Warning(Warning::ClockLost));
        }
    }

    /// Sets the speed that leads to the next point of the course.
    pub(super) fn keep_following(&mut self) {
        let (now, position) = (self.live.now, self.live.stance.position);
        let has_jumped = self.moment().jump.is_some();
        let Some(follower) = &self.live.follower else { return };
        // An order that only waits is not in the take, so it must not move even a nanosecond.
        let is_due = |course: &Course| has_jumped || course.steers_at <= now;
        let Some(mut course) = follower.course.filter(is_due) else { return };
        let limit = follower.distance(course.reach) - self.live.odometer;
        let line = follower.filter.latest();
        let at_limit = line + Nanos((course.reach * course.period) as i64);
        let (arrival, target) = if now < course.joins {
            let pulses = ((course.joins - line).0 as f64 / course.period).min(course.reach);
            (course.joins, follower.distance(pulses) - self.live.odometer)
        } else {
            (at_limit.max(now + Nanos::from_micros(1)), limit)
        };
        let written =
            (target - position).to_f64() * 240e9 / self.song().tempo_map().bpm_at(position);
        // A floor on the speed, so that what lies exactly here is not held back.
        let factor = (written / (arrival - now).0 as f64).max(0.01);
        // Judged by the instant: a position is rounded, and may read as just short of the limit.
        course.is_halted |= self.instant_of(limit) < now;
        self.transport.set_speed(now, if course.is_halted { 0.0 } else { factor });
        course.steers_at = self.end_of_leg(&course, limit);
        self.live.follower.iter_mut().for_each(|follower| follower.course = Some(course));
    }

    pub(super) fn next_steering(&self) -> Option<Nanos> {
        Some(self.live.follower.as_ref()?.course?.steers_at)
    }

    fn end_of_leg(&self, course: &Course, limit: Frac) -> Nanos {
        let lost = course.since + SILENCE;
        if course.is_halted {
            return lost;
        }
        // One nanosecond on, so that a note on the limit itself is played.
        let halts = Some(self.instant_of(limit) + Nanos(1));
        let joins = (course.joins > self.live.now).then_some(course.joins);
        // The speed is a multiple of the written tempo, so it must be set again where that changes.
        let marks = self.song().tempo_map().marks();
        let ahead = marks.partition_point(|mark| mark.position <= self.live.stance.position);
        let mark = marks.get(ahead).map(|mark| self.instant_of(mark.position));
        [halts, joins, mark].into_iter().flatten().fold(lost, Nanos::min)
    }

    pub(super) fn stop_following(&mut self) {
        if let Some(follower) = &mut self.live.follower {
            (follower.state, follower.is_armed, follower.course) =
                (ClockState::Waiting, false, None);
        }
    }
}
