//! Hands each command to the owner of the state that it changes.

#![warn(clippy::wildcard_enum_match_arm)]

use std::ops::Range;

use ictus_time::{Frac, Nanos, Span, State};

use super::clock_message::ClockMessage;
use super::follow::Follower;
use super::loops::Loops;
use super::mix::{Mix, Switches};
use super::pace::{Pace, PaceChange, check_load};
use super::places::{same_place, section_end, section_start, seek_target};
use super::playhead::Playhead;
use super::refusal::Refusal;
use super::report::{Report, Reporter};
use crate::command::{Place, Verb};
use crate::order::Order;
use crate::routed_song::RoutedSong;
use crate::settings::Settings;

#[derive(Clone, Debug)]
pub struct CountIn {
    pub window: Range<Nanos>,
    pub nanos_per_whole: f64,
}

/// The playhead, and all that decides where it goes and how fast.
#[derive(Debug)]
pub struct Playback {
    pub head: Playhead,
    pub loops: Loops,
    pub pace: Pace,
    pub follower: Option<Follower>,
    pub count_in: Option<CountIn>,
    counts_in: bool,
}

impl Playback {
    pub fn new(song: RoutedSong, settings: &Settings) -> Self {
        Self {
            head: Playhead::new(song),
            loops: Loops::new(!settings.as_written),
            pace: Pace::default(),
            follower: settings.follow.is_some().then(Follower::default),
            count_in: None,
            counts_in: !settings.as_written,
        }
    }

    /// Becomes the same as `other`, without allocating.
    pub fn copy(&mut self, other: &Self) {
        let Self { head, loops, pace, follower, count_in, counts_in } = other;
        self.head.copy(head);
        (self.loops, self.pace, self.counts_in) = (*loops, pace.clone(), *counts_in);
        (self.follower, self.count_in) = (follower.clone(), count_in.clone());
    }

    /// The tempo as a performer thinks of it: without a nudge, or the steering after a clock.
    pub fn tempo_at(&self, at: Nanos) -> f64 {
        match &self.follower {
            Some(follower) => follower.tempo_at(&self.head, at),
            None => self.pace.tempo_at(&self.head, at),
        }
    }

    /// The state as the performer sees it: a count-in has started.
    pub fn state_at(&self, at: Nanos) -> State {
        if self.count_in.is_some() { State::Started } else { self.head.transport.state_at(at) }
    }

    /// Does what `order` says, now. A refused order changes nothing.
    pub fn obey(&mut self, order: &Order, reporter: &mut impl Reporter) -> Result<(), Refusal> {
        let (verb, song) = (&order.command.verb, order.song.as_ref());
        self.head.moment().mutes |= matches!(verb, Verb::Mute(_) | Verb::Solo(_));
        match verb {
            Verb::Start => self.start(reporter),
            Verb::Pause => self.pause(reporter),
            Verb::Stop => {
                self.head.moment().hush = true;
                self.stop(reporter);
            }
            Verb::Panic => self.head.moment().panic = true,
            Verb::Seek(place) => self.head.seek(self.seek_target(place)?, reporter),
            Verb::Cue(name) => self.head.cue(self.cue_target(name)?, reporter),
            Verb::Fill(on) => self.head.pass.fill = *on,

            Verb::Loop(start, end) => {
                let span = self.loop_span(start, end)?;
                self.loops.set(&mut self.head, Some(span));
            }
            Verb::LoopOff => self.loops.set(&mut self.head, None),

            Verb::Tempo(tempo) => self.change_pace(PaceChange::Tempo(*tempo))?,
            Verb::TempoBy(step) => self.change_pace(PaceChange::TempoBy(*step))?,
            Verb::TempoReset => self.change_pace(PaceChange::Reset)?,
            Verb::Ramp { tempo, length, curve } => {
                self.change_pace(PaceChange::Ramp(*tempo, *length, *curve))?;
            }
            Verb::Speed(factor) => self.change_pace(PaceChange::Speed(*factor))?,
            Verb::Tap => self.change_pace(PaceChange::Tap)?,
            Verb::Nudge(shift) => self.change_pace(PaceChange::Nudge(*shift))?,

            Verb::Mute(track) => self.switch(track, |track| track.muted = Some(true))?,
            Verb::Unmute(track) => self.switch(track, |track| track.muted = Some(false))?,
            Verb::Solo(track) => self.switch(track, |track| track.solo = true)?,
            Verb::Unsolo(track) => self.switch(track, |track| track.solo = false)?,

            Verb::Set { .. } | Verb::Reload(_) => song.map_or(Ok(()), |song| self.swap(song))?,
            Verb::Load(_) | Verb::Next | Verb::Previous => {
                song.map_or(Ok(()), |song| self.begin(song, reporter))?;
            }
            Verb::Status | Verb::Watch => {}
        }
        self.follower.iter_mut().for_each(|follower| follower.steer_at(self.head.now));
        Ok(())
    }

