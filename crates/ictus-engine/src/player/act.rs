//! What each command does to the player.

use std::sync::Arc;

use ictus_song::{Pass, TrackKey};
use ictus_time::{Curve, Frac, Nanos, Span, State};

use super::mix::{Mix, Switches};
use super::places::{same_place, section_start};
use super::{Audience, CountIn, Jump, Player, Refusal, Report};
use crate::controller::Change;
use crate::edition::{Edition, Order};
use crate::{Place, Verb};

impl Player {
    pub(super) fn act(
        &mut self,
        order: &Arc<Order>,
        audience: &mut impl Audience,
    ) -> Result<(), Refusal> {
        match (&order.command.verb, &order.edition) {
            (Verb::Set { .. } | Verb::Reload(_), Some(edition)) => self.swap(edition)?,
            (_, Some(edition)) => self.begin(edition, audience)?,
            (verb, None) => self.obey(verb, audience)?,
        }
        self.live.follower.iter_mut().for_each(|follower| follower.steer_at(self.live.now));
        self.live.has_early_tracks |= self.song().lead() > Nanos::ZERO;
        let held_back = self.holds_back(order);
        audience.report(self.live.now, Report::Acted { order: order.clone(), held_back });
        Ok(())
    }

    fn obey(&mut self, verb: &Verb, audience: &mut impl Audience) -> Result<(), Refusal> {
        self.moment().mutes |= matches!(verb, Verb::Mute(_) | Verb::Solo(_));
        let mut switch = |track: &str, change: fn(&mut Switches)| {
            let (key, stance) = (TrackKey::of(track), &mut self.live.stance);
            // It may have been edited away, or belong to a song that is still to come.
            stance.edition.track(key).ok_or(Refusal::NoSuchTrack)?;
            stance.mix.set(key, change)
        };
        match verb {
            Verb::Mute(track) => switch(track, |track| track.muted = Some(true))?,
            Verb::Unmute(track) => switch(track, |track| track.muted = Some(false))?,
            Verb::Solo(track) => switch(track, |track| track.solo = true)?,
            Verb::Unsolo(track) => switch(track, |track| track.solo = false)?,
            Verb::Start => self.start_or_count_in(audience),
            Verb::Pause => self.pause(audience),
            Verb::Stop => {
                self.moment().hush = true;
                self.stop(audience);
            }
            Verb::Seek(place) => self.seek(self.seek_target(place)?, audience),
            Verb::Cue(name) => self.cue(name, audience)?,
            Verb::Loop(start, end) => self.set_loop(Some(self.loop_span(start, end)?)),
            Verb::LoopOff => self.set_loop(None),
            Verb::Tempo(tempo) => self.ramp(*tempo, Nanos::ZERO, Curve::Linear)?,
            Verb::Ramp { tempo, length, curve } => self.ramp(*tempo, *length, *curve)?,
            Verb::TempoReset => self.reset_tempo()?,
            Verb::Speed(factor) => self.set_speed(factor.to_f64())?,
            Verb::Tap => self.tap()?,
            Verb::Nudge(shift) => self.nudge(*shift)?,
            Verb::Fill(on) => self.live.pass.fill = *on,
            Verb::Panic => self.moment().panic = true,
            _ => {}
        }
        Ok(())
    }

    fn start_or_count_in(&mut self, audience: &mut impl Audience) {
        let now = self.live.now;
        if let Some(follower) = &mut self.live.follower {
            return follower.arm();
        }
        let length = self.song().count_in(self.live.stance.position, |_, _| {});
        if self.state_at(now) == State::Stopped && length.is_positive() && !self.live.as_written {
            let nanos_per_whole = 240e9 / self.tempo_at(now);
            let end = now + Nanos((length.to_f64() * nanos_per_whole).round() as i64);
            self.live.count_in = Some(CountIn { window: now..end, nanos_per_whole });
        } else if self.live.count_in.is_none() {
            self.start(audience);
        }
    }

