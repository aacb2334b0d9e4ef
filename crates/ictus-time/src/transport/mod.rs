//! The transport: which position is playing at any instant.

mod run;
mod speed;
mod timeline;

use std::sync::Arc;

use run::Anchor;
pub use run::Run;
use speed::{Ramp, SpeedCurve};
use timeline::Timeline;

use crate::{Curve, Frac, Nanos, Span, TempoMap};

const DEFAULT_HISTORY: usize = 4_096;

/// A cheap handle on whatever a [`Transport`] plays.
pub trait Score: Clone {
    /// Its written tempo.
    fn tempo_map(&self) -> &TempoMap;
}

impl Score for Arc<TempoMap> {
    fn tempo_map(&self) -> &TempoMap {
        self
    }
}

impl Score for &TempoMap {
    fn tempo_map(&self) -> &TempoMap {
        self
    }
}

/// Whether the transport is moving.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum State {
    /// Moving.
    Started,
    /// Holding its position.
    Paused,
    /// At the top, or where a seek has put it since.
    #[default]
    Stopped,
}

impl State {
    /// `started`, `paused` or `stopped`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Started => "started",
            Self::Paused => "paused",
            Self::Stopped => "stopped",
        }
    }
}

/// What the transport is doing at one instant.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Reading {
    /// Whether it is moving.
    pub state: State,
    /// The simplest position that falls on this nanosecond.
    pub position: Frac,
    /// The time played since the last stop, through wraps. A seek sets it to its target's time.
    pub seconds: Nanos,
    /// The quarter notes a minute that are heard.
    pub tempo: f64,
}

/// Position as a function of time: a timeline of states, a timeline of offsets and a speed curve.
///
/// A change takes the instant from which it holds, which may be in the future, and leaves the
/// answers for earlier instants alone. So a scheduler can look ahead while a display asks about
/// now, and neither sees a jump. Changes come in time order; one dated before the last acts with
/// the last. Questions come in any order and take O(log n).
///
/// Only [`new`](Self::new), [`with_history`](Self::with_history) and `clone` allocate.
///
/// ```
/// use ictus_time::{Frac, Nanos, State, Tempo, TempoMap, Transport};
///
/// let map = TempoMap::steady(Tempo::default());
/// let mut transport = Transport::new(&map);
/// transport.start(Nanos::from_secs(1));
/// transport.pause(Nanos::from_secs(4));
///
/// assert_eq!(transport.at(Nanos::from_secs(9)).position, Frac::new(3, 2));
/// assert_eq!(transport.at(Nanos::from_secs(2)).state, State::Started);
/// assert_eq!(transport.instant_of(Frac::ONE, Nanos::ZERO), Some(Nanos::from_secs(3)));
/// ```
#[derive(Debug)]
pub struct Transport<S = Arc<TempoMap>> {
    states: Timeline<State>,
    offsets: Timeline<Offset<S>>,
    speed: SpeedCurve,
    last_change: Nanos,
}

/// Where the transport stood after a change of state, position, loop or score.
#[derive(Clone, Debug)]
struct Offset<S> {
    score: S,
    anchor: Anchor,
    /// Whether the state is started, which saves a position from searching the states.
    is_moving: bool,
    seconds: Nanos,
    looped: Option<Span>,
    /// A loop takes hold only when its end is reached from before.
    loop_lies_ahead: bool,
}

impl<S: Score> Transport<S> {
    /// A transport stopped at the top, which remembers its last 4,096 changes of each kind.
    pub fn new(score: S) -> Self {
        Self::with_history(score, DEFAULT_HISTORY)
    }

    /// As [`new`](Self::new), remembering this many changes. Memory never grows beyond them, and
    /// an instant that is forgotten reads as the oldest that is not.
    pub fn with_history(score: S, changes: usize) -> Self {
        let anchor =
            Anchor { instant: Nanos::ZERO, position: Frac::ZERO, travel: 0.0, is_wrap: false };
        let top = Offset {
            score,
            anchor,
            is_moving: false,
            seconds: Nanos::ZERO,
            looped: None,
            loop_lies_ahead: false,
        };
        Self {
            states: Timeline::new(State::Stopped, changes),
            offsets: Timeline::new(top, changes),
            speed: SpeedCurve::new(changes),
            last_change: Nanos::ZERO,
        }
    }

    /// State, position, seconds and tempo at `at`.
    pub fn at(&self, at: Nanos) -> Reading {
        let (since, offset) = self.offsets.at(at);
        let at = at.max(since);
        let (state, position) = (self.state_at(at), self.position_at(at));
        let played = if state == State::Started { at - since } else { Nanos::ZERO };
        let tempo = offset.score.tempo_map().bpm_at(position) * self.speed.motion_at(at).rate;
        // Rounded, so that a tempo that was set to 97 reads as 97.
        let tempo = (tempo * 1e9).round() / 1e9;
        Reading { state, position, seconds: offset.seconds + played, tempo }
    }

