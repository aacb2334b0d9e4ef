//! The state of a performance, and how it moves through time.
//!
//! A [`Player`] is a pure state machine: the same orders on the same instants give the same
//! course, however time is sliced. It alternates between moments, at which something changes, and
//! stretches, in which the song just plays. It makes no messages itself, but tells a
//! [`PlayerObserver`]. Nothing here allocates or locks, once it is made.

mod clock_message;
mod clock_out;
mod follow;
mod loops;
mod mix;
mod moment;
mod pace;
mod places;
mod playback;
mod playhead;
mod refusal;
mod report;
mod waiting;

use std::ops::Range;
use std::sync::Arc;

pub use clock_message::ClockMessage;
pub use clock_out::ClockOut;
pub use follow::ClockState;
use ictus_time::{Frac, Nanos, State};
pub use moment::{Jump, Moment, PlayState};
pub use playback::CountIn;
use playback::Playback;
pub use playhead::Playhead;
pub use refusal::Refusal;
pub use report::{Report, Reporter};
use waiting::{Waiting, longest_wait_ending};

use crate::command::{Timing, Verb};
use crate::notice::Warning;
use crate::order::Order;
use crate::routed_song::RoutedSong;
use crate::settings::Settings;

/// Receives what the player does. The writer turns it into MIDI; `()` ignores it.
pub trait PlayerObserver: Reporter {
    /// The moment at the player's present is complete.
    fn moment(&mut self, _player: &Player, _moment: &Moment) {}
    /// Nothing changes during `stretch`.
    fn stretch(&mut self, _player: &Player, _stretch: Range<Nanos>) {}
    /// A clock pulse falls at `at`, while the transport stands still.
    fn idle_pulse(&mut self, _at: Nanos) {}
}

impl PlayerObserver for () {}

#[derive(Debug)]
pub struct Player {
    pub playback: Playback,
    pub waiting: Waiting,
    pub clock_out: ClockOut,
    next_moment: Nanos,
    /// Whether any song so far has played early. Its notes can outlast it.
    has_played_early: bool,
}

impl Player {
    pub fn new(song: RoutedSong, settings: &Settings) -> Self {
        Self {
            playback: Playback::new(song, settings),
            waiting: Waiting::default(),
            clock_out: ClockOut::default(),
            next_moment: Nanos::MAX,
            has_played_early: false,
        }
    }

    /// Becomes the same as `other`, without allocating.
    pub fn copy(&mut self, other: &Self) {
        let Self { playback, waiting, clock_out, next_moment, has_played_early } = other;
        self.playback.copy(playback);
        self.waiting.clone_from(waiting);
        (self.clock_out, self.next_moment) = (*clock_out, *next_moment);
        self.has_played_early = *has_played_early;
    }

    pub fn head(&self) -> &Playhead {
        &self.playback.head
    }

    pub fn now(&self) -> Nanos {
        self.head().now
    }

    /// The state as the performer sees it: it has started in a pre-roll or a count-in too.
    pub fn state_at(&self, at: Nanos) -> State {
        if self.waiting.is_starting() { State::Started } else { self.playback.state_at(at) }
    }

    pub fn has_started(&self) -> bool {
        self.state_at(self.now()) == State::Started
    }

    /// Whether nothing at all will happen until the next order.
    pub fn is_idle(&self) -> bool {
        !self.head().is_playing()
            && self.head().open_moment.is_none()
            && self.next_moment == Nanos::MAX
            && self.clock_out.next_idle_pulse.is_none()
    }

    /// The song, any that waits to replace it, and one that it replaces on this instant.
    pub fn songs(&self) -> impl Iterator<Item = &RoutedSong> {
        let head = self.head();
        let waiting = self.waiting.orders().filter_map(|order| order.song.as_ref());
        let replaced = head.open_moment.as_ref().map(|moment| &moment.before.song);
        [&head.state.song].into_iter().chain(waiting).chain(replaced)
    }