    /// Obeys a message of the followed clock, which `arrived` at or before now.
    pub fn hear(&mut self, message: ClockMessage, arrived: Nanos, reporter: &mut impl Reporter) {
        let Some(follower) = &mut self.follower else { return };
        match message {
            ClockMessage::Pulse => {
                let starts = follower.hear_pulse(arrived);
                if starts {
                    self.head.start(reporter);
                }
                if self.head.is_playing() {
                    follower.count(&self.head, arrived, starts);
                }
            }
            ClockMessage::Stop => {
                if self.head.is_playing() {
                    self.head.go_to(follower.next_pulse(&self.head));
                }
                self.pause(reporter);
            }
            ClockMessage::Continue => follower.arm(),
            ClockMessage::Start => self.locate(Frac::ZERO, true, reporter),
            ClockMessage::Position(sixteenths) => {
                let arms = follower.is_armed || self.head.is_playing();
                self.locate(Frac::new(sixteenths.into(), 16), arms, reporter);
            }
        }
    }

    pub fn seek_target(&self, place: &Place) -> Result<Frac, Refusal> {
        seek_target(self.head.song(), place, self.head.position())
    }

    pub fn cue_target(&self, section: &str) -> Result<Frac, Refusal> {
        section_start(self.head.song(), section, self.head.position())
    }

    pub fn loop_span(&self, start: &Place, end: &Place) -> Result<Span, Refusal> {
        let span = Loops::span_of(&self.head, start, end)?;
        check_load(&self.head.state.song, Some(span), self.pace.rate())?;
        Ok(span)
    }

    pub fn pause(&mut self, reporter: &mut impl Reporter) {
        let is_sounding = self.head.is_playing() || self.count_in.is_some();
        self.head.moment().hush |= is_sounding;
        self.halt();
        self.head.pause(reporter);
    }

    pub fn finish_count_in(&mut self, reporter: &mut impl Reporter) {
        if self.count_in.take_if(|count_in| count_in.window.end <= self.head.now).is_some() {
            self.head.start(reporter);
        }
    }

    /// What happens by itself on a moment, after all the orders.
    pub fn settle(&mut self, reporter: &mut impl Reporter) {
        self.follower.iter_mut().for_each(|follower| follower.steer(&mut self.head));
        if self.pace.nudge_end().is_some_and(|until| until <= self.head.now) {
            self.pace.end_nudge(&mut self.head);
        }
        self.finish_song(reporter);
        self.loops.govern(&mut self.head);
    }

    /// The positions ahead at which something will happen by itself.
    pub fn borders(&self) -> [Option<Frac>; 2] {
        let wrap = self.head.run().and_then(|run| run.end_position());
        [wrap, section_end(self.head.song(), self.head.position())]
    }

    /// The instants at which something will.
    pub fn timers(&self) -> [Option<Nanos>; 3] {
        let count_in = self.count_in.as_ref().map(|count_in| count_in.window.end);
        [count_in, self.pace.nudge_end(), self.follower.as_ref().and_then(Follower::next_steering)]
    }

