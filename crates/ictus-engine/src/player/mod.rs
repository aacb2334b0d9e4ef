//! The state of a performance, and how it moves through time.
//!
//! A [`Player`] is a pure state machine: the same orders on the same instants give the same
//! course, however time is sliced. It alternates between moments, at which something changes, and
//! stretches, in which the song just plays. It makes no messages itself, but tells an [`Audience`].

mod act;
mod follow;
mod mix;
mod moment;
mod pace;
mod places;
mod refusal;
mod waiting;

use std::ops::Range;
use std::sync::Arc;

use arrayvec::ArrayVec;
use follow::Follower;
pub use follow::{ClockMessage, ClockState};
use ictus_song::{Pass, Song};
use ictus_time::{Frac, Nanos, Run, Span, State, Transport};
pub use moment::{Jump, Moment, Stance};
use pace::Pace;
pub use refusal::Refusal;
pub use waiting::MOST_WAITING;

use crate::Settings;
use crate::controller::{Change, Warning};
use crate::edition::{Edition, Order};
use crate::midi::PULSES_PER_WHOLE;

/// Changes of the transport that are kept: ample for the second that is remembered.
const HISTORY: usize = 256;
const REMEMBERED: Nanos = Nanos::from_secs(1);

/// Whoever a player's course concerns.
pub trait Audience {
    /// Something for the control thread to know.
    fn report(&mut self, _at: Nanos, _report: Report) {}
    /// The moment at `player.now` is complete.
    fn moment(&mut self, _player: &Player, _moment: &Moment) {}
    /// Nothing changes during `window`.
    fn stretch(&mut self, _player: &Player, _window: Range<Nanos>) {}
    /// A clock pulse falls at `at`, while the transport stands still.
    fn idle_pulse(&mut self, _at: Nanos) {}
}

/// Nobody.
impl Audience for () {}

#[derive(Debug)]
pub enum Report {
    Acted { order: Arc<Order>, held_back: bool },
    Failed(Arc<Order>, Refusal),
    Heard { message: ClockMessage, arrived: Nanos },
    Transport(Change, Frac),
    Ended,
    Warning(Warning),
}

#[derive(Clone, Debug)]
pub struct CountIn {
    pub window: Range<Nanos>,
    pub nanos_per_whole: f64,
}

#[derive(Debug)]
pub struct Player {
    pub transport: Transport<Edition>,
    pub live: Live,
}

/// All of a player that is plain data.
#[derive(Clone, Debug)]
pub struct Live {
    /// Everything before this instant is done, and nothing from it on.
    pub now: Nanos,
    pub stance: Stance,
    pub pass: Pass,
    /// The loop that the performer has set.
    pub looped: Option<Span>,
    pub pace: Pace,
    pub count_in: Option<CountIn>,
    pub follower: Option<Follower>,
    /// Position plus this is the distance played, which runs on evenly through every jump.
    pub odometer: Frac,
    /// The distance at which the clock's first pulse since the last relocation falls.
    pub first_pulse: Frac,
    /// The instant of the last jump, and the written time of its target.
    pub last_jump: (Nanos, Nanos),
    /// Whether any output takes clock.
    pub leads: bool,
    /// No section holds, and there is no count-in.
    as_written: bool,
    /// Whether any song so far has had a negative delay. Its notes can outlast it.
    has_early_tracks: bool,
    waiting: ArrayVec<Arc<Order>, MOST_WAITING>,
    /// The moment at `now`, until time moves on.
    moment: Option<Moment>,
    next_moment: Nanos,
    next_idle_pulse: Option<Nanos>,
    /// A stop or seek has left the devices' settings in doubt.
    owes_refresh: bool,
}

impl Player {
    pub fn new(edition: Edition, settings: &Settings) -> Self {
        let transport = Transport::with_history(edition.clone(), HISTORY);
        let live = Live {
            now: Nanos::ZERO,
            stance: Stance {
                edition,
                mix: mix::Mix::default(),
                position: Frac::ZERO,
                is_playing: false,
            },
            pass: Pass::default(),
            looped: None,
            pace: Pace::default(),
            count_in: None,
            follower: settings.follow.is_some().then(Follower::default),
            as_written: settings.as_written,
            has_early_tracks: false,
            odometer: Frac::ZERO,
            first_pulse: Frac::ZERO,
            last_jump: (Nanos::ZERO, Nanos::ZERO),
            leads: false,
            waiting: ArrayVec::new(),
            moment: None,
            next_moment: Nanos::MAX,
            next_idle_pulse: None,
            owes_refresh: true,
        };
        Self { transport, live }
    }

    /// Becomes the same as `other`, without allocating.
    pub fn copy(&mut self, other: &Self) {
        self.transport.clone_from(&other.transport);
        self.live.clone_from(&other.live);
    }

    pub fn song(&self) -> &Song {
        &self.live.stance.edition.song
    }