    /// How early anything plays in those songs.
    pub fn lead(&self) -> Nanos {
        self.songs().map(|song| song.compiled.lead()).max().unwrap_or_default()
    }

    /// Where the music will go on from, if `verb` starts it or makes it jump.
    pub fn destination(&self, verb: &Verb) -> Option<Frac> {
        let playback = &self.playback;
        if *verb == Verb::Start {
            let starts = playback.state_at(self.now()) != State::Started;
            (starts && playback.follower.is_none()).then(|| playback.head.position())
        } else if !playback.head.is_playing() {
            None
        } else if let Verb::Seek(place) = verb {
            playback.seek_target(place).ok()
        } else if let Verb::Cue(section) = verb {
            playback.cue_target(section).ok()
        } else {
            None
        }
    }

    /// Acts on `order` now, or has it wait for its border, or else for `pre_roll`. A refused order
    /// changes nothing.
    ///
    /// `recompiled` replaces waiting changes of the song that now have `order` before them.
    pub fn submit(
        &mut self,
        order: &Arc<Order>,
        recompiled: &[Arc<Order>],
        pre_roll: Nanos,
        reporter: &mut impl Reporter,
    ) -> Result<(), Refusal> {
        self.playback.head.moment();
        // In a replay, the orders that the loss set free must find it done.
        self.notice_lost_clock(reporter);
        if !recompiled.iter().all(|new| self.waiting.has(new.ticket)) {
            return Err(Refusal::SongChanged);
        }
        if self.must_wait(order) {
            self.check(order)?;
            self.waiting.add(order, self.now(), reporter)?;
        } else if pre_roll > Nanos::ZERO {
            self.waiting.pre_roll(order, self.now() + pre_roll);
        } else {
            let was_starting = self.waiting.is_starting();
            self.act(order, reporter)?;
            self.waiting.cancel_for(&order.command.verb);
            if self.playback.head.moment().jump > Some(Jump::Wrap) {
                self.waiting.cancel_jump();
            }
            // Early tracks may have begun for a start that is now called off.
            self.playback.head.moment().hush |= was_starting && !self.waiting.is_starting();
        }
        recompiled.iter().for_each(|new| self.waiting.renew(new));
        self.act_if_still(reporter);
        Ok(())
    }

    /// Obeys a message of the followed clock, which `arrived` at or before now.
    pub fn hear(&mut self, message: ClockMessage, arrived: Nanos, reporter: &mut impl Reporter) {
        self.playback.head.moment();
        reporter.report(self.now(), Report::Heard { message, arrived });
        self.playback.hear(message, arrived, reporter);
        self.act_if_still(reporter);
    }

    /// Moves on to `instant`, leaving a moment that falls on it open to orders.
    pub fn advance(&mut self, instant: Nanos, observer: &mut impl PlayerObserver) {
        while self.now() < instant {
            self.settle(observer);
            let end = instant.min(self.next_moment);
            observer.stretch(self, self.now()..end);
            let tempo_at = |at: Nanos| self.playback.tempo_at(at);
            while let Some(at) = self.clock_out.pop_idle_pulse(end, tempo_at) {
                observer.idle_pulse(at);
            }
            self.playback.head.now = end;
            if end == self.next_moment {
                self.playback.head.moment();
            }
        }
    }

    /// Completes the open moment: first the orders that waited for it, then what the song asks.
    pub fn settle(&mut self, observer: &mut impl PlayerObserver) {
        if self.head().open_moment.is_none() {
            return;
        }
        self.playback.finish_count_in(observer);
        self.act_on_waiting(observer);
        self.notice_lost_clock(observer);
        self.playback.settle(observer);

        let head = &mut self.playback.head;
        let Some(mut moment) = head.open_moment.take() else { return };
        if head.is_playing() {
            moment.refresh = std::mem::take(&mut head.owes_refresh);
            if let Some(jump) = moment.jump {
                self.clock_out.follow_jump(head, jump, observer);
            }
        }
        self.clock_out.settle(&self.playback.head, |at| self.playback.tempo_at(at));
        self.next_moment = self.find_next_moment().max(self.now() + Nanos(1));
        observer.moment(self, &moment);
    }