    pub(super) fn finish_count_in(&mut self, audience: &mut impl Audience) {
        let now = self.live.now;
        if self.live.count_in.take_if(|count_in| count_in.window.end <= now).is_some() {
            self.start(audience);
        }
    }

    pub(super) fn start(&mut self, audience: &mut impl Audience) {
        if !self.is_playing() {
            self.transport.start(self.live.now);
            self.live.stance.is_playing = true;
            self.live.odometer = Frac::ZERO;
            self.note_jump(Jump::Relocation);
            self.report(Change::Start, audience);
        }
    }

    pub(super) fn pause(&mut self, audience: &mut impl Audience) {
        let was_playing = self.is_playing();
        self.moment().hush |= was_playing || self.live.count_in.is_some();
        self.halt();
        if was_playing {
            self.transport.pause(self.live.now);
            self.go_to(self.live.stance.position);
            self.report(Change::Pause, audience);
        }
    }

    fn stop(&mut self, audience: &mut impl Audience) {
        let is_at_rest = self.transport.state_at(self.live.now) == State::Stopped
            && self.live.stance.position == Frac::ZERO;
        self.halt();
        self.transport.stop(self.live.now);
        self.arrive_afresh(Frac::ZERO);
        if !is_at_rest {
            self.report(Change::Stop, audience);
        }
    }

    fn halt(&mut self) {
        self.live.stance.is_playing = false;
        self.live.count_in = None;
        self.end_nudge();
        self.stop_following();
    }

    /// Unlike a stop, the end lets a delayed track play its last notes.
    pub(super) fn finish_song(&mut self, audience: &mut impl Audience) {
        let end = self.song().end().filter(|&end| self.live.stance.position >= end);
        match end.filter(|_| self.is_playing()) {
            Some(end) if self.song().loops() && end.is_positive() => {
                self.wrap_now(Span::new(Frac::ZERO, end));
            }
            Some(_) => {
                self.stop(audience);
                audience.report(self.live.now, Report::Ended);
            }
            None => {}
        }
    }

    pub(super) fn seek_target(&self, place: &Place) -> Result<Frac, Refusal> {
        let target = self.find(place, self.live.stance.position)?;
        let is_the_end = target.is_positive() && self.song().end() == Some(target);
        if is_the_end { Err(Refusal::PastTheEnd) } else { Ok(target) }
    }

    pub(super) fn seek(&mut self, target: Frac, audience: &mut impl Audience) {
        self.transport.seek(self.live.now, target);
        self.arrive_afresh(target);
        self.report(Change::Seek, audience);
    }

    fn cue(&mut self, name: &str, audience: &mut impl Audience) -> Result<(), Refusal> {
        let target = section_start(self.song(), name, self.live.stance.position)?;
        // Cueing what comes next anyway, or a held section from inside, is no jump.
        if target != self.live.stance.position {
            self.go_to(target);
            self.restart_passes();
            self.note_jump(Jump::Cue);
            self.report(Change::Seek, audience);
        }
        Ok(())
    }

    pub(super) fn loop_span(&self, start: &Place, end: &Place) -> Result<Span, Refusal> {
        let here = self.live.stance.position;
        let section_start = self.song().form().unit_at(ictus_time::rhythm::Level::Section, here);
        let start = self.find(start, section_start.span.start)?;
        let span = Span::new(start, self.find(end, start)?);
        if span.is_empty() {
            return Err(Refusal::EmptyLoop);
        }
        self.check_load(&self.live.stance.edition, Some(span), self.live.pace.rate())?;
        Ok(span)
    }

    /// A change of loop comes before a wrap on the same instant: `loop off at bar` in a loop's
    /// last bar plays on, and a loop that is set as its end is reached takes hold.
    fn set_loop(&mut self, looped: Option<Span>) {
        self.live.looped = looped;
        let mut before = self.live.stance.position;
        if self.moment().jump == Some(Jump::Wrap)
            && let Some((span, pass)) = self.moment().wrap.take()
        {
            self.go_to(span.end);
            self.live.pass = pass.with_fill(self.live.pass.fill);
            self.moment().jump = None;
            let sections = self.song().form().sections();
            let begun = sections.partition_point(|section| section.span().start < span.end);
            before = sections[..begun].last().map_or(span.start, |section| section.span().start);
        }
        let here = self.live.stance.position;
        if self.is_playing()
            && self.moment().jump.is_none()
            && let Some(span) = self.loops_around(before).find(|span| span.end == here)
        {
            self.wrap_now(span);
        }
    }