    fn start(&mut self, reporter: &mut impl Reporter) {
        if let Some(follower) = &mut self.follower {
            return follower.arm();
        }
        let now = self.head.now;
        let length = self.head.song().count_in(self.head.position(), |_, _| {});
        if self.state_at(now) == State::Stopped && length.is_positive() && self.counts_in {
            let nanos_per_whole = 240e9 / self.tempo_at(now);
            let end = now + Nanos((length.to_f64() * nanos_per_whole).round() as i64);
            self.count_in = Some(CountIn { window: now..end, nanos_per_whole });
        } else if self.count_in.is_none() {
            self.head.start(reporter);
        }
    }

    fn stop(&mut self, reporter: &mut impl Reporter) {
        self.halt();
        self.head.stop(reporter);
    }

    fn halt(&mut self) {
        self.count_in = None;
        self.pace.end_nudge(&mut self.head);
        self.follower.iter_mut().for_each(Follower::stop);
    }

    /// Unlike a stop, the end lets a delayed track play its last notes.
    fn finish_song(&mut self, reporter: &mut impl Reporter) {
        let end = self.head.song().end().filter(|&end| self.head.position() >= end);
        let Some(end) = end.filter(|_| self.head.is_playing()) else { return };
        if self.head.song().loops() && end.is_positive() {
            self.head.wrap(Span::new(Frac::ZERO, end));
        } else {
            self.stop(reporter);
            reporter.report(self.head.now, Report::Ended);
        }
    }

    /// Goes where the leader says, and if it `arms`, plays from there on the next pulse.
    fn locate(&mut self, position: Frac, arms: bool, reporter: &mut impl Reporter) {
        self.pause(reporter);
        let position = match self.head.song().end().filter(|end| end.is_positive()) {
            Some(end) if self.head.song().loops() => position.rem_floor(end),
            end => end.map_or(position, |end| position.min(end)),
        };
        self.head.seek(position, reporter);
        self.follower.iter_mut().for_each(|follower| follower.is_armed = arms);
    }

    fn change_pace(&mut self, change: PaceChange) -> Result<(), Refusal> {
        if self.follower.is_some() {
            return Err(Refusal::FollowingClock);
        }
        self.pace.change(&mut self.head, self.loops.live, change)
    }

    fn switch(&mut self, track: &str, change: fn(&mut Switches)) -> Result<(), Refusal> {
        self.head.state.mix.set(&self.head.state.song, track, change)
    }

    /// A new version of the same song, at the same bar and beat. Sounding notes go on.
    fn swap(&mut self, new: &RoutedSong) -> Result<(), Refusal> {
        let old = self.head.state.song.clone();
        let moved = |position: Frac| same_place(&old.compiled, &new.compiled, position);
        let moved_span = |span: Span| Span::new(moved(span.start), moved(span.end));
        let (from, to) = (self.head.position(), moved(self.head.position()));
        let looped = self.loops.live.map(moved_span).filter(|span| !span.is_empty());
        let ratio = old.compiled.tempo_map().bpm_at(from) / new.compiled.tempo_map().bpm_at(to);
        check_load(new, looped, self.pace.rate_if_scaled(ratio))?;

        self.head.state.song = new.clone();
        self.head.state.mix.retain(|key| new.track(key).is_some());
        self.loops.live = looped;
        self.head.go_to(to);
        self.pace.keep_live_tempo(&mut self.head, ratio);
        let moment = self.head.moment();
        moment.wrap = moment.wrap.map(|(span, pass)| (moved_span(span), pass));
        Ok(())
    }

    /// Another song, from its top and as written.
    fn begin(&mut self, song: &RoutedSong, reporter: &mut impl Reporter) -> Result<(), Refusal> {
        check_load(song, None, 1.0)?;
        let is_at_top = !self.head.is_playing() && self.head.position() == Frac::ZERO;
        (self.head.state.song, self.head.state.mix) = (song.clone(), Mix::default());
        self.loops.live = None;
        self.head.pass.fill = false;
        self.head.go_to(Frac::ZERO);
        self.pace.reset(&mut self.head);
        if is_at_top {
            self.head.seek(Frac::ZERO, &mut ());
        } else {
            self.head.seek(Frac::ZERO, reporter);
        }
        Ok(())
    }
}