    /// Skips what was missed while the process stood still, and joins in again as after a seek.
    pub fn recover(&mut self, instant: Nanos, observer: &mut impl PlayerObserver) {
        let clock_was_on = std::mem::take(&mut self.clock_out.is_on);
        self.clock_out.next_idle_pulse = None;
        self.advance(instant, observer);
        self.clock_out.is_on = clock_was_on;
        let is_playing = self.head().is_playing();
        let moment = self.playback.head.moment();
        moment.hush = true;
        moment.jump = is_playing.then_some(Jump::Relocation);
    }

    fn act(&mut self, order: &Arc<Order>, reporter: &mut impl Reporter) -> Result<(), Refusal> {
        self.playback.obey(order, reporter)?;
        self.has_played_early |= self.head().song().lead() > Nanos::ZERO;
        let held_back = self.holds_back(order);
        reporter.report(self.now(), Report::Acted { order: order.clone(), held_back });
        Ok(())
    }

    fn act_on_waiting(&mut self, reporter: &mut impl Reporter) {
        let mut reached = Timing::Now;
        while let Some(order) = self.waiting.pop_due(&mut self.playback.head, &mut reached) {
            if let Err(refusal) = self.act(&order, reporter) {
                reporter.report(self.now(), Report::Failed(order, refusal));
            }
        }
    }

    /// Nothing waits for a border while the transport stands still.
    fn act_if_still(&mut self, reporter: &mut impl Reporter) {
        if !self.head().is_playing() {
            self.act_on_waiting(reporter);
        }
    }

    /// Pauses if the followed clock's pulses have ceased.
    fn notice_lost_clock(&mut self, reporter: &mut impl Reporter) {
        let now = self.now();
        if self.playback.follower.as_ref().is_some_and(|follower| follower.has_lost_clock(now)) {
            self.playback.pause(reporter);
            self.act_on_waiting(reporter);
            self.playback.follower.iter_mut().for_each(|it| it.state = ClockState::Lost);
            reporter.report(now, Report::Warning(Warning::ClockLost));
        }
    }

    /// Whether `order` may keep early notes from leaving, which the same order with `now` cannot.
    fn holds_back(&self, order: &Order) -> bool {
        self.has_played_early && order.silences() && !order.is_urgent()
    }

    /// A take keeps the timing of an order that [holds back](Self::holds_back), and gives it on its
    /// border. It must act there, even if an order before it has just jumped away.
    fn must_wait(&mut self, order: &Order) -> bool {
        let here = longest_wait_ending(&mut self.playback.head);
        let moment = self.playback.head.moment();
        if moment.before.is_playing {
            moment.reached = moment.reached.max(here);
        }
        let (reached, timing) = (moment.reached.max(here), order.command.waits_for());
        let is_due = timing == Timing::Now || (timing <= reached && self.holds_back(order));
        self.head().is_playing() && !is_due
    }

    /// Refuses at once a seek or loop that is bound to be refused later.
    fn check(&self, order: &Order) -> Result<(), Refusal> {
        if self.waiting.orders().all(|other| other.song.is_none()) {
            if let Verb::Seek(place) = &order.command.verb {
                self.playback.seek_target(place)?;
            } else if let Verb::Loop(start, end) = &order.command.verb {
                self.playback.loop_span(start, end)?;
            }
        }
        Ok(())
    }

    fn find_next_moment(&self) -> Nanos {
        let head = self.head();
        let borders = self.playback.borders().into_iter().chain([self.waiting.next_border(head)]);
        let borders = borders.flatten().map(|position| head.instant_of(position));
        // One that rounding has left behind is tried again, unless the position cannot change.
        let borders =
            borders.filter(|&at| at > head.now || head.transport.speed_at(head.now) > 0.0);
        let timers = self.playback.timers().into_iter().chain([self.waiting.next_timer()]);
        borders.chain(timers.flatten()).min().unwrap_or(Nanos::MAX)
    }
}