    /// Gives the transport the loop whose end comes first.
    pub(super) fn set_governing_loop(&mut self) {
        let (now, here) = (self.live.now, self.live.stance.position);
        let ahead = self.loops_around(here).filter(|span| span.end > here);
        let governing = ahead.min_by_key(|span| span.end);
        if governing != self.transport.loop_at(now) {
            self.transport.set_loop(now, governing);
        }
    }

    fn wrap_now(&mut self, span: Span) {
        self.go_to(span.start);
        self.note_wrap(span);
    }

    pub(super) fn note_wrap(&mut self, span: Span) {
        self.moment().wrap = Some((span, self.live.pass));
        self.live.pass = self.live.pass.wrapped(span);
        self.note_jump(Jump::Wrap);
    }

    /// A new version of the same song, at the same bar and beat. Sounding notes go on.
    fn swap(&mut self, edition: &Edition) -> Result<(), Refusal> {
        let old = self.live.stance.edition.clone();
        let moved = |position: Frac| same_place(&old.song, &edition.song, position);
        let (from, to) = (self.live.stance.position, moved(self.live.stance.position));
        let looped = self.live.looped.map(|span| Span::new(moved(span.start), moved(span.end)));
        let looped = looped.filter(|span| !span.is_empty());
        let tempo_ratio = old.song.tempo_map().bpm_at(from) / edition.song.tempo_map().bpm_at(to);
        self.check_load(edition, looped, self.live.pace.rate_if_scaled(tempo_ratio))?;

        self.live.stance.edition = edition.clone();
        self.live.stance.mix.retain(|key| edition.track(key).is_some());
        self.live.looped = looped;
        self.go_to(to);
        self.keep_live_tempo(tempo_ratio);
        let moment = self.moment();
        moment.wrap =
            moment.wrap.map(|(span, pass)| (Span::new(moved(span.start), moved(span.end)), pass));
        Ok(())
    }

    /// Another song, from its top and as written.
    fn begin(&mut self, edition: &Edition, audience: &mut impl Audience) -> Result<(), Refusal> {
        self.check_load(edition, None, 1.0)?;
        let is_at_top = !self.is_playing() && self.live.stance.position == Frac::ZERO;
        self.live.stance.edition = edition.clone();
        self.live.stance.mix = Mix::default();
        self.live.looped = None;
        self.live.pass.fill = false;
        self.go_to(Frac::ZERO);
        self.reset_pace();
        self.transport.seek(self.live.now, Frac::ZERO);
        self.arrive_afresh(Frac::ZERO);
        if !is_at_top {
            self.report(Change::Seek, audience);
        }
        Ok(())
    }

    /// Moves the transport, while the distance played and the seconds run on.
    pub(super) fn go_to(&mut self, position: Frac) {
        self.transport.jump(self.live.now, self.live.stance.edition.clone(), position);
        self.note_position(position);
    }

    fn note_position(&mut self, position: Frac) {
        self.live.odometer += self.live.stance.position - position;
        self.live.stance.position = position;
    }

    /// After a seek or stop, the song plays as it would the first time.
    fn arrive_afresh(&mut self, position: Frac) {
        self.note_position(position);
        self.restart_passes();
        self.live.owes_refresh = true;
        self.note_jump(Jump::Relocation);
    }

    fn restart_passes(&mut self) {
        self.live.pass = Pass::default().with_fill(self.live.pass.fill);
    }

    fn note_jump(&mut self, jump: Jump) {
        let moment = self.moment();
        moment.jump = moment.jump.max(Some(jump));
    }

    fn report(&self, change: Change, audience: &mut impl Audience) {
        audience.report(self.live.now, Report::Transport(change, self.live.stance.position));
    }
}