    pub fn run(&self) -> Option<Run<'_>> {
        self.transport.run_at(self.live.now)
    }

    pub fn is_playing(&self) -> bool {
        self.live.stance.is_playing
    }

    /// Whether nothing at all will happen until the next order.
    pub fn is_idle(&self) -> bool {
        let Live { moment, next_moment, next_idle_pulse, .. } = &self.live;
        !self.is_playing()
            && moment.is_none()
            && *next_moment == Nanos::MAX
            && next_idle_pulse.is_none()
    }

    /// The largest negative delay of the song, of any that waits to replace it, and of one that
    /// it replaces on this instant.
    pub fn lead(&self) -> Nanos {
        let waiting = self.live.waiting.iter().filter_map(|order| order.edition.as_ref());
        let others = waiting.chain(self.live.moment.as_ref().map(|moment| &moment.before.edition));
        others.map(|edition| edition.song.lead()).fold(self.song().lead(), Nanos::max)
    }

    /// Moves on to `instant`, leaving a moment that falls on it open to orders.
    pub fn advance(&mut self, instant: Nanos, audience: &mut impl Audience) {
        while self.live.now < instant {
            self.settle(audience);
            let window = self.live.now..instant.min(self.live.next_moment);
            audience.stretch(self, window.clone());
            self.pulse_while_idle(window.end, audience);
            self.live.now = window.end;
            if self.live.now == self.live.next_moment {
                self.moment();
            }
        }
    }

    /// Completes the open moment: first the orders that waited for it, then what the song asks.
    pub fn settle(&mut self, audience: &mut impl Audience) {
        if self.live.moment.is_none() {
            return;
        }
        self.finish_count_in(audience);
        self.act_on_waiting(audience);
        self.notice_lost_clock(audience);
        self.keep_following();
        self.finish_nudge();
        self.finish_song(audience);
        self.set_governing_loop();

        let Some(mut moment) = self.live.moment.take() else { return };
        if self.is_playing() {
            moment.refresh = std::mem::take(&mut self.live.owes_refresh);
            self.align_clocks(moment.jump, audience);
        }
        self.live.next_idle_pulse = (self.live.leads && !self.is_playing()).then(|| {
            self.live.next_idle_pulse.unwrap_or_else(|| self.idle_pulse_after(self.live.now))
        });
        self.live.next_moment = self.find_next_moment().max(self.live.now + Nanos(1));
        audience.moment(self, &moment);
    }

    /// Skips what was missed while the process stood still, and joins in again as after a seek.
    pub fn recover(&mut self, instant: Nanos, audience: &mut impl Audience) {
        let leads = std::mem::replace(&mut self.live.leads, false);
        self.live.next_idle_pulse = None;
        self.advance(instant, audience);
        self.live.leads = leads;
        let is_playing = self.is_playing();
        let moment = self.moment();
        moment.hush = true;
        moment.jump = is_playing.then_some(Jump::Relocation);
    }

    pub fn forget_before(&mut self, now: Nanos) {
        self.transport.forget_before(now - REMEMBERED);
    }

    /// The moment at `now`, which is opened if it is not yet.
    pub fn moment(&mut self) -> &mut Moment {
        if self.live.moment.is_none() {
            self.live.moment = Some(Moment::new(self.live.stance.clone()));
            self.live.stance.position = self.exact_position();
            let is_wrap = |run: Run<'_>| run.is_wrap() && run.start() == self.live.now;
            if let Some(span) = self.transport.loop_at(self.live.now)
                && self.run().is_some_and(is_wrap)
            {
                self.live.odometer += span.length();
                self.note_wrap(span);
            }
        }
        self.live.moment.get_or_insert_with(|| Moment::new(self.live.stance.clone()))
    }

    /// When the transport reaches `position` on its present run.
    fn instant_of(&self, position: Frac) -> Nanos {
        self.run().map_or(Nanos::MAX, |run| run.instant_of(position))
    }

    fn find_next_moment(&self) -> Nanos {
        let landmarks = [
            self.run().and_then(|run| run.end_position()),
            self.section_end(self.live.stance.position),
            self.next_waiting_position(),
        ];
        let timers = [
            self.live.count_in.as_ref().map(|count_in| count_in.window.end),
            self.live.pace.nudge_end(),
            self.next_steering(),
        ];
        // One that rounding has left behind is tried again, unless the position cannot change.
        let now = self.live.now;
        let landmarks = landmarks.into_iter().flatten().map(|position| self.instant_of(position));
        let landmarks = landmarks.filter(|&at| at > now || self.transport.speed_at(now) > 0.0);
        landmarks.chain(timers.into_iter().flatten()).min().unwrap_or(Nanos::MAX)
    }

    /// After a relocation, clock followers join at the next sixteenth. Time code follows any jump.
    fn align_clocks(&mut self, jump: Option<Jump>, audience: &mut impl Audience) {
        let position = self.live.stance.position;
        if jump.is_some() {
            self.live.last_jump = (self.live.now, self.song().tempo_map().time_at(position));
        }
        if jump == Some(Jump::Relocation) {
            let sixteenth = (position * 16).ceil();
            self.live.first_pulse = Frac::new(sixteenth, 16) + self.live.odometer;
            if self.live.leads && sixteenth > crate::midi::LAST_SONG_POSITION.into() {
                audience.report(self.live.now, Report::Warning(Warning::BeyondSongPosition));
            }
        }
    }

    fn pulse_while_idle(&mut self, until: Nanos, audience: &mut impl Audience) {
        while let Some(at) = self.live.next_idle_pulse.filter(|&at| at < until) {
            audience.idle_pulse(at);
            self.live.next_idle_pulse = Some(self.idle_pulse_after(at));
        }
    }

    fn idle_pulse_after(&self, at: Nanos) -> Nanos {
        const SHORTEST: Nanos = Nanos::from_millis(1);
        at + Nanos::from_secs_f64(240.0 / PULSES_PER_WHOLE as f64 / self.tempo_at(at)).max(SHORTEST)
    }

    /// The state as the performer sees it: a count-in has started.
    pub fn state_at(&self, at: Nanos) -> State {
        if self.live.count_in.is_some() { State::Started } else { self.transport.state_at(at) }
    }
}