    /// The position alone at `at`.
    pub fn position_at(&self, at: Nanos) -> Frac {
        // Neither search waits for the other's result, so the processor runs them side by side.
        let ((since, offset), motion) = (self.offsets.at(at), self.speed.motion_at(at));
        match offset.is_moving {
            _ if at < since => self.position_at(since),
            true => self.run_from((since, offset), at).position_at(at, motion),
            false => offset.anchor.position,
        }
    }

    /// The state alone at `at`.
    pub fn state_at(&self, at: Nanos) -> State {
        *self.states.at(at).1
    }

    /// The factor of [`set_speed`](Self::set_speed) at `at`.
    pub fn speed_at(&self, at: Nanos) -> f64 {
        self.speed.factor_at(at)
    }

    /// What is being played at `at`.
    pub fn score_at(&self, at: Nanos) -> &S {
        &self.offsets.at(at).1.score
    }

    /// The loop that is set at `at`.
    pub fn loop_at(&self, at: Nanos) -> Option<Span> {
        self.offsets.at(at).1.looped
    }

    /// The run that is under way at `at`, if the transport is moving.
    pub fn run_at(&self, at: Nanos) -> Option<Run<'_>> {
        (self.state_at(at) == State::Started).then(|| self.run_from(self.offsets.at(at), at))
    }

    /// The first instant from `earliest` on at which the transport moves through `position`.
    pub fn instant_of(&self, position: Frac, mut earliest: Nanos) -> Option<Nanos> {
        loop {
            let next_change = self.offsets.next_change(earliest);
            let found = self.instant_unless_changed(position, earliest);
            match found.filter(|&instant| instant < next_change.unwrap_or(Nanos::MAX)) {
                Some(instant) => return Some(instant),
                None => earliest = next_change?,
            }
        }
    }

    /// Moves on from where it stands. Does nothing while started.
    pub fn start(&mut self, at: Nanos) {
        let at = self.in_order(at);
        if self.state_at(at) != State::Started {
            self.change_state(at, State::Started, self.at(at));
        }
    }

    /// Holds the position. Does nothing unless started.
    pub fn pause(&mut self, at: Nanos) {
        let at = self.in_order(at);
        if self.state_at(at) == State::Started {
            self.change_state(at, State::Paused, self.at(at));
        }
    }

    /// Goes back to the top and waits there. Tempo, speed and loop stay.
    pub fn stop(&mut self, at: Nanos) {
        let at = self.in_order(at);
        let top = Reading { position: Frac::ZERO, seconds: Nanos::ZERO, ..self.at(at) };
        self.change_state(at, State::Stopped, top);
    }

    /// Goes to `position` in the same state, and sets the seconds to its written time.
    pub fn seek(&mut self, at: Nanos, position: Frac) {
        let at = self.in_order(at);
        let score = self.score_at(at).clone();
        let seconds = score.tempo_map().time_at(position.max(Frac::ZERO));
        self.place(at, score, position, seconds);
    }

    /// Goes to `position` in `score`, which may be another, while the seconds count on.
    pub fn jump(&mut self, at: Nanos, score: S, position: Frac) {
        let at = self.in_order(at);
        self.place(at, score, position, self.at(at).seconds);
    }

    /// Repeats a span once its end is reached from before. `None` or an empty span ends the loop.
    pub fn set_loop(&mut self, at: Nanos, looped: Option<Span>) {
        let at = self.in_order(at);
        let looped = looped.filter(|span| !span.is_empty() && span.start >= Frac::ZERO);
        let reading = self.at(at);
        let last = self.offsets.at(at).1;
        let offset = Offset {
            score: last.score.clone(),
            anchor: self.run_at(at).map_or(last.anchor, |run| run.anchor),
            is_moving: last.is_moving,
            seconds: reading.seconds,
            looped,
            loop_lies_ahead: looped.is_some_and(|span| reading.position < span.end),
        };
        self.offsets.push(at, offset);
    }

    /// Scales the written tempo so that here it is `bpm`, which is above zero. Replaces a ramp.
    pub fn set_tempo(&mut self, at: Nanos, bpm: f64) {
        self.ramp(at, bpm, Nanos::ZERO, Curve::Linear);
    }

    /// As [`set_tempo`](Self::set_tempo), arriving over `length` of clock time, whatever the state.
    pub fn ramp(&mut self, at: Nanos, bpm: f64, length: Nanos, curve: Curve) {
        let at = self.in_order(at);
        let scale = bpm / self.score_at(at).tempo_map().bpm_at(self.position_at(at));
        if scale.is_finite() && scale > 0.0 {
            let ramp = Ramp::new(self.speed.scale_at(at), scale, length, curve);
            self.set_curve(at, self.speed.factor_at(at), ramp);
        }
    }

    /// Multiplies the tempo by `ratio`, which is above zero. A ramp in flight goes on, scaled too.
    pub fn scale_tempo(&mut self, at: Nanos, ratio: f64) {
        let at = self.in_order(at);
        if ratio.is_finite() && ratio > 0.0 {
            let Ramp { from, to, length, curve, .. } = self.speed.ramp_from(at);
            let ramp = Ramp::new(from * ratio, to * ratio, length, curve);
            self.set_curve(at, self.speed.factor_at(at), ramp);
        }
    }

    /// Returns to the written tempo.
    pub fn reset_tempo(&mut self, at: Nanos) {
        let at = self.in_order(at);
        self.set_curve(at, self.speed.factor_at(at), Ramp::steady(1.0));
    }

    /// Plays at `factor` times the tempo, ramps included. Zero halts the position.
    pub fn set_speed(&mut self, at: Nanos, factor: f64) {
        let at = self.in_order(at);
        // Each entry rounds the travel, so a run of needless ones could hold a slow transport still.
        if factor.is_finite() && factor >= 0.0 && factor != self.speed.factor_at(at) {
            self.set_curve(at, factor, self.speed.ramp_from(at));
        }
    }

    /// Lets go of the history, scores included, that no instant from `at` on needs.
    pub fn forget_before(&mut self, at: Nanos) {
        self.states.forget_before(at);
        self.offsets.forget_before(at);
        self.speed.forget_before(at);
    }

    fn in_order(&mut self, at: Nanos) -> Nanos {
        self.last_change = self.last_change.max(at);
        self.last_change
    }

    /// A new speed could round a wrap onto the other side of `at`, so the lap is pinned first.
    fn set_curve(&mut self, at: Nanos, factor: f64, ramp: Ramp) {
        if let Some(run) = self.run_at(at).filter(|run| run.end_position().is_some()) {
            let (since, last) = self.offsets.at(at);
            let seconds = last.seconds + (at - since);
            self.offsets.push(at, Offset { anchor: run.anchor, seconds, ..last.clone() });
        }
        self.speed.set(at, factor, ramp);
    }

    fn change_state(&mut self, at: Nanos, state: State, standing: Reading) {
        self.states.push(at, state);
        self.place(at, self.score_at(at).clone(), standing.position, standing.seconds);
    }

    fn place(&mut self, at: Nanos, score: S, position: Frac, seconds: Nanos) {
        let position = position.max(Frac::ZERO);
        let looped = self.loop_at(at);
        let anchor =
            Anchor { instant: at, position, travel: self.speed.travel_at(at), is_wrap: false };
        let loop_lies_ahead = looped.is_some_and(|span| position < span.end);
        let is_moving = self.state_at(at) == State::Started;
        self.offsets
            .push(at, Offset { score, anchor, is_moving, seconds, looped, loop_lies_ahead });
    }

    /// The run at `at`, had nothing changed since this entry of the offsets.
    #[inline]
    fn run_from<'a>(&'a self, (since, offset): (Nanos, &'a Offset<S>), at: Nanos) -> Run<'a> {
        let looped = offset.looped.filter(|_| offset.loop_lies_ahead);
        Run::new(offset.anchor, looped, since, offset.score.tempo_map(), &self.speed).lap_at(at)
    }

    /// Looks in the run under way and in the one after its wrap, which every later lap repeats.
    fn instant_unless_changed(&self, position: Frac, earliest: Nanos) -> Option<Nanos> {
        let within = |run: Run<'_>| {
            let is_inside = position >= run.first_position()
                && run.end_position().is_none_or(|end| position < end);
            Some(run.instant_of(position)).filter(|&instant| is_inside && instant >= earliest)
        };
        let run = self.run_at(earliest)?;
        let known = self.offsets.at(earliest);
        within(run).or_else(|| within(self.run_from(known, run.instant_of(run.end_position()?))))
    }
}

impl<S: Clone> Clone for Transport<S> {
    fn clone(&self) -> Self {
        Self {
            states: self.states.clone(),
            offsets: self.offsets.clone(),
            speed: self.speed.clone(),
            last_change: self.last_change,
        }
    }

    /// Does not allocate if this transport's history is as long as the source's.
    fn clone_from(&mut self, source: &Self) {
        self.states.clone_from(&source.states);
        self.offsets.clone_from(&source.offsets);
        self.speed.clone_from(&source.speed);
        self.last_change = source.last_change;
    }
}
